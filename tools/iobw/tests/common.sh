# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2016,SC2034
# What iobw's tests share.
# shellcheck source=tools/lib/tap.sh
. "$(dirname "$0")/../../lib/tap.sh"

export LC_ALL=C
IOBW=$BIN/iobw
MIB=1048576
# A name that would act on a terminal, end a JSON string or run in a shell, and how it is shown
ODD=$(printf 'a\033[2J"\377$(b)'\''')
ODD_SHOWN='a\x1b[2J"\xff$(b)'\'

# json FILTER: of $out. jq is slow to start in a guest, so those tests use it sparingly.
json() {
	printf '%s\n' "$out" | jq -cr "$1"
}

# squeezed TEXT: on one line, with single blanks
squeezed() {
	printf '%s' "$1" | tr -s ' \n' '  '
}

# says NAME PART: $out holds it, wherever its lines break
says() {
	contains "$1" "$(squeezed "$out")" "$2"
}

# is_plain NAME: $out is printable ASCII
is_plain() {
	is "$1" "$(printf '%s' "$out" | tr -d ' -~\n' | wc -c)" 0
}

# values KEY: the strings that the JSON in $out has under it
values() {
	printf '%s\n' "$out" | grep -o "\"$1\":\"[^\"]*" | cut -d '"' -f 4 | tr '\n' ' ' | sed 's/ $//'
}

# judges NAME 'STATUS VERDICT [CODE]...' CHECK-ARGUMENT...
judges() {
	name=$1 wanted=$2
	shift 2
	run ${as:+"$as"} "$IOBW" check --json "$@"
	codes=$(values code)
	is "$name" "$status $(values verdict)${codes:+ $codes}$err" "$wanted"
}

# commands: those in the text in $out
commands() {
	printf '%s\n' "$out" | sed -n 's/^ \{11\}//p'
}

# as_user COMMAND...
as_user() {
	if [ "$(id -u)" -eq 0 ]; then
		/usr/bin/setpriv --reuid=65534 --regid=65534 --clear-groups "$@"
	else
		"$@"
	fi
}

[ -x "$IOBW" ] || bail_out "BIN must name the folder of built programs"
