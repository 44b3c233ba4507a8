#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# What ionice learns from the disks, and what cfq sees of its reservations.
# shellcheck source=tools/ionice/tests/common.sh
. "$(dirname "$0")/common.sh"

WARNING="no disk uses the cfq scheduler"
ONE=/sys/block/ionice1/queue
TWO=/sys/block/ionice2/queue

for disk in ionice1 ionice2; do
	mkdir "/sys/kernel/config/nullb/$disk" || bail_out "cannot make a null_blk disk"
	echo 1 >"/sys/kernel/config/nullb/$disk/power"
done
echo mq-deadline >"$ONE/scheduler"
echo none >"$TWO/scheduler"
start_target
first=$pid
start_target

deadlines() {
	for level in 0 1 2 3 4 5 6 7; do
		"$IONICE" -c bw -n "$level" "$IONICE" 2>/dev/null | sed 's/.*deadline //'
	done
}

reservations_at() {
	grep -c " rate=$1 " /proc/cfq_reservations
}

run "$IONICE" -c bw echo ran
is "with no cfq disk the command still runs" "$status:$out" 0:ran
contains "after a warning" "$err" "$WARNING"
contains "that says what to do" "$err" "echo cfq > /sys/block/DISK/queue/scheduler"
run "$IONICE" -c bw -p "$first" "$pid"
is "several pids get one warning" "$(echo "$err" | grep -c "$WARNING")" 1
run "$IONICE" -c realtime true
is "other classes get none" "$status:$err" 0:
assumed=$(deadlines)

echo cfq >"$TWO/scheduler" || bail_out "cannot select cfq"
run "$IONICE" -c bw echo ran
is "one cfq disk silences the warning" "$status:$out:$err" 0:ran:
is "the deadlines assumed with no disk are those of a new one" "$(deadlines)" "$assumed"

echo 10 20 30 40 1500 1600 1700 1800 >"$TWO/iosched/deadlines"
run "$IONICE" -p "$pid"
contains "a tuned default deadline is printed" "$out" "deadline 1.5 s (default)"
echo cfq >"$ONE/scheduler"
run "$IONICE" -p "$pid"
contains "disks that differ give a range" "$out" "deadline 500 ms to 1.5 s (default, by disk)"

"$IONICE" --rate 50000 -p "$first" "$pid"
is "each pid gets one reservation, for all its threads" "$(reservations_at 50000)" 2
"$IONICE" -c none -p "$first"
is "-c none ends it" "$(reservations_at 50000)" 1

for disk in ionice1 ionice2; do
	rmdir "/sys/kernel/config/nullb/$disk"
done
tap_done
