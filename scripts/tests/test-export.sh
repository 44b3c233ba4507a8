#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# scripts/import-series and scripts/export-series.
# shellcheck source=scripts/tests/sandbox.sh
. "$(dirname "$0")/sandbox.sh"

edit=$CFQ_BW_WORK/edit
g() { git -C "$edit" "$@"; }
amend() {
	sed -i "$1" "$edit/block/one.c"
	g commit -qa --amend --no-edit
}

original=$(fingerprint series patches) patches=$(fingerprint patches)
check "import" scripts/import-series
is "a commit for each written patch" "$(g rev-list --count base..HEAD)" 3
run scripts/export-series
is "export changes no byte" "$status $(fingerprint series patches)" "0 $original"
g rebase -q --force-rebase base
run scripts/export-series
is "nor after a rebase" "$status $(fingerprint series patches)" "0 $original"

toy_kernel "$TAP_TMP/newer" 2 1
LINUX=$TAP_TMP/newer scripts/import-series "$TAP_TMP/other" >/dev/null 2>&1
run scripts/export-series "$TAP_TMP/other"
is "nor from another base version" "$status $(fingerprint series patches)" "0 $original"

g reset -q --hard base
scripts/export-series 2>/dev/null
is "dropped commits take their files along" "$(find patches -name '*.patch' | wc -l)" 1
g reset -q --hard 'HEAD@{1}'
scripts/export-series 2>/dev/null
is "patches written afresh are format-patch's, to the byte" "$(fingerprint patches)" "$patches"
sed -i 's/^# alpha/# About alpha/; s/^# beta/# About beta/' series

others=$(fingerprint series patches/alpha)
amend 's/40 patched/40 better/'
run scripts/import-series
contains "import keeps commits that were not exported" "$status $err" "1 import-series: $edit has"
scripts/export-series 2>/dev/null
check "an amended commit reaches its file" grep -q '^+40 better' patches/beta/third.patch
is "and no other" "$(fingerprint series patches/alpha)" "$others"

echo new >"$edit/block/new.c"
run scripts/export-series
contains "export notices a file that was not added" "$status $err" "block/new.c"
g add block/new.c
g commit -qm 'block: Add a file'
echo more >>"$edit/block/new.c"
g commit -qam 'block: more' -m 'Patch-file: gamma/more.patch'
scripts/export-series 2>/dev/null
is "new commits join the series, and comments stay" "$(sed 1,6d series | tr '\n' '|')" \
	"# About beta|beta/third.patch|beta/block-add-a-file.patch||# gamma|gamma/more.patch||\
# Generated|selftests/add-block-suite.patch|"
check "the result applies" scripts/apply-series

sed -i 's/^Why, /Because, /' patches/alpha/first.patch
scripts/export-series 2>/dev/null
check "a patch changed only here is kept" grep -q Because patches/alpha/first.patch

sed -i 's/^+more/+theirs/' patches/gamma/more.patch
amend 's/^50$/50 ours/'
before=$(fingerprint series patches)
run scripts/export-series
contains "a patch changed on both sides is named" "$err" patches/gamma/more.patch
is "and nothing is written" "$status $(fingerprint series patches)" "1 $before"
scripts/export-series --force 2>/dev/null
check "unless forced" grep -q '50 ours' patches/gamma/more.patch

check "import again" scripts/import-series
contains "brings in what changed here" "$(g log base..)" Because

head=$(g rev-parse HEAD)
sed -i 's/^-40$/-other/' patches/beta/third.patch
run scripts/import-series
contains "a patch that does not apply is named" "$err" "beta/third.patch does not apply"
is "and the tree stays as it was" "$status $(g rev-parse HEAD)" "1 $head"

run scripts/import-series "$TAP_TMP/author"
contains "someone's own git tree is left alone" "$status $err" "is not a tree that"

tap_done
