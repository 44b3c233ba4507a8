#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Sorting is on for rotating disks only, whatever is stacked on them, and each mount decides.
# shellcheck source=tools/libdiskorder/tests/common.sh
. "$(dirname "$0")/common.sh"

# format DEVICE FOLDER
format() {
	mkdir -p "$2"
	{ mke2fs -qF -t ext4 -b 4096 -O ^has_journal -E nodiscard "$1" 8M >/dev/null 2>&1 &&
		mount "$1" "$2"; } || bail_out "cannot use $1"
	rmdir "$2/lost+found"
	diskorder-mkfile scattered "$2/tree" 70
}

# sorts yes|no NAME DEVICE
sorts() {
	format "$3" /mnt
	drop_caches
	run as_user diskorder-trace --explain /mnt/tree /mnt/tree/d0
	queued=$(echo "$out" | awk '$1 == "read" && $5 { found = 1 } END { print found ? "yes" : "no" }')
	case $1 in
	yes) is "$2 is sorted" "$queued $err" "yes " ;;
	no) is "$2 is not, with one note" "$queued $err" \
		"no diskorder-trace: /mnt/tree: on solid state: not sorting" ;;
	esac
	umount /mnt
}

# One partition, from sector 2048, of 65536 sectors.
partition() {
	printf '\0\0\0\0\203\0\0\0\0\10\0\0\0\0\1\0' | dd of="/dev/$1" bs=1 seek=446 2>/dev/null
	printf '\125\252' | dd of="/dev/$1" bs=1 seek=510 2>/dev/null
	blockdev --rereadpt "/dev/$1"
}

# concatenate NAME DEVICE DEVICE
concatenate() {
	printf '0 16384 linear %s 0\n16384 16384 linear %s 16384\n' "$2" "$3" |
		dmsetup --noudevsync create "$1"
	dmsetup mknodes
}

# mirror NAME DISK DISK
mirror() (
	echo "$1" >/sys/module/md_mod/parameters/new_array
	cd "/sys/block/$1/md" || exit
	echo none >metadata_version
	echo raid1 >level
	echo 2 >raid_disks
	echo 16384 >component_size
	shift
	slot=0
	for disk; do
		cat "/sys/block/$disk/dev" >new_dev
		echo $slot >"dev-$disk/slot"
		slot=$((slot + 1))
	done
	echo none >resync_start
	echo active >array_state
)

for name in a b c d; do
	new_disk hdd$name rotational=1 profile=desktop
	new_disk ssd$name size=64 irqmode=2 completion_nsec=90000
done
sorts yes "a rotating disk" /dev/hdda
sorts no "solid state" /dev/ssda
partition hdda
partition ssda
sorts yes "a partition of a rotating disk" /dev/hdda1
sorts no "a partition of solid state" /dev/ssda1
concatenate mixed /dev/ssda1 /dev/hdda1
sorts yes "dm over both kinds" /dev/mapper/mixed
dmsetup --noudevsync remove mixed
mirror md0 hddb hddc
mirror md1 ssdb ssdc
sorts yes "md over rotating disks" /dev/md0
sorts no "md over solid state" /dev/md1
concatenate solid /dev/ssda1 /dev/md1
sorts no "dm over that and a partition" /dev/mapper/solid

format /dev/hddd span
format /dev/ssdd span/solid
mkdir span/memory span/bound span/tree/d0/loop
mount -t tmpfs tmpfs span/memory
diskorder-mkfile scattered span/memory/tree 70
mknod span/memory/char c 1 3
mknod span/memory/block b 259 70000
mount --bind span/tree/d1 span/bound
mount --bind span/tree span/tree/d0/loop

drop_caches
run diskorder-trace --explain span
is "a tree that spans file systems gets one note for each that is not sorted" \
	"$(echo "$err" | sort)" "diskorder-trace: span/memory: not on a local disk: not sorting
diskorder-trace: span/solid: on solid state: not sorting"
is "and the disk's part is one sweep, bind mounts included" \
	"$(echo "$out" | grep -e span/tree -e span/bound | descents read 2)" 0
run diskorder-trace --order=tree-block span/memory span/memory/tree/d0
is "without FIEMAP there is one note" "$(echo "$err" | grep -c 'has no FIEMAP')" 1
is "and inode order" "$(echo "$out" | descents read 3)" 0

for option in '' -x; do
	drop_caches
	qdu -a $option span >got
	du -a $option span >wanted 2>/dev/null
	same "qdu $option agrees with du" got wanted
done
umount span/tree/d0/loop
for option in -true -xdev; do
	drop_caches
	qfind span $option | sort >got
	find span $option | sort >wanted
	same "qfind $option agrees with find" got wanted
done
for option in -p --one-file-system; do
	drop_caches
	qtar c $option span | tar tv | tr -s ' ' | sort -u >got
	tar c $option span | tar tv | tr -s ' ' | sort >wanted
	same "qtar $option agrees with tar, devices included" got wanted
done

mkdir full
mount -t tmpfs -o size=64k tmpfs full
run qtar cf full/out.tar span
is "qtar reports a file system that fills up" "$status $err" \
	"2 qtar: full/out.tar: Cannot write: No space left on device"

new_disk bad size=64
format /dev/bad damaged
sector=$(($(diskorder-trace damaged/tree/d0/f0 | awk '$1 == "read" { print $2 }') / 512))
drop_caches
echo "+$sector-$((sector + 7))" >/sys/kernel/config/nullb/bad/badblocks
run qtar cf out.tar damaged
contains "and a file that cannot be read" "$status $err" \
	"2 qtar: damaged/tree/d0/f0: Read error at byte 0: Input/output error"
is "the archive holds all the files" "$(tar tf out.tar | grep -c /f)" 70

umount full damaged span/bound span/memory span/solid span
tap_done
