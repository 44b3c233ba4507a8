#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# What ionice says about bad values and an unpatched kernel. Holds on any kernel.
# shellcheck source=tools/ionice/tests/common.sh
. "$(dirname "$0")/common.sh"

# shellcheck disable=SC2317 # called through run
unpatched() {
	"$BIN/as-unpatched" "$IONICE" "$@"
}

for options in "-c bw" "-c 4" "-c Bandwidth" "--rate 3M" "--deadline 1s -R"; do
	# shellcheck disable=SC2086
	refuses "unpatched, $options" "this kernel has no bw class" unpatched $options
done
contains "unpatched: says what to do" "$err" "cfq-bw patches"
lacks "unpatched: does not blame the scheduler" "$err" "no disk"
refuses "unpatched, -R" "this kernel has no --reset-on-fork" unpatched -c 3 -R
refuses "unpatched and unprivileged" "this kernel has no bw class" \
	unprivileged "$BIN/as-unpatched" "$IONICE" -c bw

run unpatched -c 2 -n 1 "$IONICE"
is "unpatched: old classes are set and printed" "$status:$out:$err" "0:best-effort: prio 1:"

start_target
before=$(thread_priorities "$pid")
run unpatched -c bw -p "$pid"
is "unpatched, -p: fails" "$status" 1
run unpatched -t -c bw -p "$pid" "$pid" "$pid"
is "unpatched, -t -p: explains once" "$status:$(echo "$err" | grep -c 'no bw class')" 0:1

while IFS='|' read -r options message; do
	# shellcheck disable=SC2086
	refuses "$options" "$message" "$IONICE" $options
done <<'CASES'
--rate fast|invalid --rate 'fast': it does not start with a number
--rate=|invalid --rate ''
--rate 3Mb|'b' could mean bits or bytes
--rate -3M|cannot be negative
--rate 3|3 B/s is outside the range 4 KiB/s to 1 TiB/s
--rate 0|outside the range
--rate 4095|outside the range
--rate 1099511627777|outside the range
--rate 18446744073712697344|too large
--burst 4095|outside the range 4 KiB to 1 TiB
--burst 2T|outside the range
--burst 3M/s|a rate, not a size
--deadline 200|invalid --deadline '200': it needs a unit
--deadline 1m|minutes or milliseconds
--deadline 999us|outside the range 1 ms to 60 s
--deadline 60.001s|outside the range
-c bw -n 8|invalid level 8: -n takes 0
-c bw -n -1|invalid level -1
-c idle --rate 3M|belong to the bw class
--deadline 1s -c 2|belong to the bw class
CASES

run "$IONICE" --rate x --burst y --deadline z true
contains "the spellings of a rate are shown" "$err" "25Mbit"
contains "so are those of a size" "$err" "8MiB"
contains "and of a time" "$err" "200ms"

run "$IONICE" --rate x -p "$pid"
is "a bad value with -p fails" "$status" 1
run "$IONICE" -c bw -p "$pid" "$pid" --rate 8M
is "so does an option after several pids" "$status:$err" "1:ionice: invalid PID argument: '--rate'"
run "$IONICE" -R -p "$pid"
is "so does -R -p with no class" "$status:$err" \
	"1:ionice: --reset-on-fork is set along with a class: add -c"
is "no refusal changed the process" "$(thread_priorities "$pid")" "$before"

for options in "--rate 3M" "-R"; do
	# shellcheck disable=SC2086
	run "$IONICE" $options
	is "$options with nothing to act on" "$status:$(echo "$err" | head -n 1)" "1:ionice: bad usage"
done
tap_done
