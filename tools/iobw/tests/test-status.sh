#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The tables, their JSON and the command line, on a made-up system.
# shellcheck source=tools/iobw/tests/sysroot.sh
. "$(dirname "$0")/sysroot.sh"

run "$IOBW"
says "a machine with no disk says so" "No disks. No reservations."

disk sdb bfq
run "$IOBW" --interval 1h
says "with no cfq disk it says what to do, without waiting" "No disk uses cfq"

disk sda cfq
disk 'cciss!c0d0' cfq
disk loop0 none
disk sr0 bfq
put "$SYS/block/sr0/size" 0
md md0 raid1 sda sdb
put "$PROC/812/comm" mpv
put "$PROC/813/comm" "$ODD"
put "$PROC/814/comm" "two" "lines é"
mkdir -p "$CGROUP/media/$ODD"
reserve 1 812 sda $((3 * MIB)) 0 "serial=7 level=4 asked_burst=1 asked_deadline_ns=2 buffer_ns=3 \
tag=4 device=8:0 areas=$(seq -s , 1000000 1002100) later_field=1"
reserve 1 812 cciss/c0d0 $((3 * MIB)) 0
reserve 2 0 sda $((20 * MIB)) 7 "cgroup=$(stat -c %i "$CGROUP/media")"
reserve 3 999 sda $((2 * MIB)) 0
echo "id=4 pid=0 disk=- rate=4096 burst=0 deadline_ns=0 bytes=0 calls=0 misses=0 worst_late_ns=0
a line of some later kind" >>"$PROC/cfq_reservations"

run "$IOBW" -d 10ms
is "the tables leave out stacked, loop and empty devices" "$status$err
$out" "0
DISK        SCHEDULER   CAPACITY        RESERVED    GOT  MISSES    WORST
cciss!c0d0  cfq        100 MiB/s    3 MiB/s (3%)  0 B/s       3  12.5 ms
sda         cfq        100 MiB/s  25 MiB/s (25%)  0 B/s       3  12.5 ms
sdb         bfq                -               -      -       -        -

   PID  DISK           ASKED    GOT  DEADLINE  MISSES  WORST  OWNER
   812  cciss!c0d0   3 MiB/s  0 B/s    200 ms       0      -  mpv
   812  sda          3 MiB/s  0 B/s    200 ms       0      -  mpv
cgroup  sda         20 MiB/s  0 B/s    200 ms       7   7 ms  /media
   999  sda          2 MiB/s  0 B/s    200 ms       0      -  (exited or hidden)
     -  -            4 KiB/s  0 B/s   default       0      -  (in another namespace)"

run "$IOBW" status --json -d 10ms
is "a disk in JSON" "$(json '.disks[1]')" \
	'{"name":"sda","scheduler":"cfq","rotational":true,"capacity":104857600,"slowest_capacity":52428800,"seek_ns":12000000,"reserved":26214400,"got":0,"bytes":4096,"calls":9,"misses":3,"new_misses":0,"worst_late_ns":12500000}'
is "a reservation in JSON" "$(json '.reservations[1]')" \
	'{"id":1,"pid":812,"process":"mpv","cgroup_id":null,"cgroup":null,"disk":"sda","rate":3145728,"burst":8192,"deadline_ns":200000000,"got":0,"bytes":4096,"calls":9,"misses":0,"new_misses":0,"worst_late_ns":0}'
is "what does not apply is null" \
	"$(json '[.disks[2].reserved, (.reservations[4] | .pid, .disk, .deadline_ns)]')" \
	"[null,null,null,null]"

reserve 5 813 sda $((80 * MIB)) 0
reserve 6 814 sda 4096 0
reserve 7 0 sda 4096 0 "cgroup=$(stat -c %i "$CGROUP/media/$ODD")"
run "$IOBW" -d 10ms
says "too much reserved is pointed out" "problem: More is reserved on sda"
says "a process's name stays text" " - $ODD_SHOWN"
says "and so does a cgroup's" " - /media/$ODD_SHOWN"
says "a newline makes no row, and UTF-8 is kept" 'two\x0alines é'
run "$IOBW" -J -d 10ms
is "names stay text in JSON" "$(json '.reservations[5].process + " " + .reservations[7].cgroup')" \
	"$ODD_SHOWN /media/$ODD_SHOWN"

run "$IOBW" top -J -n 3 -d 10ms
is "top prints one object a line" "$(echo "$out" | wc -l) $(json '.disks | length' | xargs)" "3 3 3 3"
run "$IOBW" top -n 2 -d 10ms
is "in a pipe it prints tables, with those that missed first" \
	"$(echo "$out" | grep -A 1 OWNER | grep -c /media)" 2
lacks "and does not steer the terminal" "$out" "$(printf '\033')"

seq 65535 | sed 's/.*/id=& pid=812 disk=sda rate=4096 bytes=0 misses=0/' >"$PROC/cfq_reservations"
run "$IOBW" -d 10ms
is "as many reservations as the kernel holds" "$(echo "$out" | grep -c mpv)" 65535

rm "$PROC/cfq_reservations"
run "$BIN/as-unpatched" "$IOBW"
says "on a stock kernel it still lists the disks" "sdb bfq"
says "and says what is missing, and what to do" "has neither the bw class nor its cfq scheduler. Boot one"

# refuses MESSAGE ARGUMENT...
refuses() {
	message=$1
	shift
	run "$IOBW" "$@"
	contains "refused: $message" "$status:$out:$err" "2::$message"
}
refuses "iobw: the commands are status, top, check and map, not '$ODD_SHOWN'" "$ODD"
refuses "iobw: unexpected argument 'sda'" top sda
refuses "iobw: status takes no --count" -n 1
refuses "iobw: check takes no --interval" check -d 1s /
refuses "iobw: check needs a file" check
refuses "iobw: invalid --interval '2': it needs a unit" top -d 2
refuses "iobw: invalid --interval '1ms': 1 ms is outside the range" top -d 1ms
refuses "iobw: invalid --count '0'" top -n 0
refuses "iobw: invalid --pid '4294967297'" check -p 4294967297 /
refuses "iobw: invalid --rate '3Mb'" check -r 3Mb /
refuses "iobw: give --pid or --cgroup, not both" check -p 1 -g / /
refuses "iobw: there is no process 5" check -p 5 /
refuses "iobw: there is no cgroup '../..'" check -g ../.. /
refuses "iobw: there is no cgroup 'cgroup.controllers'" check -g cgroup.controllers /
refuses "iobw: $ODD_SHOWN: No such file" check "$ODD"
refuses "iobw: /dev/null: Not a file, a folder or a block device" check /dev/null
rm -r "${SYS:?}"
refuses "iobw: /sys and /proc must be mounted"

unset IOBW_SYSROOT
run sh -c '"$1" top -d 10ms >/dev/full' - "$IOBW"
contains "top stops when it cannot write" "$status:$err" "2:iobw: write error"
tap_done
