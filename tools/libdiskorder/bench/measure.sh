#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# usage: measure.sh TARGET FILES QUEUE PART...
# The runs of scripts/bench-diskorder. Each prints "STATE|COMMAND|FIGURES".
# TARGET is ext4, xfs or ssd, for a simulated disk in a guest, or an empty folder on a real one.
# A PART is fresh, aged, names, pipes, orders or warm. Those after aged use the aged tree.
set -eu

target=$1 files=$2 queue=$3
shift 3
mean_bytes=18432
disk=/dev/bench
tracing=/sys/kernel/tracing

make_disk() {
	mkdir /sys/kernel/config/nullb/bench
	for setting in "$@" hw_queue_depth="$queue" submit_queues=1 poll_queues=0 \
		max_sectors=65535 memory_backed=1 power=1; do
		echo "${setting#*=}" >"/sys/kernel/config/nullb/bench/${setting%%=*}"
	done
	echo mq-deadline >/sys/block/bench/queue/scheduler
}

simulated() {
	[ "$top" = /mnt ]
}

# The seeds are fixed so that a run can be repeated.
prepare() {
	top=/mnt
	seed=00000000-0000-4000-8000-000000000001
	case $target in
	ext4 | xfs) make_disk rotational=1 profile=desktop ;;
	ssd) make_disk irqmode=2 completion_nsec=90000 link_mbps=500 size=256000 ;;
	*) top=$target && return ;;
	esac
	if [ "$target" = xfs ]; then
		mkfs.xfs -qK "$disk"
		writable="-t xfs -o noatime"
	else
		mke2fs -q -t ext4 -b 4096 -I 256 -U $seed \
			-O flex_bg,extent,dir_index,huge_file,64bit,metadata_csum,has_journal \
			-E nodiscard,lazy_itable_init=1,lazy_journal_init=1,hash_seed=$seed "$disk"
		writable="-t ext4 -o noatime,noinit_itable"
	fi
	mount -o ro "$disk" "$top"
}

# Reading in more places than the drive has cache segments empties them.
empty_drive_cache() {
	for place in $(seq 20); do
		dd if="$disk" of=/dev/null bs=4096 count=1 skip=$((place * 1000000)) iflag=direct \
			2>/dev/null
	done
}

# Read-only, so that no program pays for access times or for the file system's own chores.
make_cold() {
	if simulated; then
		umount "$top"
		empty_drive_cache
		mount -o ro "$disk" "$top"
	else
		sync
		echo 3 >/proc/sys/vm/drop_caches
	fi
}

change_tree() {
	# shellcheck disable=SC2086 # several words
	! simulated || { umount $top && mount $writable "$disk" $top; }
	diskorder-tree "$1" "$top" "$files" $mean_bytes
}

# measure STATE COMMAND...
measure() {
	state=$1
	shift
	figures=$(cd "$top" && diskorder-time "$@")
	echo "$state|$*|$figures"
}

measure_cold() {
	make_cold
	measure "$@"
}

# The same qtar run gives the blocks for the sweep.
measure_qtar_and_sweep() {
	make_cold
	echo 16384 >$tracing/buffer_size_kb
	echo >$tracing/trace
	echo 1 >$tracing/events/block/block_rq_issue/enable
	measure "$1" qtar c tree
	echo 0 >$tracing/events/block/block_rq_issue/enable
	grep -qx 'overrun: 0' $tracing/per_cpu/cpu0/stats
	cat $tracing/trace >/tmp/trace
	for depth in 2 32; do
		empty_drive_cache
		figures=$(diskorder-sweep "$disk" $depth </tmp/trace)
		echo "$1|sweep|$figures"
	done
}

cold_runs() {
	measure_cold "$1" tar c tree
	measure_cold "$1" tar c --sort=inode tree
	if simulated && [ "$target" != ssd ]; then
		measure_qtar_and_sweep "$1"
	else
		measure_cold "$1" qtar c tree
	fi
	measure_cold "$1" du tree
	measure_cold "$1" qdu tree
}

prepare
change_tree create
age=fresh
for part; do
	case $part in
	fresh)
		cold_runs fresh
		;;
	aged)
		if simulated; then change_tree age-and-fill; else change_tree age; fi
		age=aged
		cold_runs aged
		;;
	names)
		measure_cold "$age" find tree
		measure_cold "$age" qfind tree
		;;
	pipes)
		for program in qfind find; do
			measure_cold "$age" sh -c "$program tree -type f -print0 | xargs -0 cat"
		done
		;;
	orders)
		for order in none dir-inode dir-block tree-inode; do
			measure_cold "$age" qtar c --order=$order tree
		done
		;;
	warm)
		(cd "$top" && diskorder-time qtar c tree >/dev/null)
		for command in 'tar c' 'qtar c' du qdu find qfind; do
			# shellcheck disable=SC2086 # several words
			measure warm $command tree
		done
		;;
	esac
done
