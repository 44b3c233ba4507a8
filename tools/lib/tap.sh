# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# TAP for shell tests, in dash and busybox sh. Source it, make checks, and end with tap_done:
#
#	. "$(dirname "$0")/../../lib/tap.sh"
#	run "$BIN/ionice" -c 9x true
#	is "a bad class fails" "$status" 1
#	contains "and is named" "$err" "9x"
#	tap_done
#
# $TAP_TMP is an empty folder that is removed at exit, after tap_cleanup, which a test may redefine.

tap_count=0
tap_failures=0
tap_private=$(mktemp -d) || exit 1
TAP_TMP=$(mktemp -d) || exit 1

tap_cleanup() { :; }
trap 'tap_cleanup; rm -rf "$TAP_TMP" "$tap_private"' EXIT
trap 'exit 1' HUP INT TERM

# diag TEXT...: a comment, of any number of lines
diag() {
	printf '%s\n' "$@" | sed 's/^/# /'
}

# pass NAME
pass() {
	tap_count=$((tap_count + 1))
	printf 'ok %d - %s\n' "$tap_count" "$1"
}

# fail NAME [DETAIL]...
fail() {
	tap_count=$((tap_count + 1))
	tap_failures=$((tap_failures + 1))
	printf 'not ok %d - %s\n' "$tap_count" "$1"
	shift
	[ $# -eq 0 ] || diag "$@"
	return 1
}

# run COMMAND...: sets $out, $err and $status
# shellcheck disable=SC2034
run() {
	status=0
	out=$("$@" 2>"$tap_private/err") || status=$?
	err=$(cat "$tap_private/err")
}

# check NAME COMMAND...: the command succeeds
check() {
	tap_name=$1
	shift
	if "$@" >"$tap_private/log" 2>&1; then
		pass "$tap_name"
	else
		fail "$tap_name" "status $? from: $*" "$(cat "$tap_private/log")"
	fi
}

# is NAME GOT WANTED
is() {
	if [ "$2" = "$3" ]; then
		pass "$1"
	else
		fail "$1" "got:    $2" "wanted: $3"
	fi
}

# contains NAME TEXT PART
contains() {
	case $2 in
	*"$3"*) pass "$1" ;;
	*) fail "$1" "got:     $2" "without: $3" ;;
	esac
}

# lacks NAME TEXT PART
lacks() {
	case $2 in
	*"$3"*) fail "$1" "got:  $2" "with: $3" ;;
	*) pass "$1" ;;
	esac
}

# bail_out REASON: the test cannot go on
bail_out() {
	printf 'Bail out! %s\n' "$1"
	exit 1
}

# Prints the plan and exits, with 1 if a check failed or none was made.
tap_done() {
	echo "1..$tap_count"
	exit $((tap_failures > 0 || tap_count == 0))
}
