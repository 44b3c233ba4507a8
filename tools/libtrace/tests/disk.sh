# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# For the guest tests of blkview and blksort, after tap.sh.

PATH=$BIN:$PATH
cd "$TAP_TMP" || exit 1

# make_disk NAME SCHEDULER [ATTRIBUTE=VALUE]...: a simulated 7,200 rpm disk
make_disk() {
	disk=$1 scheduler=$2
	shift 2
	mkdir "/sys/kernel/config/nullb/$disk" || bail_out "cannot make $disk"
	for setting in rotational=1 memory_backed=1 submit_queues=1 poll_queues=0 "$@" power=1; do
		echo "${setting#*=}" >"/sys/kernel/config/nullb/$disk/${setting%%=*}" ||
			bail_out "cannot set $setting"
	done
	echo "$scheduler" >"/sys/block/$disk/queue/scheduler" || bail_out "no $scheduler scheduler"
}

# mount_ext4 NAME: a new file system of 4 GiB on /NAME, with no background work left
mount_ext4() {
	mkdir "/$1"
	/usr/bin/mke2fs -q -t ext4 -b 4096 -N 8192 -J size=16 -E lazy_itable_init=0,nodiscard \
		"/dev/$1" 4G || bail_out "cannot make a file system on $1"
	mount -t ext4 -o noatime,no_prefetch_block_bitmaps "/dev/$1" "/$1" ||
		bail_out "cannot mount $1"
}

# holds NAME CONDITION: the condition is true in awk
holds() {
	check "$1" awk "BEGIN { exit !($2) }"
}
