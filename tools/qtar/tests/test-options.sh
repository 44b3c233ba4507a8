#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The command line, held to GNU tar's where that has the option.
# shellcheck source=tools/libdiskorder/tests/common.sh
. "$(dirname "$0")/../../libdiskorder/tests/common.sh"

# like_tar ARGUMENT...: the same status, and the same members in any order
like_tar() {
	for program in tar qtar; do
		rm -f out.tar
		$program "$@" <list >/dev/null 2>&1
		{ echo "status $?" && tar tvPf out.tar 2>&1 | tr -s ' ' | sort -u; } >$program.members
	done
	same "$*" qtar.members tar.members
}

# refuses PART ARGUMENT...
refuses() {
	part=$1
	shift
	echo precious >old.tar
	run qtar "$@"
	contains "refused, and nothing is lost: $*" "$status $(cat old.tar) $err" "2 precious qtar: "
	contains "the message says why" "$err" "$part"
}

mkdir -p tree/src/lib tree/.git/objects other
for file in tree/src/main.c tree/src/main.o tree/src/lib/util.c tree/.git/HEAD tree/.gitignore \
	'tree/two words' other/file ./-dash; do
	echo "$file" >"$file"
done
ln -s src/main.c tree/link
printf 'tree/src\n\ntree/two words\n' >list
printf 'tree/link\0other\0' >list0
printf '*.o\nlib\n' >patterns

like_tar cf out.tar tree
like_tar -c --file=out.tar tree/ other//
like_tar cfC out.tar tree src
like_tar -cf out.tar -C tree src -C ../other file
like_tar -cf out.tar -C tree .
like_tar -cf out.tar "$PWD/other"
like_tar -cPf out.tar "$PWD/other"
like_tar -cf out.tar -C tree/src ../../other lib/../main.c
like_tar -cf out.tar -- -dash
like_tar -cf out.tar -T list
like_tar -cf out.tar -T - other
like_tar -cf out.tar -T /dev/null
like_tar -cf out.tar --null -T list0
like_tar -cf out.tar --no-recursion tree tree/src/main.c --recursion other
for pattern in '*.o' lib src/lib tree/src 'src/*.c' ./tree 'm?in.[co]' ib tree; do
	like_tar -cf out.tar --exclude="$pattern" tree other
done
like_tar -cf out.tar --exclude=src tree/src/lib other
like_tar -cf out.tar -X patterns tree
like_tar -cf out.tar --exclude-vcs tree
like_tar -chf out.tar -C tree link
like_tar -cf out.tar --numeric-owner tree
like_tar -cf out.tar --owner=ann:1234 --group=0 tree
like_tar -cf out.tar --owner=ann:4000000 --group=staff:262144 tree
like_tar -cSpf out.tar --format=gnu tree
like_tar -cf out.tar -H ustar tree
like_tar -cf out.tar missing other
like_tar -cf out.tar --ignore-failed-read missing other

printf '\357\273\277*.o\r\nlib \r\n' >windows-patterns
is "a pattern file may come from Windows" "$(qtar c -X windows-patterns tree | tar t | sort)" \
	"$(tar c -X patterns tree | tar t | sort)"

qtar cf plain.tar --order=none tree
for pair in gzip:-z:tgz bzip2:-j:tar.bz2 xz:-J:txz zstd:--zstd:tar.zst lzma:--lzma:tar.lzma; do
	program=${pair%%:*} suffix=${pair##*:} option=${pair#*:}
	qtar -c --order=none "${option%:*}" tree | $program -d >got
	same "${option%:*} uses $program" got plain.tar
	qtar caf "out.$suffix" --order=none tree && $program -d <"out.$suffix" >got
	same "so does -a for .$suffix" got plain.tar
done
qtar c -I 'gzip -1' --order=none tree | gzip -d >got
same "-I takes a command" got plain.tar
is "an archive is whole records" $(($(wc -c <plain.tar) % 10240)) 0
contains "--totals" "$(qtar c --totals tree 2>&1 >/dev/null)" "written: $(wc -c <plain.tar) "

: >"$(printf 'other/esc\033[2J\nline')"
tar cvf out.tar other | sort >wanted
qtar cvf out.tar other | sort >got
same "-v lists names as GNU tar does, escaped" got wanted
qtar cvf - other 2>&1 >out.tar | sort >got
same "on standard error if the archive takes standard output" got wanted

contains "a terminal shows progress" "$(script -qec 'qtar cf out.tar tree' /dev/null </dev/null)" \
	"$(find tree | wc -l) members, "
is "unless told not to" \
	"$(script -qec 'qtar cf out.tar --no-progress tree' /dev/null </dev/null)" ""
contains "but gets no archive" "$(script -qec 'qtar c tree' /dev/null </dev/null)" "terminal"

refuses "at least one file" cf old.tar
refuses "give -c" -f old.tar tree
refuses "only creates" xf old.tar
refuses "nowhere: Cannot open" cf old.tar -C nowhere tree
refuses "nothing: Cannot open" cf old.tar -T nothing
refuses "Is a directory" cf old.tar -T tree
refuses "no-such-zip: Cannot run" cf old.tar -I no-such-zip tree
refuses "Conflicting" czjf old.tar tree
refuses "tree-block" cf old.tar --order=random tree
refuses "--memory" cf old.tar --memory=1 tree
refuses "NAME:ID" cf old.tar --owner=no-such-user tree
refuses "needs an argument" cf
refuses "NUL" cf out.tar -T list0
tap_done
