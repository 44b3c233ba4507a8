#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# iobw and iobw top beside readers whose rate is known, as root and as a user.
# shellcheck source=tools/iobw/tests/guest.sh
. "$(dirname "$0")/guest.sh"

# row PATTERN: the line of $out, with single blanks
row() {
	printf '%s\n' "$out" | grep -F -- "$1" | sed 's/  */ /g; s/^ //; s/ $//'
}

# matches NAME TEXT PATTERN
matches() {
	# shellcheck disable=SC2254
	case $2 in
	$3) pass "$1" ;;
	*) fail "$1" "got:    $2" "wanted: $3" ;;
	esac
}

# holds NAME FILTER: of the JSON in $out. A reader's rate is 2 MiB/s, give or take one call in 32.
holds() {
	if [ "$(json "def paced: . / $MIB | . > 1.9 and . < 2.1;
		      def disk(n): .disks[] | select(.name == n); $2")" = true ]; then
		pass "$1"
	else
		fail "$1" "$out"
	fi
}

disk one cfq
disk two cfq
disk other bfq
run "$IOBW"
says "at first there is nothing reserved" "0 B/s (0%) - 0 - other bfq"
says "and no reservation" "No reservations."

cp "$BIN/paced-read" "$TAP_TMP/$ODD"
"$BIN/ionice" --rate 3M --deadline 200ms "$BIN/paced-read" /dev/one &
easy=$!
# No disk can keep this deadline.
"$BIN/ionice" --rate 5M --deadline 1ms "$TAP_TMP/$ODD" /dev/two &
late=$!
"$BIN/ionice" --rate 7M sleep 1000 &
idle=$!
sleep 3

run "$IOBW" -d 2s
matches "a reservation that is kept" "$(row paced-read)" "$easy one 3 MiB/s [12]* MiB/s 200 ms 0 - paced-read"
matches "one that misses, with its name as text" "$(row "$ODD_SHOWN")" \
	"$late two 5 MiB/s [12]* MiB/s 1 ms [1-9]* ?s a*"
is "one that has used no disk" "$(row sleep)" "$idle - 7 MiB/s 0 B/s default 0 - sleep"

run "$IOBW" --json -d 2s
holds "the rates got are the readers'" \
	"[(.reservations[] | select(.disk)), disk(\"one\", \"two\") | .got | paced] == [true, true, true, true]"
holds "a disk has its own reservations, and a capacity" \
	"disk(\"one\") | .reserved == 3 * $MIB and .capacity > 10e6 and .slowest_capacity > 10e6"

run "$IOBW" top -n 1 -d 1s
matches "top puts the one that misses first, with its new misses" \
	"$(printf '%s\n' "$out" | grep -A 1 OWNER | tail -n 1)" "* $late  two *(+[1-9]*) *"

run as_user "$IOBW" -d 2s
matches "a user sees the disks and their misses" "$(row "two " | head -n 1)" \
	"two cfq * ?iB/s [?] [12]* MiB/s [1-9]* ?s"
is "and what processes asked for" "$(row "$ODD_SHOWN")" "$late ? 5 MiB/s ? 1 ms ? ? $ODD_SHOWN"
says "and is told why" "Only root can see"

# The guest's kernel has no /proc/PID/io, so this one is made up.
ROOT=/tmp/root
mkdir -p $ROOT/sys/block $ROOT/proc/self $ROOT/proc/$easy
cp -p /proc/cfq_reservations /proc/self/mountinfo $ROOT/proc
mv $ROOT/proc/mountinfo $ROOT/proc/self
printf 'rchar: 1\nread_bytes: 0\nwrite_bytes: %d\n' $MIB >$ROOT/proc/$easy/io
{ sleep 1 && printf 'read_bytes: %d\nwrite_bytes: %d\n' $((3 * MIB)) $((2 * MIB)) >$ROOT/proc/$easy/io; } &
run as_user env IOBW_SYSROOT=$ROOT "$IOBW" -d 2s
says "a user's own process has its rate measured" "$easy ? 3 MiB/s 2 MiB/s 200 ms"
rm $ROOT/proc/cfq_reservations
run env IOBW_SYSROOT=$ROOT "$IOBW"
is "a kernel with the class alone needs the module" "$(commands)" "modprobe cfq-iosched"

kill $easy $late $idle
wait

mkdir -p "$CGROUP/media/player"
echo +io >"$CGROUP/media/cgroup.subtree_control"
echo "$(number_of one) rate=$((10 * MIB)) deadline=100000" >"$CGROUP/media/io.bw" ||
	bail_out "cannot reserve for a cgroup"
echo "$(number_of one) rate=$((6 * MIB)) deadline=200000" >"$CGROUP/media/player/io.bw"
for _ in 1 2; do
	"$BIN/paced-read" /dev/one &
	echo $! >"$CGROUP/media/player/cgroup.procs"
done
sleep 3

run "$IOBW" -d 2s
matches "a cgroup's reservation" "$(row /media/player)" "cgroup one 6 MiB/s [34]* MiB/s 200 ms 0 - /media/player"
run as_user "$IOBW" -d 2s
matches "which a user sees too" "$(row /media/player)" "cgroup one 6 MiB/s [34]* MiB/s 200 ms 0 - /media/player"
judges "check takes a cgroup's rate from its io.bw" "0 yes" -g /media/player /dev/one
says "and not from its parent's" "\"rate\":$((6 * MIB))"
judges "and notes when it has none there" "0 yes unreserved" -g /media/player /dev/two
judges "the parent" "0 yes" -g /media /dev/one
says "has what the child left" "\"rate\":$((4 * MIB))"
"$BIN/ionice" -c idle -p $!
judges "an idle task in a reserved group" "1 no idle-class" -p $! /dev/one
echo "$(number_of one) rate=$((10 * MIB))" >"$CGROUP/media/player/io.bw"
judges "a parent with nothing left" "1 no unreserved" -g /media /dev/one

{ sleep 3 && echo none >/sys/block/one/queue/scheduler && echo 0 >/sys/kernel/config/nullb/two/power; } &
run "$IOBW" top --json -n 2 -d 2s
is "top outlives a change of scheduler and the loss of a disk" \
	"$status $(json '[.disks[] | .name, .scheduler] | join(" ")' | tail -n 1)" "0 one none other bfq"
tap_done
