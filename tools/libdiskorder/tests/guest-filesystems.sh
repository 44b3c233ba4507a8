#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The automatic order on ext4, XFS and btrfs, and files whose extents say little.
# shellcheck source=tools/libdiskorder/tests/common.sh
. "$(dirname "$0")/common.sh"

# The files that have no address, or more than one.
make_awkward_files() (
	mkdir "$1" && cd "$1" || exit
	: >empty
	echo tiny >inline
	fallocate -l 200000 fallocated
	fallocate -l 200000 half-written
	echo data | dd of=half-written bs=4096 seek=9 conv=notrunc 2>/dev/null
	yes compressible | head -c 400000 >compressed
	echo end | dd of=leading-hole bs=4096 seek=100 2>/dev/null
	diskorder-mkfile extents holes 50
	[ "$fs" = ext4 ] || cp --reflink=always compressed reflinked || exit
)

# archives NAME: a cold qtar, as an ordinary user, gives back all that is in /mnt/tree
archives() {
	for order in auto tree-block; do
		rm -rf restored
		mkdir restored
		as_user qtar c --order=$order -C /mnt tree 2>messages | tar xC restored
		snapshot restored/tree >got
		snapshot /mnt/tree >wanted
		cat messages >>got
		same "$fs, $order: $1" got wanted
	done
}

remount() {
	umount /mnt && mount -o noatime "$@" "/dev/$fs" /mnt
}

for fs in ext4 xfs btrfs; do
	new_disk $fs rotational=1 profile=desktop
	case $fs in
	ext4) mke2fs -q -t ext4 -b 4096 -I 256 -O inline_data -E nodiscard /dev/$fs 64M ;;
	xfs) mkfs.xfs -qK -d size=320m /dev/$fs ;;
	btrfs) mkfs.btrfs -qK -b 256M /dev/$fs ;;
	esac >/dev/null 2>&1
	mount -t $fs /dev/$fs /mnt || bail_out "cannot make $fs"
	diskorder-mkfile scattered /mnt/tree 210

	remount
	as_user diskorder-trace --order=none /mnt/tree >trace
	check "$fs: the listing's order is scattered" [ "$(descents read 2 <trace)" -gt 20 ]
	awk '$1 == "read" { print $2, $NF }' trace | sort -n | cut -d' ' -f2 >wanted
	remount
	as_user diskorder-trace --explain /mnt/tree >trace 2>messages
	is "$fs: all is read, with no note" "$(grep -c ^read trace) $(cat messages)" "210 "
	# Mounting may have fetched the first inodes, and then a file or two go unsorted.
	is "$fs: cold data is read by address" "$(grep ^read trace | tail -n 205 | descents read 2)" 0
	at_most "$fs: inodes are read in a sweep or two" \
		"$(grep -e '^visit.*/f' trace | tail -n 180 | descents visit 2)" 1

	remount
	du /mnt/tree >/dev/null
	qfind /mnt/tree -type f >got
	same "$fs: qfind sorts cold data even when the inodes are cached" got wanted
	remount
	du /mnt/tree >/dev/null
	diskorder-trace /mnt/tree >trace
	at_most "$fs: a reader then notices within a few files" "$(descents read 2 <trace)" 4
	diskorder-trace /mnt/tree >trace
	is "$fs: a warm tree is not queued" "$(awk '$1 == "read" && $5' trace)" ""

	rm -r /mnt/tree/d[1-6]
	[ $fs != btrfs ] || remount -o compress=zlib
	make_awkward_files /mnt/tree/synced || bail_out "cannot make the files"
	drop_caches
	case $fs in
	ext4) contains "$fs: a file is inline" "$(filefrag -v /mnt/tree/synced/inline)" inline ;;
	xfs) contains "$fs: one is shared" "$(filefrag -v /mnt/tree/synced/reflinked)" shared ;;
	btrfs) contains "$fs: one is compressed" "$(filefrag -v /mnt/tree/synced/compressed)" encoded ;;
	esac
	make_awkward_files /mnt/tree/unsynced
	echo appended >>/mnt/tree/synced/compressed
	head -c 50000 /dev/urandom >/mnt/tree/unsynced/delayed
	archives "empty, inline, fallocated, compressed, reflinked, sparse and unsynced files"
	contains "$fs: and nothing was synced" "$(filefrag -v /mnt/tree/unsynced/delayed)" delalloc
	umount /mnt
done
tap_done
