#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Ours against util-linux's, on the host's kernel.
# shellcheck source=tools/ionice/tests/compare.sh
. "$(dirname "$0")/compare.sh"

compare_all

options_in_help() {
	"$1" --help | sed -n 's/^ *\(\(-., \)\?--[a-z-]*\).*/\1/p'
}

options_in_help "$IONICE" >"$TAP_TMP/ours"
options_in_help "$THEIRS/ionice" >"$TAP_TMP/theirs"
check "util-linux's help lists options" test -s "$TAP_TMP/theirs"
is "ours lists them all" "$(grep -vxFf "$TAP_TMP/ours" "$TAP_TMP/theirs")" ""

sed 's/\\-/-/g' "$(dirname "$0")/../ionice.1" >"$TAP_TMP/page"
is "the man page has every option in our help" "$(sed 's/.* //' "$TAP_TMP/ours" |
	while read -r option; do grep -qF -e "$option" "$TAP_TMP/page" || echo "$option"; done)" ""
tap_done
