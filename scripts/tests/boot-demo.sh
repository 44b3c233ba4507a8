#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The demo works, and still shows a difference.
top=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=tools/lib/tap.sh
. "$top/tools/lib/tap.sh"

run "$top/scripts/demo"
diag "$out" "$err"
is "the reserved stream gets its rate with no late read" "$status" 0
check "its worst latency is lower than the plain stream's" \
	test "$(echo "$out" | awk '/worst latency/ { print $5 < $3 }')" = 1
check "there is a timeline" test -s "$(echo "$out" | sed -n 's/^Both runs on a timeline: //p')"

tap_done
