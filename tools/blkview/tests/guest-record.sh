#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# blkview record, and the calls that the kernel puts in its trace.
tools=$(dirname "$0")/../..
# shellcheck source=tools/lib/tap.sh
. "$tools/lib/tap.sh"
# shellcheck source=tools/libtrace/tests/disk.sh
. "$tools/libtrace/tests/disk.sh"

make_disk one mq-deadline
mount_ext4 one
mkdir /one/folder
head -c 65536 /dev/zero >/one/folder/file
sync
READ="dd if=/one/folder/file of=/dev/null bs=4k count=10 iflag=direct status=none"

# The requests, bytes and calls of the lane NAME in the summary $out
lane() {
	echo "$out" | awk -v name="$1" '$NF == name && $1 ~ /^[0-9]+$/ { print $2, $3, $8 }'
}

is_torn_down() {
	check "$1" test ! -e /sys/kernel/debug/block/one/dropped
}

# shellcheck disable=SC2086 # $READ is a command line
{
	run blkview record --save kept -f text one -- $READ
	is "a command is recorded" "$status:$err" 0:
	is "its lane has ten requests, and an open and ten reads" "$(lane dd)" "10 40960 11"
	contains "its slowest read is explained" "$out" "read at"
	is "the saved trace says the same" "$(blkview -f text kept | sed 1d)" "$(echo "$out" | sed 1d)"
	is "and blkparse reads it" "$(blkparse -i kept | grep -c ' C  *R')" 10
	run blkview record --save kept one -- touch ran
	contains "a saved trace is not overwritten" "$status:$err" "1:blkview: cannot save"

	run blkview record /dev/one -- $READ
	is "the page is named for the disk" "$status:$err" "0:blkview: wrote one.html"
	contains "and titled for the command" "$(cat one.html)" "<title>dd on one"

	run blkview record -f text one -- sh -c "$READ; exit 7"
	contains "a failed command gives its status, and is drawn" "$status:$out" "7:Trace:"
	run blkview record -f text one -- sh -c "$READ; kill -TERM \$PPID; exec sleep 1000"
	contains "a signal ends the command, and it is drawn" "$status:$out" "143:Trace:"
	is_torn_down "and no trace is left running"
}

echo 3 >/proc/sys/vm/drop_caches
blkview record -o all.json one -- sh -c \
	'ls -l /one/folder; cat /one/folder/file; dd if=/dev/zero of=/one/new count=1 conv=fsync' \
	>/dev/null 2>&1
is "all six calls are understood" \
	"$(sed -n 's/.*"name":"\([a-z]*\)".*"cat":"call".*/\1/p' all.json | sort -u | xargs)" \
	"fsync open read readdir stat write"

for engine in libaio io_uring; do
	blkview record -o async.json one -- fio --name=async --filename=/dev/one --rw=randread \
		--direct=1 --ioengine=$engine --iodepth=32 --number_ios=200 --norandommap \
		--clocksource=clock_gettime --eta=never --output=/dev/null
	is "each read through $engine is a call" "$(grep -c '"async call".*"result":4096' async.json)" 200
done

run blkview record one -- no-such-command
contains "a missing command is named" "$status:$err" "127:blkview: cannot run no-such-command"
is_torn_down "and no trace is left running"
run blkview record one -- true
contains "an idle disk is said to be idle" "$status:$err" "1:blkview: /dev/one: the trace holds no I/O"
run blkview record one -- blkview record one -- touch ran
contains "a second tracer is refused" "$err" "is being traced already"
run blkview record nothing -- touch ran
contains "a missing disk is named" "$status:$err" "1:blkview: /dev/nothing: No such file"
run blkview /dev/one
contains "a disk is not taken for a trace" "$status:$err" "1:blkview: /dev/one: a disk, not a trace"
umount /sys/kernel/debug
run blkview record one -- touch ran
contains "without debugfs, it says how to mount it" "$status:$err" "mount -t debugfs"
check "no refused command was run" test ! -e ran
tap_done
