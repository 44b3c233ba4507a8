#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The recipe, from the trace of a real command to its replay, on a simulated disk.
tools=$(dirname "$0")/../..
# shellcheck source=tools/lib/tap.sh
. "$tools/lib/tap.sh"
# shellcheck source=tools/libtrace/tests/disk.sh
. "$tools/libtrace/tests/disk.sh"

make_disk one mq-deadline
mount_ext4 one
for file in $(seq 250); do
	mkdir -p "/one/$((file % 8))"
	head -c 32768 /dev/zero >"/one/$((file % 8))/$file"
done

run blksort-compare one -- tar cf /tmp/archive /one
diag "$out"
is "it prints three rows" "$status:$(echo "$out" | cut -c1-20 | xargs)" \
	"0:as it ran as one sorted sweep as one file"
# shellcheck disable=SC2046 # six numbers
set -- $(echo "$out" | awk '{ print $(NF - 3), $(NF - 1) }')
holds "all three move the same data, that of the files at least" "$2 == $4 && $4 == $6 && $2 > 7.8"
holds "each is faster than the one before" "$1 > $3 && $3 > $5"
holds "one file goes at about the disk's 105 MB/s" "$6 / $5 > 70 && $6 / $5 < 105"

# Writes, with the kernel's own message as a barrier
make_disk raw none
cat >writer <<'END'
put() { echo "at $1" | dd of=/dev/raw bs=4k seek="$1" oflag=direct conv=sync status=none; }
put 9000; put 7000
echo barrier >/sys/kernel/debug/block/raw/msg
put 8000; put 1000
END
blkview record --save ran -o /dev/null raw -- sh writer
mkdir sorted
blksort -o sorted/raw ran 2>/dev/null
btrecord -d sorted -D sorted raw
blkview record --save replayed -o /dev/null raw -- btreplay -W --no-stalls -d sorted raw
is "a replay keeps the barrier, and only reads even where it may write" \
	"$(blkparse -q -i replayed -f '%a %d %S\n' | awk '$1 == "Q" { print substr($2, 1, 1), $3 / 8 }' | xargs)" \
	"R 7000 R 9000 R 1000 R 8000"

mkdir /sys/kernel/config/nullb/small
echo 8 >/sys/kernel/config/nullb/small/size
echo 1 >/sys/kernel/config/nullb/small/power
run blksort-compare small -- dd if=/dev/small of=/dev/null bs=4k count=2 iflag=direct
is "two requests are enough, on a disk so fast that btreplay hangs" "$(echo "$out" | grep -c ' 0.01 MiB$')" 3
run blksort-compare small -- false
contains "a failed command is not compared" "$status:$out:$err" "nothing to compare"
run blksort-compare small -- dd if=/dev/small of=/dev/null count=1 iflag=direct
contains "nor is one with next to no I/O" "$err" "too few requests"
tap_done
