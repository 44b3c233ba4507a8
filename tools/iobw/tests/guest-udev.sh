#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The udev rule, run by udev itself.
# shellcheck source=tools/iobw/tests/guest.sh
. "$(dirname "$0")/guest.sh"

# after_event ACTION DEVICE: its scheduler. In a guest with no daemon, "udevadm test" runs the rules.
after_event() {
	must udevadm test --action="$1" "/sys/block/$2"
	out=$(sed 's/.*\[\(.*\)\].*/\1/' "/sys/block/$2/queue/scheduler")
}

disk spinning mq-deadline
disk solid mq-deadline
echo 0 >/sys/block/solid/queue/rotational
echo 1 >/sys/block/loop0/queue/rotational
echo none >/sys/block/loop0/queue/scheduler

mkdir -p /etc/udev/rules.d /run/udev
echo 'KERNEL=="spinning", ATTR{queue/scheduler}="bfq"' >/etc/udev/rules.d/60-scheduler.rules
after_event add spinning
is "without the rule, a distribution's choice stands" "$out" bfq

ln -s "$(realpath "$(dirname "$0")/../70-cfq.rules")" /etc/udev/rules.d
after_event add spinning
is "with it, a new rotating disk gets cfq" "$out" cfq
echo none >/sys/block/spinning/queue/scheduler
after_event change spinning
is "and so does one that udevadm trigger names" "$out" cfq
after_event add solid
is "a solid-state disk is left alone" "$out" mq-deadline
after_event add loop0
is "and a loop device that says it rotates" "$out" none
tap_done
