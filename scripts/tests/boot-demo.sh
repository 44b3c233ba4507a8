#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The demo works, and still shows a difference.
top=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=tools/lib/tap.sh
. "$top/tools/lib/tap.sh"

run "$top/scripts/demo"
diag "$out" "$err"
is "the reserved stream gets its rate with no late read" "$status" 0
check "the plain stream has late reads" \
	test "$(echo "$out" | awk '/reads later than/ { print $6 }')" -gt 0
check "there is a timeline" test -s "$(echo "$out" | sed -n 's/^Both runs on a timeline: //p')"

tap_done
