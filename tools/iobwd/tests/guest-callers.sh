#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Whom iobwd reserves for, and clients that are silent, flooding or garbled.
# shellcheck source=tools/iobwd/tests/guest.sh
. "$(dirname "$0")/guest.sh"

OUTPUT=$TAP_TMP/output

# sends PACKET: leaves the reply in $out
sends() {
	printf '%b' "$1" >"$TAP_TMP/packet"
	as "$EVE" "$CLIENT" send <"$TAP_TMP/packet"
}

# is_served NAME: another user gets a grant within a second
is_served() {
	as "$ANN" timeout 1 "$IONICE" --rate 64k true
	is "$1" "$status$err" 0
}

disk one cfq
restart_with "[default]" "rate = 8M"

sleeper "$ANN"
as "$EVE" "$IONICE" --rate 1M -p "$pid"
is "not for another user's process" "$status $err$(rates)" \
	"1 ionice: process $pid belongs to another user"
as "$EVE" "$IONICE" --rate 1M -p 1
is "nor for root's" "$status$(rates)" 1
as "$EVE" "$IONICE" --rate 1M -u 1003
contains "nor for all of a user's at once" "$status $err" "one process at a time"
sends "iobw/1 reserve pid=5000000"
contains "nor for one that does not exist" "$out" "iobw/1 no-process"
threads=$($EVE "$BIN/idle-threads")
as "$EVE" "$IONICE" --rate 1M -p "$threads"
is "a grant covers every thread" \
	"$(for task in "/proc/$threads/task/"*; do "$IONICE" -p "${task##*/}"; done | grep -c "1 MiB/s")" 4
kill "$threads"
as "$EVE" unshare -Urpf "$IONICE" --rate 1M "$IONICE"
contains "a process in a container can ask for itself" "$status $out" "0 bw: prio 4, rate 1 MiB/s"
as "$EVE" unshare -Urpf "$IONICE" --rate 1M -p "$threads"
contains "but its pids are not taken for ours" "$status $err" "1 ionice: from another PID namespace"

# The process that connected exits, its pid goes to another of that user's, and its child asks.
mkfifo -m 666 "$TAP_TMP/go"
exec 3<>"$TAP_TMP/go"
$EVE "$CLIENT" orphan <&3 >>"$OUTPUT"
gone=$(cat "$OUTPUT")
# shellcheck disable=SC2086 # several words
must "$CLIENT" with-pid "$gone" $EVE sleep 1000
await grep -qx sleep "/proc/$gone/comm"
echo >&3
await grep -q iobw/1 "$OUTPUT"
contains "a pid that is used again gets nothing" "$(rates):$(tail -n +2 "$OUTPUT")" ":iobw/1 no-process"

holds "$BOB" --rate 6M
as "$BOB" "$IONICE" --rate 9M -p "$pid"
is "a grant cannot be enlarged past the quota, and stays as it was" "$status $(rates)" "1 6"
as "$BOB" "$IONICE" --rate 7M -p "$pid"
is "within it, the new takes the old one's place" "$status$err $(rates)" "0 7"
end_sleepers
# shellcheck disable=SC2016 # for the inner shell
as "$BOB" "$IONICE" --rate 6M sh -c 'sleep 9 & "$0" --rate 6M -p $$; echo $?; kill $!' "$IONICE"
contains "one that a child keeps still counts" "$out $err" "other processes have it too"
as "$BOB" "$IONICE" --rate 1M env IOBWD_SOCKET=/none "$IONICE" --rate 2M true
contains "the kernel lets no holder change its own" "$status $err" "1 ionice: not permitted"

restart_with
"$CLIENT" read /dev/one 40 $((100 << 30)) >/dev/null &
rival=$!
as "$EVE" "$CLIENT" churn /dev/one 8
between "asking anew five times a second does not multiply 1 MiB/s, in KiB/s" "$out" 0 6000
kill $rival

restart_with
for packet in "" '\0377\0\01' "iobw/1 reserve rate=x" "iobw/1 reserve uid=0" \
	"iobw/1 reserve $(printf '%70000s' x)"; do
	sends "$packet"
	contains "a garbled packet of ${#packet} characters is refused" "$out" "iobw/1 invalid"
done
is_served "and the next client is served"

: >"$OUTPUT"
$EVE "$CLIENT" silent 600 >>"$OUTPUT" &
await grep -q ready "$OUTPUT"
is_served "600 silent connections hold up no one"
wait $!
contains "and are closed" "$(cat "$OUTPUT")" "600 closed"

: >"$OUTPUT"
$EVE "$CLIENT" flood >>"$OUTPUT" &
await test -s "$OUTPUT"
is_served "nor does a flood"
kill $!
between "of which only the allowance is worked on" "$(cat "$OUTPUT")" 256 600

ip link set lo up
kill -STOP "$daemon"
$BOB "$CLIENT" linger >"$OUTPUT" &
await grep -q ready "$OUTPUT"
kill -CONT "$daemon"
is_served "nor a descriptor that is slow to close"
kill $!
tap_done
