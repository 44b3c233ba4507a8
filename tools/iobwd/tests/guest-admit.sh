#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# What iobwd admits, what it counts, and what a restart leaves.
# shellcheck source=tools/iobwd/tests/guest.sh
. "$(dirname "$0")/guest.sh"

CGROUP=/sys/fs/cgroup

disk other mq-deadline
settings "[default]" "share = 100%"
as "$ANN" "$IONICE" -c bw true
contains "with no daemon, ionice says to start it" "$status $err" "Start iobwd"
start_daemon
as "$ANN" "$IONICE" -c bw true
contains "with no cfq disk there is nothing to grant" "$status $err" "1 ionice: no disk uses the cfq"

disk one cfq
as "$ANN" "$IONICE" --rate 40M true
contains "a disk that is not measured is taken to be slow" "$status $err" "not been measured yet"
await grep -q "measured one" "$LOG"
as "$ANN" "$BIN/iobwd" --status
diag "$out"
between "the daemon measures it: 52 MB/s at its slowest, in MiB/s" \
	"$(echo "$out" | awk '$1 == "one" { print $6 }')" 44 53

as "$ANN" "$IONICE" --rate 3M --deadline 200ms "$IONICE"
is "an ordinary user gets a reservation" "$status $out$err" \
	"0 bw: prio 4, rate 3 MiB/s, burst default, deadline 200 ms"
is "which ends with its process" "$(rates)" ""

holds "$ANN" --rate 15M --deadline 1s
holds "$BOB" --rate 16M --deadline 1s
last=$pid
as "$EVE" "$IONICE" --rate 20M --deadline 1s echo ran
refusal=$err
diag "$refusal"
contains "overbooking is refused" "$status:$out:$err" "1::ionice: no room on one: this takes"
offer=$(echo "$err" | sed -n 's/^A rate of \(.*\) would fit.$/\1/p')
as "$EVE" "$IONICE" --rate "$offer" --deadline 1s echo ran
is "the rate that is offered is granted" "$status:$out:$err" 0:ran:
as "$EVE" "$IONICE" --rate 4M --deadline 50ms true
contains "a deadline that cannot be kept is refused, and another offered" "$status $err" "fit with a deadline of"

for signal in TERM KILL; do
	stop_daemon $signal
	is "$signal: grants outlive the daemon" "$(rates)" "15 16"
	start_daemon
	as "$EVE" "$IONICE" --rate 20M --deadline 1s true
	is "$signal: the next counts each once" "$status $err" "1 $refusal"
done
run "$BIN/iobwd" --config "$CONFIG"
contains "a second daemon does not start" "$status $err" "1 iobwd: another iobwd has"
stop_daemon TERM
kill "$last"
wait "$last" 2>/dev/null
start_daemon
as "$EVE" "$IONICE" --rate 20M --deadline 1s true
is "a grant that ended while no daemon ran is free again" "$status$err" 0

end_sleepers
holds env --rate 30M --deadline 1s
as "$EVE" "$IONICE" --rate 20M --deadline 1s true
contains "root's own reservations count" "$status $err" "1 ionice: no room on one"
end_sleepers
echo +io >$CGROUP/cgroup.subtree_control
mkdir $CGROUP/media
echo "$(cat /sys/block/one/dev) rate=$((30 << 20)) deadline=1000000" >$CGROUP/media/io.bw
as "$EVE" "$IONICE" --rate 20M --deadline 1s true
contains "so do cgroups'" "$status $err" "1 ionice: no room on one"
echo +io >$CGROUP/media/cgroup.subtree_control
mkdir $CGROUP/media/child
echo "$(cat /sys/block/one/dev) rate=$((20 << 20))" >$CGROUP/media/child/io.bw
as "$EVE" "$IONICE" --rate 8M --deadline 1s true
is "a child's part of its parent's rate counts once" "$status$err" 0

disk two cfq
is "a cgroup's line counts only on its disk" "$(counted_on two)" 0
as "$EVE" "$IONICE" --rate 20M --deadline 1s true
contains "a request must fit on every disk" "$err" "unless you name one"
await grep -q "measured two" "$LOG"
holds "$EVE" --rate 20M --deadline 1s --disk /dev/two
is "--disk confines it to one that has room" "$status$err" 0
rmdir $CGROUP/media/child $CGROUP/media
await sh -c "! grep cgroup= $LIST"
is "and it counts only there" "$(counted_on one) $(counted_on two)" "0 1"
as "$EVE" "$IONICE" --disk /dev/other true
contains "a disk without cfq is refused" "$status $err" "1 ionice: no disk that was named uses"
as "$EVE" "$IONICE" --disk /proc true
contains "so is a path on no disk" "$status $err" "1 ionice: cannot reserve for /proc"
must addpart /dev/one 1 2048 20000000
as "$EVE" "$IONICE" --rate 60M --deadline 1s --disk /dev/one1 true
is "a partition in the fast zone has room for more than the slow zone gives" "$status$err" 0

end_sleepers
printf '0 8192 linear /dev/two 0\n8192 8192 linear /dev/other 0\n' >"$TAP_TMP/table"
must dmsetup create --noudevsync volume "$TAP_TMP/table"
holds "$EVE" --rate 1M --disk /dev/dm-0
is "--disk follows a volume to its disks" "$(counted_on one) $(counted_on two)" "0 1"
contains "and warns of one without cfq" "$status $err" "0 ionice: warning: of the 2 disks"
mkdir $CGROUP/stacked
echo "$(cat /sys/block/dm-0/dev) rate=$((1 << 20))" >$CGROUP/stacked/io.bw
is "a cgroup's line for a volume counts on those" "$(counted_on one) $(counted_on two)" "0 2"
echo "$(cat /sys/block/dm-0/dev) rate=max" >$CGROUP/stacked/io.bw

restart_with "[default]" "rate = 5M" "[user 1002]" "grants = 1" "[group 44]" "rate = 8M" \
	"deadline = 100ms"
holds "$EVE" --rate 4M
as "$EVE" "$IONICE" --rate 2M true
is "the default quota" "$status $err" "1 ionice: over quota: 1 MiB/s of your 5 MiB/s is left
A rate of 1 MiB/s would fit."
holds "$BOB" --rate 1M
as "$BOB" "$IONICE" --rate 1M true
contains "a user's comes before a group's" "$status $err" "none of your 1 grants is left"
holds "$ANN" --rate 7M
is "a group's comes before the default" "$status$err" 0
as "${ANN%%--*} --reuid=1004 --regid=44 --clear-groups" "$IONICE" --rate 2M true
contains "and its members share it" "$status $err" "1 MiB/s of your 8 MiB/s is left (group 44"
as "$ANN" "$IONICE" --rate 64k --deadline 50ms true
contains "a shortest deadline" "$status $err" "your deadlines must be 100 ms or longer"

settings "[default]" "grants = none"
kill -HUP "$daemon"
await grep -q "stay in force" "$LOG"
as "$EVE" "$IONICE" --rate 1M true
is "settings with an error are not loaded" "$status$err" 0
settings "[default]" "grants = 0"
kill -HUP "$daemon"
await grep -q reloaded "$LOG"
as "$EVE" "$IONICE" --rate 1M true
contains "others are, and take nothing back" "$(rates) $err" "1 4 7 ionice: over quota: the settings"
stop_daemon TERM
is "the daemon exits cleanly" "$status $(ls "$IOBWD_SOCKET" 2>/dev/null)" "0 "
tap_done
