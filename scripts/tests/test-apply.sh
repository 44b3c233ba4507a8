#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# scripts/apply-series and scripts/selftests-patch.
# shellcheck source=scripts/tests/sandbox.sh
. "$(dirname "$0")/sandbox.sh"

tree=$CFQ_BW_WORK/linux
mtime() { stat -c %y "$tree/$1"; }

# refused NAME REASON COMMAND...
refused() {
	name=$1 reason=$2
	shift 2
	run "$@"
	contains "$name" "status $status: $err" "$reason"
	is "  with a failure status" "$status" 1
}

source_before=$(fingerprint "$LINUX")
run scripts/apply-series
is "the series applies" "$status $out" "0 $tree"
is "every patch is in" "$(cat "$tree"/block/*.c | grep -c patched)" 3
check "the suite is in" cmp selftests/first.c "$tree/tools/testing/selftests/block/first.c"
check "and is a target" grep -qx 'TARGETS += block' "$tree/tools/testing/selftests/Makefile"
is "the user's tree is untouched" "$(fingerprint "$LINUX")" "$source_before"

one=$(mtime block/one.c) two=$(mtime block/two.c)
sed -i 's/^+20 patched/+20 changed/' patches/alpha/second.patch
run scripts/apply-series
check "a changed patch is applied again" grep -q changed "$tree/block/two.c"
check "its file is newer" test "$(mtime block/two.c)" != "$two"
is "other patched files keep their mtime" "$(mtime block/one.c)" "$one"

cp patches/beta/third.patch good.patch
sed -i 's/^ 37$/ other/' patches/beta/third.patch
refused "fuzz is refused" "beta/third.patch" scripts/apply-series
cp good.patch patches/beta/third.patch
check "a mended series applies" scripts/apply-series
is "and costs no recompiling" "$(mtime block/one.c)" "$one"

cp "$tree/block/one.c" one.c
echo mine >>"$tree/block/one.c"
refused "an edit in the build tree is not undone" "was edited" scripts/apply-series
cp one.c "$tree/block/one.c"

cp series good.series
{ printf '\357\273\277' && sed 's/$/ \r/' good.series; } >series
check "series may have a byte-order mark and CRLF" scripts/apply-series
echo alpha/none.patch >>series
refused "a missing patch is named" "alpha/none.patch does not exist" scripts/apply-series
: >series
refused "so is an emptied series" "series is empty" scripts/apply-series
cp good.series series

toy_kernel "$TAP_TMP/linux-6.12.2" 2 1
tar -C "$TAP_TMP" -czf newer.tar.gz linux-6.12.2
run env LINUX=newer.tar.gz scripts/apply-series
contains "a tarball replaces the source" "$status $err" "to Linux 6.12.2"
refused "a missing source" "does not exist" env LINUX=nowhere scripts/apply-series
refused "a folder that is no kernel" "not a Linux source" env LINUX=patches scripts/apply-series
refused "a file that is no tarball" "cannot unpack" env LINUX=series scripts/apply-series
check "a bad source leaves the tree" grep -q patched "$tree/block/one.c"
sed -i 's/PATCHLEVEL = 12/PATCHLEVEL = 1/' "$LINUX/Makefile"
refused "another kernel version" "is Linux 6.1.1" scripts/apply-series

git config --global user.name "Someone Else"
check "the selftests patch is current, whoever asks" scripts/selftests-patch --check
echo '/* more */' >>selftests/first.c
refused "a stale selftests patch" "does not match" scripts/selftests-patch --check
scripts/selftests-patch 2>/dev/null
check "generating it again mends that" scripts/selftests-patch --check
cp /bin/true selftests/first
refused "a build product in selftests/" "selftests/first is not text" scripts/selftests-patch

tap_done
