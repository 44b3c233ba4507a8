#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# What sorting and prefetching gain on a simulated disk, and what they cost on a warm cache.
# shellcheck source=tools/libdiskorder/tests/common.sh
. "$(dirname "$0")/common.sh"

microseconds() {
	diskorder-time "$@" | awk -F'[= ]' '{ printf "%d", $2 * 1000000 }'
}

cold() {
	drop_caches
	# Pushes the last run out of the drive's own cache.
	for place in $(seq 20); do
		dd if=/dev/disk of=/dev/null bs=4096 count=1 skip="${place}000000" iflag=direct 2>/dev/null
	done
	microseconds "$@"
}

# The median of five, as one run of a few milliseconds can be a quarter off.
warm() {
	for _ in 1 2 3 4 5; do
		microseconds "$@"
		echo
	done | sort -n | sed -n 3p
}

# takes PERCENT NAME OURS THEIRS
takes() {
	diag "$3 us against $4 us"
	at_most "$2" $(($3 * 100 / $4)) "$1"
}

new_disk disk rotational=1 profile=desktop hw_queue_depth=1
echo mq-deadline >/sys/block/disk/queue/scheduler
seed=00000000-0000-4000-8000-000000000001
mke2fs -q -t ext4 -b 4096 -E nodiscard,lazy_itable_init=1,lazy_journal_init=1,hash_seed=$seed \
	/dev/disk 40G
mount -o noatime,noinit_itable,no_prefetch_block_bitmaps /dev/disk /mnt || bail_out "no ext4"
cd /mnt || exit 1
diskorder-tree create . 600 18432
diskorder-tree age . 600 18432

takes 25 "cold, qtar is four times as fast as tar" "$(cold qtar c tree)" "$(cold tar c tree)"
# On a warm cache only instructions count, and AddressSanitizer multiplies them.
if ! grep -q __asan_init "$BIN/qtar"; then
	# Loading libarchive would show in so small a tree, so it is named eight times.
	set -- tree tree tree tree tree tree tree tree
	takes 110 "warm, it is within a tenth" "$(warm qtar c "$@")" \
		"$(warm tar c --hard-dereference "$@")"
	takes 110 "so is qdu" "$(warm qdu tree)" "$(warm du tree)"
	takes 110 "and qfind" "$(warm qfind tree)" "$(warm find tree)"
fi
# With few directories, one turn of the platter would decide.
mkdir names
diskorder-tree create names 5000 0
takes 100 "cold, qdu is no slower than du" "$(cold qdu names)" "$(cold du names)"

cd / && umount /mnt
mkfs.btrfs -qfK -b 1G /dev/disk >/dev/null 2>&1
mount -o nodatasum /dev/disk /mnt || bail_out "no btrfs"
cd /mnt || exit 1
diskorder-mkfile fragments large 500
sync
check "a large file is in fragments" [ "$(filefrag large | cut -d' ' -f2)" -gt 400 ]
takes 50 "its pieces are fetched in the order of the disk" \
	"$(cold diskorder-trace --order=tree-block large)" \
	"$(cold diskorder-trace --order=tree-block --no-prefetch large)"
drop_caches
check "and come out in their own" sh -c 'qtar c large | tar xO | cmp - large'
tap_done
