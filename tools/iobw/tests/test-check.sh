#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# iobw check on made-up stacks. guest-check.sh has those that the guest can really build.
# shellcheck source=tools/iobw/tests/sysroot.sh
. "$(dirname "$0")/sysroot.sh"

# on DEVICE 'STATUS VERDICT [CODE]...' NAME [CHECK-ARGUMENT]...
on() {
	mounted "$1" ext4 "$1"
	place=$MNT/$1 wanted=$2 name=$3
	shift 3
	judges "$name" "$wanted" "$@" "$place"
}

# loop NAME FILE DIRECT
loop() {
	disk "$1" none
	put "$folder/loop/backing_file" "$2"
	put "$folder/loop/dio" "$3"
}

for name in sda sdb sdc; do
	disk $name cfq
	partition $name ${name}1
done
disk sdd bfq
put "$SYS/block/sdd/queue/rotational" 0
partition sdd sdd1
partition sdd sdd2

md md0 raid1 sda1 sdb1
dm dm-0 CRYPT-LUKS2-0123 md0
dm dm-1 LVM-0123 dm-0
on dm-1 "0 yes" "LVM on LUKS on RAID 1"
run "$IOBW" check "$MNT/dm-1"
is "the stack is drawn" "$out" "A reservation of 4 MiB/s will hold on $MNT/dm-1

$MNT/dm-1: filesystem, ext4
  dm-1: dm volume-dm-1, linear-or-striped
    dm-0: dm volume-dm-0, crypt
      md0: md, raid1
        sda1: partition
          sda: disk, scheduler cfq
        sdb1: partition
          sdb: disk, scheduler cfq"

for level in 4 5 6; do
	md md$level raid$level sda1 sdb1 sdc1
	on md$level "1 no layer" "RAID $level"
done
says "is named as the cause" "md6 (raid6) makes its writes anew"
md md7 raid1 sda1 sdd1 sdd2
on md7 "1 no scheduler" "a disk that is reached twice is reported once"
md md8 faulty sda1
on md8 "3 unknown unknown-layer" "an md level that iobw has not met"
md md9 ""
on md9 "3 unknown out-of-sight" "an array with no members"
dm dm-2 LVM-4567 dm-1
on dm-2 "3 unknown out-of-sight" "a volume made of volumes is not guessed at"
dm dm-3 CRYPT-PLAIN-89ab dm-3
on dm-3 "3 unknown out-of-sight" "a stack with no end"
says "stops at the limit" "32 in depth"

device zram0
on zram0 "1 no no-scheduler" "zram"
device bcache0 sda1
on bcache0 "1 no layer" "bcache"
device drbd0 sda1
on drbd0 "3 unknown unknown-layer" "a driver that iobw has not met"
disk nbd0 cfq
on nbd0 "1 no remote" "nbd"
disk xvda cfq
on xvda "0 yes virtual" "a virtual disk gets a note"
device nvme0n1
disk nvme0c0n1 cfq
disk nvme0c0n11 none
on nvme0n1 "0 yes" "an NVMe namespace"
is "leads to its own paths" "$(values name)" "$MNT/nvme0n1 nvme0n1 nvme0c0n1"
dm dm-4 mpath-0123 sdd
put "$SYS/block/dm-4/queue/scheduler" "none [cfq]"
on dm-4 "0 yes" "under dm-multipath its own scheduler counts"

for type in nfs4 cifs fuse.sshfs; do
	mounted $type $type
	judges $type "1 no remote" "$MNT/$type"
done
mounted ntfs fuseblk sda1
judges "FUSE on a cfq disk" "1 no remote" "$MNT/ntfs"
mounted zfs zfs
judges "ZFS" "1 no layer" "$MNT/zfs"
mounted new newfs
judges "a file system that iobw has not met" "3 unknown out-of-sight" "$MNT/new"
mounted xfs xfs sda1 "logdev=$MNT/missing"
judges "XFS's log device is followed" "3 unknown out-of-sight" "$MNT/xfs"

mkdir "$MNT/dm-1/a" "$MNT/dm-1/b"
mounted image overlay "" "lowerdir=$MNT/dm-1/a:$MNT/dm-1/b,upperdir=$MNT/md7,workdir=/w"
judges "overlayfs is followed to all its folders" "1 no scheduler" "$MNT/image"
is "and into each file system once" "$(json '[.layers[] | select(.depth == 1) | .name] | join(" ")')" \
	"$MNT/dm-1 $MNT/md7"
mounted container overlay "" "lowerdir=$MNT/missing"
judges "an overlay seen from inside a container" "3 unknown out-of-sight" "$MNT/container"
mounted self overlay "" "lowerdir=$MNT/self"
judges "an overlay on its own folder" "3 unknown out-of-sight" "$MNT/self"

: >"$MNT/dm-1/$ODD"
loop loop0 "$MNT/dm-1/$ODD" 0
on loop0 "1 partly buffered-loop" "a loop without direct I/O"
is "its file's name stays text in JSON" "$(json '.layers[1].label')" "$MNT/dm-1/$ODD_SHOWN"
put "$SYS/block/loop0/ro" 1
judges "a read-only one needs none" "0 yes" "$MNT/loop0"
ln -s "$MNT/loop0" "$TAP_TMP/$ODD"
run "$IOBW" check "$TAP_TMP/$ODD"
says "a link is followed" "loop0: loop $MNT/dm-1/$ODD_SHOWN"
is_plain "and every path stays text"

reserve 1 812 sda $((40 * MIB)) 0
mounted sda ext4 sda
judges "a rate that just fits the slowest zone" "0 yes" -r 10M "$MNT/sda"
judges "one that does not" "1 partly overbooked" -r 11M "$MNT/sda"
judges "one that does not fit the disk" "1 no overbooked" -r 61M "$MNT/sda"
says "is told what others have" "others have reserved 40 MiB/s"
md md10 raid0 sdb1 sdc1
on md10 "0 yes" "stripes share a rate" -r 100M

group=$CGROUP/system.slice/$ODD
put "$group/cgroup.controllers" io
put "$group/io.prio.class" idle
put "$PROC/77/cgroup" "1:name=systemd:/other" "0::/system.slice/$ODD"
for typed in "/system.slice/$ODD" "system.slice/$ODD/" "/sys/fs/cgroup/system.slice/$ODD"; do
	run "$IOBW" check -J -g "$typed" "$MNT/sda"
	is "a cgroup is found by its name or its folder" "$(json .cgroup)" "/system.slice/$ODD_SHOWN"
done
run "$IOBW" check -p 77 "$MNT/sda"
says "and by a process in it" "cgroup /system.slice/$ODD_SHOWN is idle"
is_plain "its name stays text, in the command too"

put "$CGROUP/system.slice/io.max" "$(number_of sda)0 rbps=1 wbps=1 riops=1 wiops=1" \
	"$(number_of sda) rbps=max wbps=max riops=7 wiops=100"
put "$group/io.prio.class" no-change
judges "too few requests a second" "1 no unreserved io.max io.max" -p 77 "$MNT/sda"
is "is a problem, and enough of them a note" "$(values severity)" "note problem note"
put "$PROC/77/cgroup" "0::/../outside"
judges "a cgroup outside our namespace" "3 unknown unreserved out-of-sight" -p 77 "$MNT/sda"

put "$PROC/self/mountinfo" "1 1 0:9 /system.slice /sys/fs/cgroup rw - cgroup2 cgroup2 rw"
put "$PROC/self/cgroup" 0::/system.slice
put "$CGROUP/io.prio.class" idle
mounted sda ext4 sda
judges "a container that has only its own cgroup mounted" "1 no io.prio.class" "$MNT/sda"

put "$CGROUP/io.prio.class" no-change
mounted sdd ext4 sdd
rm "$PROC/cfq_reservations"
run "$BIN/as-unpatched" "$IOBW" check -J "$MNT/sdd"
is "a stock kernel is the problem, not its scheduler" "$status $(values code)" "1 no-class"
tap_done
