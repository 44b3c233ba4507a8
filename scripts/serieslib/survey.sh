#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
#
# In a guest: print what programs can see of the block layer, one fact a line.
set -eu

# make_disk NAME ATTRIBUTE=VALUE...
make_disk() {
	folder=/sys/kernel/config/nullb/$1
	shift
	mkdir "$folder"
	for setting in size=256 submit_queues=1 poll_queues=0 "$@" power=1; do
		echo "${setting#*=}" >"$folder/${setting%%=*}"
	done
}

# requests DISK: their number, merges and sectors, for reads and for writes
requests() {
	awk '{ print $1, $2, $3, $5, $6, $7 }' "/sys/block/$1/stat"
}

make_disk slow irqmode=2 completion_nsec=1000000 hw_queue_depth=1
make_disk quick irqmode=0
make_disk stored irqmode=0 memory_backed=1

echo +io >/sys/fs/cgroup/cgroup.subtree_control
mkdir /sys/fs/cgroup/child
find /proc -maxdepth 1 ! -name '[0-9]*' | sort
find /proc/sys /dev /sys/block/slow/ /sys/fs/cgroup/child /sys/kernel/config/nullb/slow \
	/sys/module ! -path '/dev/fd/*' | sort

probe priorities

for scheduler in none mq-deadline kyber bfq; do
	for disk in slow quick stored; do
		echo $scheduler >/sys/block/$disk/queue/scheduler
	done
	grep -rs . /sys/block/slow/queue | sort | sed "s/^/$scheduler: /"
	[ $scheduler = none ] || echo 64 >/sys/block/slow/queue/nr_requests
	order=$(probe order /dev/slow)
	echo "$scheduler: served in the order$order"
	echo "$scheduler: as requests $(requests slow)"

	mke2fs -qF -t ext4 -E lazy_itable_init=0,lazy_journal_init=0,nodiscard /dev/stored 32M
	mount -t ext4 /dev/stored /mnt
	seq 100000 >/mnt/buffered
	dd if=/mnt/buffered of=/mnt/synced bs=4k conv=fsync status=none
	dd if=/mnt/buffered of=/mnt/direct bs=64k count=8 oflag=direct status=none
	umount /mnt
	mount -t ext4 /dev/stored /mnt
	md5sum /mnt/buffered /mnt/synced /mnt/direct | sed "s/^/$scheduler: /"
	umount /mnt
	echo "$scheduler: ext4 made requests $(requests stored)"
done

echo mq-deadline >/sys/block/quick/queue/scheduler
probe cost /dev/quick
