#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# On blktrace's own output, full of merges and flushes, the totals are blkparse's.
tools=$(dirname "$0")/../..
# shellcheck source=tools/lib/tap.sh
. "$tools/lib/tap.sh"
# shellcheck source=tools/libtrace/tests/disk.sh
. "$tools/libtrace/tests/disk.sh"

# Both print, for reads and then writes: the number and KiB queued, dispatched, completed and
# merged, and the number requeued.
theirs() {
	blkparse -i "$1" | tr -d , | sed 's/KiB//g' | awk '
		/^ Reads Queued:/	{ q = $3 " " $4 " " $7 " " $8 }
		/^ Read Dispatches:/	{ d = $3 " " $4 " " $7 " " $8 }
		/^ Reads Completed:/	{ c = $3 " " $4 " " $7 " " $8 }
		/^ Read Merges:/	{ m = $3 " " $4 " " $7 " " $8 }
		/^ Reads Requeued:/	{ r = $3 " " $6 }
		END { print q "; " d "; " c "; " m "; " r }'
}

ours() {
	blkview -f text "$1" | awk '
		{ row[$1] = $2 " " $3 / 1024 " " $4 " " $5 / 1024 }
		$1 == "requeued" { r = $2 " " $4 }
		END { print row["queued"] "; " row["dispatched"] "; " row["completed"] "; " \
			row["merged"] "; " r }'
}

# trace_load DISK OUTPUT
trace_load() {
	blktrace -d "/dev/$1" -o "$2" >stream &
	sleep 1
	fio --directory="/$1" --size=2m --clocksource=clock_gettime --eta=never --output=/dev/null \
		--name=log --rw=write --bs=8k --fsync=4 \
		--name=table --rw=randwrite --bs=4k --fdatasync=16 \
		--name=sync --rw=write --bs=64k --sync=1 \
		--name=deep --rw=read --bs=4k --direct=1 --ioengine=libaio --iodepth=32 \
		--iodepth_batch=8 --name=large --rw=read --bs=2m --direct=1 || bail_out "fio failed"
	sync
	sleep 1
	kill -TERM $!
	wait
}

# compare DISK WHAT
compare() {
	wanted=$(theirs "$1")
	diag "$wanted"
	is "$2: the totals are blkparse's" "$(ours "$1")" "$wanted"
	summary=$(blkview -f text "$1")
	lacks "$2: every event has its place" "$summary" "Note:"
	is "$2: the lanes add up to the bytes completed" \
		"$(echo "$summary" | awk '/^Slowest/ { exit } on { n += $3 } /PID/ { on = 1 } END { print n }')" \
		"$(echo "$summary" | awk '$1 == "completed" { print $3 + $5 }')"
	is "$2: all bytes have an owner" \
		"$(echo "$summary" | awk '/\(unknown\)$/ && $1 == "-" { n = $3 } END { print n + 0 }')" 0
}

make_disk plain mq-deadline fua=0
mount_ext4 plain
trace_load plain plain
compare plain "without FUA"
events=$(blkparse -q -i plain -f '%a %d\n')
for kind in "M W" "M R" "D F" "X R"; do
	holds "that trace has events '$kind'" "$(echo "$events" | grep -c "^$kind") > 0"
done
blkparse -i plain -d dump -O >/dev/null
is "its dump reads the same" "$(blkview -f text dump | sed 1d)" "$(echo "$summary" | sed 1d)"

make_disk fua bfq fua=1
mount_ext4 fua
trace_load fua -
mv stream fua.blktrace.0
compare fua "with FUA, from blktrace -o -"

# blkparse 1.2 rejects events with cgroup ids, so the disk's own counters stand in for it.
echo 1 >/sys/kernel/tracing/options/blk_cgroup || bail_out "no blk_cgroup option"
written() { awk '{ print $7 * 512 }' /sys/block/fua/stat; }
before=$(written)
run blkview record -f text -s ids fua -- dd if=/dev/zero of=/fua/new bs=1M count=1 conv=fsync
# The action of a synchronous write that is queued, with bit 8 for the id
is "a trace can have cgroup ids" \
	"$(od -A n -v -t x1 ids.blktrace.0 | tr -d '\n' | grep -c ' 01 01 1a 00')" 1
is "then the bytes written are those that the disk counts" \
	"$(echo "$out" | awk '$1 == "completed" { print $5 }')" $(($(written) - before))
tap_done
