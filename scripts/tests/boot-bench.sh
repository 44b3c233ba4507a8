#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# scripts/bench from end to end: on a simulated disk, and with --disk inside a guest.
top=$(cd "$(dirname "$0")/../.." && pwd)
. "$top/tools/lib/tap.sh"

export CFQ_BW_RESULTS="$TAP_TMP/results"
# shellcheck disable=SC2317 # called through run
bench() { "$top/scripts/bench" -j1 -p desktop -q1 -s mq-deadline "$@"; }

run bench best-effort-random
iops=$(echo "$out" | sed -n 's/^| 16 random: IOPS.*| \([0-9]*\)[0-9.]* *|$/\1/p')
check "sorted random reads beat the 78 IOPS of one reader" test "${iops:-0}" -gt 85
check "but not the disk's rotation" test "${iops:-0}" -lt 200
run bench best-effort-random --resume
is "a kept result is not measured again" "$status $err" "0 "

run bench capacity-direct --streams 150 --duration 1 --trace "$TAP_TMP/trace"
late=$(echo "$err" | sed -n 's/.*; 150: \([0-9]*\) late.*/\1/p')
check "reads that never started are late" test "${late:-0}" -ge 140
check "the trace has requests" grep -q block_rq_issue "$TAP_TMP/trace"
check "a trial is not kept" test ! -e "$CFQ_BW_RESULTS/desktop-q1/capacity-direct"

run bench best-effort-random --set slice_idle=4 --set no_such_file=1 -s cfq --duration 1
is "a run that fails, fails the benchmark" "$status" 1
contains "and says which setting" "$err" "no_such_file"

# The guest gets the built programs, and just the part of Python that bench imports.
export CFQ_BW_WORK="$TAP_TMP/work"
adds=$(cd "$top/scripts" && python3 -c '
import gettext, locale, os, runpy, sys, encodings.utf_8
runpy.run_path("bench")
sys.modules["benchlib.programs"].build_programs()
for module in list(sys.modules.values()):
    for path in getattr(module, "__file__", None), getattr(module, "__cached__", None):
        if path and os.path.exists(path) and not path.startswith(os.getcwd()):
            print("--add=" + path)
print("--add=" + sys.executable + ":/usr/bin/python3")')
cat >"$TAP_TMP/on-disk" <<'END'
queue=/sys/block/$DISK/queue
settings() {
	grep -r . $queue/scheduler $queue/nr_requests $queue/wbt_lat_usec $queue/iosched
	cat /sys/fs/cgroup/cgroup.subtree_control
	grep enable=1 /sys/fs/cgroup/io.cost.qos
	find /sys/fs/cgroup -type d
}
echo bfq >$queue/scheduler
echo 3 >$queue/iosched/slice_idle
echo 77 >$queue/nr_requests
settings >/tmp/before
/src/scripts/bench --disk /dev/$DISK -s mq-deadline-rt,io.cost --duration 1 \
	'containment-*writer-bw' 2>&1
/src/scripts/bench --disk /dev/$DISK -s mq-deadline-rt,io.cost --duration 1 thesis-3.6
settings | cmp /tmp/before - && echo "settings restored"
awk '{ print "writes=" $5 }' /sys/block/$DISK/stat
END
# shellcheck disable=SC2086 # one option a word
run "$top/scripts/run-guest" $adds --add "$top/scripts:/src/scripts" \
	--add "$top/selftests/lib:/src/selftests/lib" --add "$CFQ_BW_WORK:/work" \
	--add "$TAP_TMP/on-disk:/on-disk" -- \
	'CFQ_BW_WORK=/work /work/bench-programs/*/with-disk desktop 31 0 /on-disk'
is "--disk runs" "$status" 0 || diag "$out" "$err"
contains "and reports both schedulers" "$(echo "$out" | tr -s ' ')" "| mq-deadline-rt | io.cost |"
contains "it refuses a case that writes" "$out" "needs a simulated disk"
contains "it restores the queue and the cgroups" "$out" "settings restored"
contains "it writes nothing" "$out" "writes=0"
tap_done
