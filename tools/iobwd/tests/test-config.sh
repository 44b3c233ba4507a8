#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# iobwd.conf(5), through iobwd --check.
here=$(dirname "$0")
# shellcheck source=tools/lib/tap.sh
. "$here/../../lib/tap.sh"

export LC_ALL=C IOBWD_SOCKET="$TAP_TMP/no-daemon"
FILE=$TAP_TMP/iobwd.conf
SAMPLE='best_effort = 12.5%
measure = no
[user root]
share = 100%
[default]
rate = 20M
grants = 8
[group 44]
rate = 100Mbit
deadline = 50ms'
UNDERSTOOD='best_effort = 12.5%
measure = no

[default]
share = 50%
rate = 20 MiB/s
grants = 8
deadline = 1 ms

[user 0]
share = 100%
rate = 20 MiB/s
grants = 8
deadline = 1 ms

[group 44]
share = 50%
rate = 12.5 MB/s
grants = 8
deadline = 50 ms'

read_file() {
	run "$BIN/iobwd" --check --config "$FILE"
}

# reads_the_same NAME FILTER...
reads_the_same() {
	name=$1
	shift
	printf '%s\n' "$SAMPLE" | "$@" >"$FILE"
	read_file
	is "$name" "$status$err $out" "0 $UNDERSTOOD"
}

# refuses TEXT 'LINE: MESSAGE'
refuses() {
	printf '%b' "$1" >"$FILE"
	read_file
	contains "refuses: $2" "$status$out $err" "1 iobwd: $FILE:$2"
}

reads_the_same "sections take from [default], wherever that is" cat
reads_the_same "CRLF" sed 's/$/\r/'
reads_the_same "CR alone" tr '\n' '\r'
reads_the_same "a byte-order mark" sed '1s/^/\xef\xbb\xbf/'
reads_the_same "UTF-16" iconv -f UTF-8 -t UTF-16
reads_the_same "upper case" tr '[:lower:]' '[:upper:]'
reads_the_same "stray blanks" sed 's/[][ ]/ \t& /g; s/.*/\t & \n/'
reads_the_same "no-break spaces" sed 's/ /\xc2\xa0/g'
reads_the_same "no spaces" sed 's/ = /=/'
reads_the_same "quotes and comments" sed 's/= \(.*\)/= "\1" # why/; 1s/^/; first\n/'
reads_the_same "a dash for an underscore" tr _ -
reads_the_same "no last newline" head -c -1
reads_the_same "its own output" echo "$UNDERSTOOD"

: >"$FILE"
read_file
defaults=$out
run "$BIN/iobwd" --check --config "$here/../iobwd.conf"
is "the example holds the defaults" "$status $out" "0 $defaults"

refuses '\n\nspeed = 3\n' "3: unknown key 'speed'"
refuses '# a\r\n\r\n[default]\r\nshare = 50\r\n' "4: invalid share '50': it takes 0% to 100%"
refuses 'best_effort = 101%' "1: invalid best_effort '101%'"
refuses 'best_effort = 1,5%' "1: invalid best_effort '1,5%'"
refuses 'measure = maybe' "1: invalid measure 'maybe'"
refuses 'share = 5%' "1: share belongs in a section"
refuses '[default]\nmeasure = no' "2: measure belongs before the first section"
refuses '[default]\nrate = 3mb' "2: invalid rate '3mb'"
refuses '[default]\nrate = 20' "2: invalid rate '20': no grant is under 4 KiB/s"
refuses '[default]\nrate =' "2: invalid rate ''"
refuses '[default]\ngrants = -1' "2: invalid grants '-1'"
refuses '[default]\ngrants = 18446744073709551617' "2: invalid grants '18446744073709551617'"
refuses '[default]\ndeadline = 50' "2: invalid deadline '50'"
refuses '[default]\ngrants = 1\nGrants = 2' "3: grants is set on line 2 too"
refuses '[user 0]\n[user root]' "2: this section is on line 1 too"
refuses '[user no-such-user-here]' "1: there is no user 'no-such-user-here'"
refuses '[group]' "1: [group] needs a name or a number"
refuses '[users]' "1: a section is [default]"
refuses '[default' "1: a line that starts with [ must end with ]"
refuses '\nmeasure\n' "2: 'measure' is neither"
refuses '\nm\0e' "2: this is not text"
refuses '\033[2J = 1' "1: unknown key '\\x1b[2J'"
refuses "$(printf '%2000s' x | tr ' ' x)" "1: the line is longer"

rm "$FILE"
read_file
contains "a file that was named must exist" "$status $err" "1 iobwd: cannot read $FILE"
run "$BIN/iobwd" --status
is "--status says when no daemon listens" "$status $err" \
	"1 iobwd: iobwd is not listening at $IOBWD_SOCKET"
run "$BIN/iobwd" --check --status
is "two modes are a usage error" "$status" 2
tap_done
