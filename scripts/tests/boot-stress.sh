#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# A short load from scripts/stress, on virtual time, with whichever kernel the tests use.
top=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=tools/lib/tap.sh
. "$top/tools/lib/tap.sh"

stress() { run "$top/scripts/stress" --only load --virtual-time --logs "$TAP_TMP" --seed 1 "$@"; }

stress --minutes 0.1
is "nothing is lost, hung or warned of" "$status" 0 ||
	diag "$out" "$err" "$(tail -n 300 "$TAP_TMP"/seed-1/*.log)"
for label in "scenes: rotating" "scenes: one-tag" "scenes: many-queues" "scenes: shared-tags" \
	"scenes: zoned" "KiB verified by fio" "blocks verified by ledger" "stalls of 20 s"; do
	is "it counts $label" "$(echo "$out" | grep -c "[0-9]  $label\$")" 1
done

# With this in its place, a file system is never clean.
mkdir "$TAP_TMP/bin"
printf '#!/bin/sh\nexit 4\n' >"$TAP_TMP/bin/e2fsck"
chmod +x "$TAP_TMP/bin/e2fsck"
PATH=$TAP_TMP/bin:$PATH
stress --minutes 0.1 --layout shared-tags
is "a scene that fails, fails the run" "$status" 1
contains "and says which and why" "$out" "scene shared-tags, seed 1; e2fsck ended with status 4"

tap_done
