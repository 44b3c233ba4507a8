#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# qdu prints what du prints, line for line.
# shellcheck source=tools/libdiskorder/tests/common.sh
. "$(dirname "$0")/../../libdiskorder/tests/common.sh"

# like_du ARGUMENT...
like_du() {
	{ as_user du "$@" 2>/dev/null; echo "status $?"; } >wanted
	{ as_user qdu "$@" 2>/dev/null; echo "status $?"; } >got
	{ as_user qdu --order=tree-block "$@" 2>/dev/null; echo "status $?"; } >got-sorted
	same "$*" got wanted
	# With -L, which of a directory's paths is listed depends on the order.
	[ "$1" = -L ] || same "$*, sorted" got-sorted wanted
}

diskorder-mkfile scattered tree 140
mkdir -p tree/d1/a/b tree/empty sizes closed/shut
for dir in d1 d1/a/b d2 d3 d4 d5 d6; do
	ln tree/d0/f0 tree/$dir/hard-link
done
head -c 300000 /dev/zero >tree/d1/a/large
truncate -s 5G tree/d2/sparse
: >"$(printf 'tree/odd\377\nname')"
ln -s ../d1 tree/d3/symlink
ln -s .. tree/d4/loop
ln -s tree/d1 link
ln -s nowhere dangling
for size in 0 1 999 1000 1001 1023 1024 1025 9950 10137 10138 10240 10241 999001 1047552 \
	1047553 1048575 1048577 10485759 1073741825; do
	truncate -s $size sizes/$size
done
chmod 0 closed/shut
printf 'tree/d2\0tree/d1\0' >list0
printf 'f1*\nd2\n' >patterns
diskorder-mkfile wide tree/wide 10500
mkdir tree/wide/x tree/wide/y tree/wide/z
ln tree/wide/file-5 tree/wide/y/link
# Until it is written back, a file's block count may change.
sync -f .

for options in '' -a -s -c -S -aS -l -al -h --si -k -m -0 -d0 -d1 '-ad1' --inodes '--inodes -h' \
	-B512 -BM -BKB -BKiB -B1k -B1MB -t100K -t-8K '-a --exclude=f1*' --exclude=d1/a -Xpatterns \
	-x -ab --apparent-size; do
	set -f
	# shellcheck disable=SC2086 # several words
	like_du $options tree
	set +f
done
like_du -bh -a sizes
like_du -b --si -a sizes
like_du -c tree/d2 tree/d1 tree
like_du -c tree tree/d1 tree
like_du -ac tree/d1/f1 tree/d1 tree/d1/f8
like_du -sc tree/d1/ tree/d2// link link/
like_du -H link dangling
like_du -L -a tree
like_du -L -l tree/d3
like_du -c --files0-from=list0
like_du -s
like_du missing tree/d1
like_du closed
for variable in DU_BLOCK_SIZE POSIXLY_CORRECT; do
	export "$variable=100"
	like_du tree/d1
	unset "$variable"
done

diskorder-mkfile deep deep 1000
du deep >wanted
with_open_files 10 qdu deep >got
same "a tree deeper than PATH_MAX" got wanted

for options in -as '-s -d1' -d-1 -dx -B0 -Bq -tx '--files0-from=list0 tree' --bogus; do
	# shellcheck disable=SC2086 # several words
	run qdu $options
	contains "$options is refused" "$status $out$err" "1 qdu: "
done
run sh -c 'qdu tree >/dev/full'
is "a full disk" "$status $err" "1 qdu: standard output: Cannot write: No space left on device"
tap_done
