#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# qfind prints what find prints, in another order.
# shellcheck source=tools/libdiskorder/tests/common.sh
. "$(dirname "$0")/../../libdiskorder/tests/common.sh"

sorted_output() {
	{ as_user "$@" 2>/dev/null; echo "status $?"; } | tr '\0' '\001' | sed 's/\o001/ NUL\n/g' | sort
}

# like_find ARGUMENT...
like_find() {
	sorted_output find "$@" >wanted
	sorted_output qfind "$@" >got
	sorted_output qfind --order=tree-block "$@" >got-sorted
	same "$*" got wanted
	same "$*, sorted" got-sorted wanted
}

diskorder-mkfile scattered tree 70
mkdir -p tree/d1/a/b tree/Empty closed/shut
: >"$(printf 'tree/odd\377\nname')"
: >tree/.hidden
mkfifo tree/fifo
ln tree/d0/f0 tree/hard-link
ln -s d1 tree/symlink
ln -s nowhere tree/dangling
ln -s .. tree/d2/loop
for size in 1 512 513 1024 1025 1048577; do
	truncate -s $size tree/size-$size
done
for seconds in 30 90 150 80000 90000 200000 300000; do
	touch -d "$seconds seconds ago" tree/age-$seconds
done
chmod 600 tree/d1/f1
chmod 4755 tree/d1/f8
echo text >closed/unreadable
chmod 0 closed/shut closed/unreadable

set -f
while read -r expression; do
	# shellcheck disable=SC2086 # several words
	like_find tree $expression
done <<'END'
-mmin 1
-mmin 2
-mmin +1
-mmin -2

-print0
-type f -print0
-type d,l
-type p
-name f1*
-name *n
-name tree
-iname e*
-path */d1/*
-ipath TREE/D2*
-empty
-size 1
-size 2k
-size +1M
-size -1025c
-mtime 0
-mtime 1
-mtime +1
-mtime -1
-atime +0
-ctime -1
-newer tree/age-90000
-perm 600
-perm -4000
-perm /111
-links +1 -type f
-user root
! -uid 0
-maxdepth 0
-maxdepth 1
-mindepth 2 -maxdepth 2
-xdev
-name d1 -prune -o -print
-name d1 -prune
-not ( -type d -o -name f2* ) -a -true
-name f1 -o -name f2 -print
-name f1 -print -print
-false
END
set +f
like_find tree/d1/ tree/d2//
like_find tree/d1/ -name d1
like_find -name f3
like_find tree/symlink
like_find -H tree/symlink
like_find -L tree -type f
like_find -L tree -type l
like_find missing tree/d1
like_find closed

qfind --order=tree-inode tree -type f -name 'f*' | xargs stat -c %i >got
sort -n got >wanted
same "files come in the order that was asked for" got wanted
is "a directory comes before what it holds" "$(qfind --order=tree-inode tree/d? | awk \
	'{ seen[$0]; parent = $0; sub("/[^/]*$", "", parent) } parent != "tree" && !(parent in seen)')" ""
contains "a terminal gets names escaped" \
	"$(script -qec 'qfind tree -name "odd*"' /dev/null </dev/null)" 'odd\377\nname'

while IFS='|' read -r expression reason; do
	# shellcheck disable=SC2086 # several words
	run qfind tree $expression
	is "$expression is refused" "$status $out" "1 "
	contains "with the reason" "$err" "$reason"
done <<'END'
-name|argument must follow
-name a b|quotes
-type x|f, d, l
-size 1T|c, w, b
-perm u+x|octal
-mtime soon|whole number
-user no-such-user|no such user
-newer missing|No such file
( -true|never closed
-true )|closes nothing
-o -true|must come before
-true -o|must follow
-print -print0|mixed
-exec true ;|xargs
-true --order=none|before the paths
END
# shellcheck disable=SC2046 # many words
run qfind tree $(yes ! | head -n 20000) -true
contains "so is an endless expression" "$status $err" "1 qfind: the expression has more than"
tap_done
