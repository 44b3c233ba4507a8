#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# The installed completion, found by bash-completion's own loader.
tools=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=tools/lib/tap.sh
. "$tools/lib/tap.sh"

PATH=$BIN:$PATH
export XDG_DATA_DIRS=$TAP_TMP/prefix/share:/usr/share
# shellcheck source=/dev/null
. /usr/share/bash-completion/bash_completion
# It works only while readline is completing.
# shellcheck disable=SC2317
compopt() { :; }

# offers LINE: what Tab offers at its end
offers() {
	local COMP_LINE=$1 COMP_POINT=${#1} COMP_WORDS COMP_CWORD COMPREPLY=()
	read -ra COMP_WORDS <<<"${1//=/ = }"
	[[ $1 != *' ' ]] || COMP_WORDS+=('')
	COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
	__load_completion "${COMP_WORDS[0]}"
	"$(complete -p "${COMP_WORDS[0]}" | cut -d' ' -f3)" "${COMP_WORDS[0]}"
	printf '%s\n' "${COMPREPLY[@]}" | LC_ALL=C sort -u | xargs
}

# shellcheck disable=SC2317 # called through check
make_completion() {
	MAKEFLAGS='' make -C "$tools/completion" PREFIX="$TAP_TMP/prefix" "$@"
}

check "it installs" make_completion install
mkdir -p "$TAP_TMP/files/folder"
cd "$TAP_TMP/files" || exit
touch film.mkv

while IFS='|' read -r line wanted; do
	is "$line<Tab>" "$(offers "$line")" "$wanted"
done <<'CASES'
ionice -c b|best-effort bw
ionice --class=r|realtime
ionice -n |0 1 2 3 4 5 6 7
ionice --rate |
ionice --rate 3M --dea|--deadline
ionice --rate 3M qfin|qfind
ionice --class=bw -t qdu --sum|--summarize
iobw ch|check
iobw check fi|film.mkv
iobw map |load save show
iobw map show fi|film.mkv
iobwd --config fi|film.mkv
ionice --buffer 4s --file fi|film.mkv
blkview -f s|svg
blkview record sda -- qfin|qfind
qtar --order=tree|tree-block tree-inode
qtar -C f|folder
qtar -cz f|film.mkv folder
qfind . -max|-maxdepth
CASES
contains "ionice takes a list of processes" " $(offers "ionice -p 1 ") " " $$ "

for page in "$tools"/*/*.[18]; do
	name=$(basename "${page%.?}")
	offered=" $(offers "$name --") " missing=
	documented=$(sed -n '/^\.T[PQ]/ { n; s/\\-/-/g; p; }' "$page" | grep -oE -- '--[a-z][a-z0-9-]+')
	for option in $documented; do
		[[ $offered == *" $option "* ]] || missing+=" $option"
	done
	is "$name: every option in its manual is offered" "$missing" ""
done

check "it uninstalls" make_completion uninstall
is "and leaves no file" "$(find "$TAP_TMP/prefix" ! -type d)" ""
tap_done
