# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# A made-up /sys and /proc, for what the guest's kernel or an unprivileged test cannot make.
# shellcheck source=tools/iobw/tests/common.sh
. "$(dirname "$0")/common.sh"

export IOBW_SYSROOT="$TAP_TMP/root"
SYS=$IOBW_SYSROOT/sys
PROC=$IOBW_SYSROOT/proc
CGROUP=$SYS/fs/cgroup
# Real folders, which the made-up mount table calls mount points
MNT=$(realpath "$TAP_TMP")/mnt
devices=0
# Above every real mount's id, so that iobw goes by the mount point
mounts=2000000000

# put FILE LINE...
put() {
	file=$1
	shift
	mkdir -p "${file%/*}"
	printf '%s\n' "$@" >"$file"
}

number_of() {
	cat "$SYS/class/block/$1/dev"
}

# register FOLDER
register() {
	devices=$((devices + 1))
	put "$1/dev" "240:$devices"
	put "$1/size" 1000000
	ln -s "$1" "$SYS/dev/block/240:$devices"
	ln -s "$1" "$SYS/class/block/"
}

# device NAME [MEMBER]...: one that has no scheduler
device() {
	folder=$SYS/block/$1
	register "$folder"
	put "$folder/queue/scheduler" none
	put "$folder/queue/max_sectors_kb" 512
	mkdir "$folder/slaves"
	shift
	for member; do
		ln -s "$SYS/class/block/$member" "$folder/slaves/"
	done
}

# disk NAME SCHEDULER: under cfq it delivers 100 MiB/s, and half that at its slowest
disk() {
	device "$1"
	put "$folder/queue/scheduler" "none [$2] kyber "
	put "$folder/queue/rotational" 1
	[ "$2" = cfq ] || return 0
	put "$folder/queue/iosched/costs" "rate=$((100 * MIB)) slowest_rate=$((50 * MIB)) seek_ns=12000000"
	put "$folder/queue/iosched/bw_stats" "bytes=4096 calls=9 misses=3 worst_late_ns=12500000"
}

# partition DISK NAME
partition() {
	register "$SYS/block/$1/$2"
	put "$SYS/block/$1/$2/partition" 1
}

# md NAME LEVEL MEMBER...
md() {
	put "$SYS/block/$1/md/level" "$2"
	md_name=$1
	shift 2
	device "$md_name" "$@"
}

# dm NAME UUID MEMBER...
dm() {
	put "$SYS/block/$1/dm/name" "volume-$1"
	put "$SYS/block/$1/dm/uuid" "$2"
	dm_name=$1
	shift 2
	device "$dm_name" "$@"
}

# mounted NAME TYPE [DEVICE [OPTIONS]]: on $MNT/NAME
mounted() {
	mounts=$((mounts + 1))
	mkdir -p "$MNT/$1"
	number=0:99
	[ -z "${3:-}" ] || number=$(number_of "$3")
	printf '%s\n' "$mounts 1 $number / $MNT/$1 rw - $2 source rw${4:+,$4}" >>"$PROC/self/mountinfo"
}

# reserve ID PID DISK RATE MISSES [FIELD]
reserve() {
	echo "id=$1 pid=$2 disk=$3 rate=$4 burst=8192 deadline_ns=200000000 bytes=4096 calls=9" \
		"misses=$5 worst_late_ns=$(($5 * 1000000))${6:+ $6}" >>"$PROC/cfq_reservations"
}

mkdir -p "$SYS/block" "$SYS/dev/block" "$SYS/class/block"
put "$PROC/self/mountinfo" "$mounts 1 0:9 / /sys/fs/cgroup rw - cgroup2 cgroup2 rw"
put "$PROC/self/cgroup" 0::/
put "$CGROUP/cgroup.controllers" io
: >"$PROC/cfq_reservations"
