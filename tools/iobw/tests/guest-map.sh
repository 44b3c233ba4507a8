#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# iobw map on what cfq has really learned of a simulated disk.
# shellcheck source=tools/iobw/tests/guest.sh
. "$(dirname "$0")/guest.sh"

PLACES=200
HEADER=1960
MAP=$TAP_TMP/first.map

# drive NAME [ATTRIBUTE=VALUE]...
drive() {
	name=$1
	shift
	disk "$name" cfq profile=server hw_queue_depth=1 "$@"
}

# field DISK NAME: of its map_stats
field() {
	tr ' ' '\n' <"/sys/block/$1/queue/iosched/map_stats" | sed -n "s/^$2=//p"
}

# at_least NAME VALUE LIMIT
at_least() {
	diag "measured $2, wanted $3 or more"
	check "$1" test "$2" -ge "$3"
}

kernel_map() {
	cat "/sys/block/$1/queue/iosched/map_model" "/sys/block/$1/queue/iosched/map_places" | md5sum
}

# refused NAME REASON DISK FILE
refused() {
	before=$(kernel_map "$3")
	run "$IOBW" map load "$3" "$4"
	contains "$1 is refused" "$status $err" "2 iobw: cannot load $4: $2"
	is "and changes nothing" "$(kernel_map "$3")" "$before"
}

drive first
run "$IOBW" map save first "$MAP"
contains "at first there is nothing to save" "$status $err" "2 iobw: cannot save the map of first: cfq has learned nothing"
check "and no file is made" test ! -e "$MAP"
run "$IOBW" map show first
says "show says that it is learning" "State learning"

must "$BIN/read-places" /dev/first $PLACES 3000
run "$IOBW" map show /dev/first
diag "$out"
says "once learned, it is ordering" "State ordering"
says "at the drive's speed" "Turn 6 ms"
run "$IOBW" -d 10ms
says "plain iobw shows that too" "ERROR first ordering $(field first places) "
run as_user "$IOBW" map show first
says "a user sees the state" "State ordering"
says "but not the places" "No plot: that needs root"

run "$IOBW" map save /dev/first "$MAP"
is "save writes every place" "$status $out" "0 Saved $(field first places) places from first to $MAP"
at_least "which are most of those read" "$(field first places)" $((PLACES * 3 / 4))

run "$IOBW" map show --json "$MAP"
# shellcheck disable=SC2046 # numbers
set -- $(json '.origin, (.points[range(0; .points | length; 4)] | .distance, .latency_ns)')
origin=$1 hits=0 tried=0
shift
while [ $# -gt 0 ]; do
	error=$(($(echo "$1" | "$BIN/read-places" /dev/first "$origin") - $2))
	hits=$((hits + (error > -500000 && error < 500000))) tried=$((tried + 1))
	shift 2
done
at_least "the plot has points" $tried 15
at_least "most of which the disk bears out, to 0.5 ms" $((100 * hits / tried)) 50

drive twin
run "$IOBW" map load twin "$MAP"
is "an identical drive takes the map" "$status$err" 0
"$IOBW" map save twin - | tail -c +$HEADER >"$TAP_TMP/twin"
check "and gives the same places back" sh -c "tail -c +$HEADER '$MAP' | cmp - '$TAP_TMP/twin'"
must "$BIN/read-places" /dev/twin $PLACES 100
at_least "it knows the places from the first seek" "$(field twin known_percent)" 25
must "$BIN/read-places" /dev/twin $PLACES 500
diag "$(cat /sys/block/twin/queue/iosched/map_stats)"
is "the map holds there, and needs no relearning" "$(field twin state) $(field twin relearns)" "ordering 0"

must "$IOBW" map save twin
check "without a name, it is kept under /var/lib" test -s /var/lib/cfq-bw/maps/twin.map
echo none >/sys/block/twin/queue/scheduler
run "$IOBW" map load twin
contains "another scheduler is named" "$status $err" "2 iobw: cannot load a map into twin: its scheduler is none"
echo cfq >/sys/block/twin/queue/scheduler
must addpart /dev/twin 1 2048 2048
must "$IOBW" map load /dev/twin1
at_least "it is found again, through a partition too" "$(field twin places)" $((PLACES * 3 / 4))

head -c 2500 "$MAP" >"$TAP_TMP/short"
refused "a truncated map" "it is truncated" twin "$TAP_TMP/short"
{ head -c -8 "$MAP" && printf 12345678; } >"$TAP_TMP/corrupt"
refused "a corrupt map" "it is corrupt: its checksum" twin "$TAP_TMP/corrupt"
drive desktop profile=desktop
refused "a map of another size" "it is from another kind of disk" desktop "$MAP"
drive large blocksize=4096
refused "a map of another block size" "it is from another kind of disk" large "$MAP"

drive cold
run as_user "$IOBW" map load cold - <"$MAP"
contains "a user cannot load" "$status $err" "2 iobw: cannot load a map into cold: that needs root"
run "$IOBW" map save first /dev/cold
contains "a map is never saved over a device" "$status $err" "2 iobw: cannot write /dev/cold: it is not a plain file"

mkdir "$TAP_TMP/full"
must mount -t tmpfs -o size=4k none "$TAP_TMP/full"
echo older >"$TAP_TMP/full/map"
run "$IOBW" map save first "$TAP_TMP/full/map"
contains "a full file system is reported" "$status $err" "No space left"
is "and the old file stays, alone" "$(ls -A "$TAP_TMP/full") $(cat "$TAP_TMP/full/map")" "map older"
umount "$TAP_TMP/full"

echo 0 >/sys/block/cold/queue/iosched/map_max_kb
run "$IOBW" map load cold "$MAP"
contains "a map that is off says how to turn it on" "$status $err" "switched off: echo 16384 >"

run "$IOBW" map load twin "$(dirname "$0")/version-1.map"
is "the kernel still takes a map of version 1" "$status$err" 0
tap_done
