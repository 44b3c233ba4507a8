#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Ours against util-linux's where the patched kernel could make a difference, and in
# setting with -u and -P 0, which is safe only in a guest.
# shellcheck source=tools/ionice/tests/compare.sh
. "$(dirname "$0")/compare.sh"

start_target_under /usr/bin/setpriv --reuid=1001
all_threads="$all_threads $(cd "/proc/$pid/task" && echo *)"
compare <<'LINES'
ionice -c 1 ionice
ionice -c 3 $RAW
ionice -c 5 $RAW
unprivileged ionice -c 1 $RAW
ionice -c 3 -p $A $B
ionice -c 0 -p $THREAD
ionice -n 1 -P $A
ionice -u 1001
ionice --uid 1001 1001
ionice -u 1001 x
ionice -c 3 -u 1001
ionice -c 1 -n 1 -u 1001 1002
ionice -t -c 1 -n 1 -u 1002 1001
unprivileged ionice -c 3 -u 1001
/usr/bin/setsid -w sh -c 'ionice -c 2 -n 1 -P 0; ionice -p $$'
LINES
tap_done
