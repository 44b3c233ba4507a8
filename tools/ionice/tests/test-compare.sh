#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Ours against util-linux's, on the host's kernel.
# shellcheck source=tools/ionice/tests/compare.sh
. "$(dirname "$0")/compare.sh"

for class in 0 1 2 3 5 7 8 9 none realtime best-effort idle; do
	for options in "" "-n 0" "-n 7" "-t -n 3"; do
		echo "ionice -c $class ${options:+$options }\$RAW"
	done
	echo "ionice -c $class ionice"
	echo "unprivileged ionice -c $class \$RAW"
done >"$TAP_TMP/lines"
grep -v -e '^#' -e '^$' "$(dirname "$0")/command-lines" >>"$TAP_TMP/lines" ||
	bail_out "no command lines to compare"
compare <"$TAP_TMP/lines"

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
