# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# What iobw's guest tests share.
# shellcheck source=tools/iobw/tests/common.sh
. "$(dirname "$0")/common.sh"

CGROUP=/sys/fs/cgroup

# disk NAME SCHEDULER [ATTRIBUTE=VALUE]...: a simulated rotating disk of 512 MiB
disk() {
	folder=/sys/kernel/config/nullb/$1 queue=/sys/block/$1/queue scheduler=$2
	shift 2
	mkdir "$folder" || bail_out "cannot make a null_blk disk"
	for setting in rotational=1 profile=desktop size=512 memory_backed=1 poll_queues=0 "$@" \
		power=1; do
		echo "${setting#*=}" >"$folder/${setting%%=*}" || bail_out "cannot set $setting"
	done
	echo "$scheduler" >"$queue/scheduler" || bail_out "cannot select $scheduler"
}

number_of() {
	cat "/sys/class/block/$1/dev"
}

# must COMMAND...: a step in building the rig
must() {
	"$@" >"$TAP_TMP/log" 2>&1 || bail_out "$*: $(cat "$TAP_TMP/log")"
}

echo +io >$CGROUP/cgroup.subtree_control
