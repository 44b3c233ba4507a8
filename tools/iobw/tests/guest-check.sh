#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# iobw check on real stacks and cgroups. The commands that it prints are run, and must mend things.
# shellcheck source=tools/iobw/tests/guest.sh
. "$(dirname "$0")/guest.sh"

# mends NAME CHECK-ARGUMENT...
mends() {
	name=$1
	shift
	run "$IOBW" check "$@"
	must sh -ec "$(commands)"
	run "$IOBW" check "$@"
	is "$name" "$status" 0
}

# mount_ext4 DEVICE FOLDER
mount_ext4() {
	must mke2fs -q -t ext4 -O ^has_journal -E nodiscard "$1" 32M
	mkdir "$2"
	must mount "$1" "$2"
}

# raid1 NAME MEMBER...: with no superblock, as mdadm --build makes it
# shellcheck disable=SC2317 # called through must
raid1() (
	set -e
	echo "$1" >/sys/module/md_mod/parameters/new_array
	cd "/sys/block/$1/md"
	shift
	echo none >metadata_version
	echo raid1 >level
	echo $# >raid_disks
	echo none >resync_start
	slot=0
	for member; do
		number_of "$member" >new_dev
		echo "$slot" >"dev-$member/slot"
		echo 65536 >"dev-$member/size"
		slot=$((slot + 1))
	done
	echo 65536 >component_size
	echo active >array_state
)

# volume NAME TABLE
volume() {
	printf '%s\n' "$2" >"$TAP_TMP/table"
	must dmsetup create --noudevsync "$1" "$TAP_TMP/table"
}

disk one mq-deadline
disk two bfq
for name in one two; do
	must addpart /dev/$name 1 2048 262144
	must addpart /dev/$name 2 264192 524288
done

judges "a disk under another scheduler" "1 no scheduler" /dev/one
run as_user "$IOBW" check /dev/one1
is "a user is given a command with sudo" "$(commands)" \
	"echo cfq | sudo tee /sys/block/one/queue/scheduler"
mends "the command mends it, through a partition" /dev/one1
judges "more than the disk delivers" "1 no overbooked" --rate 1G /dev/one

must raid1 md0 one1 two1
volume data "0 131072 linear /dev/md0 0"
mount_ext4 /dev/dm-0 /data
judges "ext4 on dm-linear on RAID 1, with one disk wrong" "1 no scheduler" /data
is "every layer is found" "$(values name)" "/data dm-0 md0 one1 one two1 two"
says "and that disk is named" "The scheduler of two is bfq"
mends "the command mends it" /data
as=as_user judges "a user cannot see a bare dm device's targets" \
	"3 unknown not-root out-of-sight" /data
as=
must dmsetup rename --noudevsync data --setuuid LVM-0123
as=as_user judges "but can judge a plain LVM volume" "0 yes not-root" /data
contains "and is told how to reserve without root" "$out" iobwd
as=

volume mixed "$(seq 0 8 7992 | sed 's|.*|& 8 linear /dev/one2 0|')
8000 8 error"
judges "the last of a thousand targets counts" "3 unknown unknown-layer" /dev/dm-1
says "and is named" "dm-1 (error)"
must dmsetup remove --noudevsync mixed

must truncate -s 32M "/data/$ODD"
must losetup /dev/loop0 "/data/$ODD"
judges "a loop without direct I/O" "1 partly buffered-loop" /dev/loop0
is "is followed through its file" "$(values name)" "loop0 /data dm-0 md0 one1 one two1 two"
mends "the command mends it" /dev/loop0
rm "/data/$ODD"
judges "its file may have been deleted" "0 yes" /dev/loop0

mkdir -p /pool /data/under/point
must mkfs.btrfs -q -K -d raid1 -m raid1 /dev/one2 /dev/two2
must mount -t btrfs -o device=/dev/two2 /dev/one2 /pool
: >/pool/secret
chmod 600 /pool/secret
judges "btrfs on two disks" "0 yes" /pool
is "has both found" "$(values name)" "/pool one2 one two2 two"
as=as_user judges "by a user too, for a file that is not theirs" "0 yes not-root" /pool/secret
as=
must mount -o remount,compress=zlib /pool
judges "btrfs with compression" "1 partly compression" /pool

must mount -t tmpfs tmpfs /data/under/point
judges "tmpfs" "1 no no-disk" /data/under/point
must mount --bind /data /data/under
mkdir /data/under/point
judges "a mount that another hides does not count" "0 yes" /data/under/point

group="$CGROUP/it's a\\x2dslice"
mkdir "$group"
echo +io >"$group/cgroup.subtree_control"
mkdir -p "$group/$ODD/leaf"
"$BIN/ionice" --rate 8M sleep 1000 &
pid=$!
echo $pid >"$group/$ODD/leaf/cgroup.procs"
sleep 1
judges "a reserved process" "0 yes" -p $pid /data
says "is judged at its own rate" "\"rate\":$((8 * MIB))"

echo idle >"$group/io.prio.class"
judges "an ancestor's io.prio.class is not inherited" "0 yes" -p $pid /data
for class in idle promote-to-rt restrict-to-be; do
	echo $class >"$group/$ODD/io.prio.class"
	judges "io.prio.class $class" "1 no io.prio.class" -p $pid /data
done
mends "the command mends it, whatever the cgroup's name" -p $pid /data

echo "$(number_of two) rbps=$((6 * MIB))" >"$group/io.max"
judges "an ancestor's io.max on a disk" "1 no io.max" -p $pid /data
judges "is only a note for a rate below it" "0 yes io.max" -p $pid -r 6M /data
judges "and nothing for another disk" "0 yes" -p $pid /dev/one
echo "$(number_of dm-0) wbps=$MIB riops=2" >"$group/$ODD/io.max"
judges "io.max on a volume too" "1 no io.max io.max io.max" -p $pid /data
mends "the commands mend them all" -p $pid /data

mkdir $CGROUP/neighbour
echo "$(number_of one) target=10000" >$CGROUP/neighbour/io.latency
echo "$(number_of two) enable=1" >$CGROUP/io.cost.qos
judges "io.cost, and a neighbour's io.latency" "3 unknown io.cost io.latency" -p $pid /data
judges "a group's own target does it no harm" "0 yes unreserved" -g neighbour /dev/one
mends "the commands turn both off" -p $pid /data

echo $$ >"$group/$ODD/leaf/cgroup.procs"
echo idle >"$group/$ODD/io.prio.class"
judges "by default the caller's cgroup counts" "1 no io.prio.class" /data
echo $$ >$CGROUP/cgroup.procs

"$BIN/ionice" -c none -p $pid
echo $pid >$CGROUP/cgroup.procs
judges "a process with no reservation" "0 yes unreserved" -p $pid -r 3M /data
run "$IOBW" check -p $pid -r 3M /data
must sh -c "$BIN/$(commands)"
judges "gets one from the command" "0 yes" -p $pid /data
says "at that rate" "\"rate\":$((3 * MIB))"
tap_done
