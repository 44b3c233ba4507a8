#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Setting and printing reservations on the patched kernel.
# shellcheck source=tools/ionice/tests/common.sh
. "$(dirname "$0")/common.sh"

DEFAULTS="class=4 data=4 rate=4194304 burst=0 deadline_ns=0"
THREE_MIB="class=4 data=4 rate=3145728 burst=0 deadline_ns=0"
UNSET="class=0 data=0"

while IFS='|' read -r options held printed; do
	# shellcheck disable=SC2086
	run "$IONICE" $options "$RAW"
	is "$options reaches the kernel" "$status:$out" "0:class=4 $held"
	# shellcheck disable=SC2086
	run "$IONICE" $options "$IONICE"
	is "$options is printed" "$status:$out" "0:bw: prio $printed"
done <<'CASES'
-c bw|data=4 rate=4194304 burst=0 deadline_ns=0|4, rate 4 MiB/s, burst default, deadline 500 ms (default)
-c 4 -n 0|data=0 rate=4194304 burst=0 deadline_ns=0|0, rate 4 MiB/s, burst default, deadline 25 ms (default)
-c bw -n 7 --rate default|data=7 rate=4194304 burst=0 deadline_ns=0|7, rate 4 MiB/s, burst default, deadline 4 s (default)
--rate 25Mbit|data=4 rate=3125000 burst=0 deadline_ns=0|4, rate 3.125 MB/s, burst default, deadline 500 ms (default)
-c bw --rate 3M --burst 1.5m --deadline 200ms|data=4 rate=3145728 burst=1572864 deadline_ns=200000000|4, rate 3 MiB/s, burst 1.5 MiB, deadline 200 ms
--rate 4k --burst 4k --deadline 1ms|data=4 rate=4096 burst=4096 deadline_ns=1000000|4, rate 4 KiB/s, burst 4 KiB, deadline 1 ms
--rate 1T --burst 1T --deadline 1min|data=4 rate=1099511627776 burst=1099511627776 deadline_ns=60000000000|4, rate 1 TiB/s, burst 1 TiB, deadline 60 s
CASES

run "$IONICE" -c bw sh -c 'exit 42'
is "the command's exit status is passed on" "$status" 42
run /usr/bin/ionice -c 4 "$RAW"
is "util-linux's ionice -c 4 gets the defaults" "$out" "$DEFAULTS"

# The "exit" makes the shell fork for $RAW.
run "$IONICE" --rate 3M sh -c "$RAW; exit"
is "a child inherits the reservation" "$out" "$THREE_MIB"
run "$IONICE" --rate 3M -R "$RAW"
is "-R: the command has the reservation" "$out" "$THREE_MIB"
run "$IONICE" --rate 3M -R sh -c "$RAW; exit"
is "-R: its child has none" "$out" "$UNSET"
run unprivileged "$IONICE" -c idle --reset-on-fork sh -c "$RAW \$\$; $RAW; exit"
is "-R works in an old class, without privilege" "$out" "class=3 data=7
$UNSET"

start_target
first=$pid
start_target
second=$pid
thread=$(later_thread "$first")

run "$IONICE" -c bw --rate 3M -p "$first"
is "-p covers every thread" "$status:$(thread_priorities "$first")" "0:4 $THREE_MIB"
is "and no other process" "$(thread_priorities "$second")" "4 $UNSET"
run "$IONICE" -p "$first" "$second"
is "-p prints a line for each process" "$out" \
	"bw: prio 4, rate 3 MiB/s, burst default, deadline 500 ms (default)
none: prio 0"
run "$IONICE" -c bw -p "$thread"
is "any thread's id names the process; settings start afresh" \
	"$(thread_priorities "$first")" "4 $DEFAULTS"
run "$IONICE" -c idle -p "$thread"
is "one later thread can leave the reservation" "$(thread_priorities "$first")" "1 class=3 data=7
3 $DEFAULTS"
run "$IONICE" -c none -p "$first"
is "another class on the process takes every thread out" "$(thread_priorities "$first")" "4 $UNSET"

run "$IONICE" --rate 3M -p "$first" "$NO_PID" "$second"
is "a missing process stops the list" "$status:$(thread_priorities "$second")" "1:4 $UNSET"
contains "and is reported" "$err" "No such process"
run "$IONICE" -t -c bw -p "$first" "$NO_PID" "$second"
is "-t goes on past it" "$status:$("$RAW" "$first"):$("$RAW" "$second")" "0:$DEFAULTS:$DEFAULTS"

run "$IONICE" --rate 3M -P "$second"
is "-P covers the group alone" "$(thread_priorities "$second"):$("$RAW" "$first")" \
	"4 $THREE_MIB:$DEFAULTS"
run "$IONICE" -P "$second"
contains "-P prints the reservation" "$out" "bw: prio 4, rate 3 MiB/s"

start_target_under /usr/bin/setpriv --reuid=1001
one=$pid
start_target_under /usr/bin/setpriv --reuid=1001
run "$IONICE" --rate 3M -u 1001
is "-u covers the user's processes alone" \
	"$(thread_priorities "$one"):$(thread_priorities "$pid"):$("$RAW" "$first")" \
	"4 $THREE_MIB:4 $THREE_MIB:$DEFAULTS"
run "$IONICE" -u 1001
contains "-u prints the reservation" "$out" "bw: prio 4, rate 3 MiB/s"

refuses "a plain user" "that takes CAP_SYS_NICE" /usr/bin/setpriv --reuid=1001 "$IONICE" -c bw
contains "a plain user: is told what to do" "$err" "as root"
refuses "root without capabilities" "that takes CAP_SYS_NICE" unprivileged "$IONICE" --rate 3M
run /usr/bin/setpriv --reuid=1001 --inh-caps=+sys_nice --ambient-caps=+sys_nice \
	"$IONICE" -c bw "$RAW"
is "CAP_SYS_NICE is enough" "$status:$out" "0:$DEFAULTS"
run /usr/bin/setpriv --reuid=1001 "$IONICE" -p "$second"
contains "printing needs no privilege" "$out" "rate 3 MiB/s"
run /usr/bin/setpriv --reuid=1001 "$IONICE" -c none -p "$one"
is "nor does giving up one's own reservation" "$status:$(thread_priorities "$one")" "0:4 $UNSET"
tap_done
