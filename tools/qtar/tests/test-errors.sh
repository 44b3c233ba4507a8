#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# What goes wrong is reported with GNU tar's exit status, and the rest is archived.
# shellcheck source=tools/libdiskorder/tests/common.sh
. "$(dirname "$0")/../../libdiskorder/tests/common.sh"

# meanwhile COMMAND: runs it while qtar waits on a full pipe, in the middle of tree/big
# shellcheck disable=SC2317 # called through run
meanwhile() {
	rm -rf tree
	mkdir tree
	head -c 4000000 /dev/urandom >tree/big
	echo small >tree/small
	touch -d 2001-01-01 tree/big
	# The sort is by inode, so big gets the lower one.
	# shellcheck disable=SC2012 # plain names
	if [ "$(ls -i tree | sort -n | awk 'NR == 1 { print $2 }')" != big ]; then
		mv tree/big tree/swap && mv tree/small tree/big && mv tree/swap tree/small
		cp tree/small tree/big
	fi
	# The limit leaves no descriptor for opening small ahead of its turn.
	{ with_open_files 7 qtar c --order=dir-inode tree; echo $? >status; } |
		{ dd bs=4096 count=1 iflag=fullblock status=none && sh -c "$1" && cat; } >out.tar
	return "$(cat status)"
}

members() {
	tar tf out.tar | sort | xargs
}

run meanwhile :
is "left alone, it succeeds" "$status $err" "0 "
run meanwhile 'rm tree/small'
is "a file vanishes" "$status $err" "1 qtar: tree/small: File removed before we read it"
is "the rest is there" "$(members)" "tree/ tree/big"
run meanwhile 'echo more >>tree/big'
is "a file grows" "$status $err" "1 qtar: tree/big: file changed as we read it"
run meanwhile 'sleep 0.05; echo other 1<>tree/big'
is "a file is rewritten in place" "$status $err" "1 qtar: tree/big: file changed as we read it"
run meanwhile 'truncate -s 3000000 tree/big'
is "a file shrinks" "$status $err" \
	"1 qtar: tree/big: File shrank by 1000000 bytes; padding with zeros"
truncate -s 4000000 tree/big
check "its member is padded" sh -c 'tar xOf out.tar tree/big | cmp - tree/big'
is "and the next is sound" "$(members)" "tree/ tree/big tree/small"
echo secret >secret
run meanwhile 'ln -sf ../secret tree/small'
contains "a file becomes a symlink" "$status $err" "1 qtar: tree/small: It, or a directory"
is "which is not followed" "$(members)" "tree/ tree/big"

rm -rf tree
mkdir -p tree/closed
touch tree/open tree/unreadable tree/closed/file
diskorder-mkfile socket tree/socket 1
chmod 0 tree/closed tree/unreadable
for order in none tree-block; do
	as_user qtar c --order=$order tree >out.tar 2>messages
	is "$order: unreadable files give status 2" "$? $(members)" "2 tree/ tree/open"
	is "and are named" "$(grep -c -e 'closed: Cannot open: Permission denied' \
		-e 'unreadable: Cannot open: Permission denied' -e 'socket: socket ignored' messages)" 3
done
as_user qtar c --ignore-failed-read tree >out.tar 2>messages
is "unless that is waived" $? 0

mkdir own
run qtar cf own/out.tar own
is "its own output is skipped" "$status $err $(tar tf own/out.tar)" \
	"0 qtar: own/out.tar: file is the archive; not dumped own/"
qtar cz own >own/out.tar 2>/dev/null
is "also behind a compressor and a redirection" "$? $(tar tf own/out.tar)" "0 own/"

head -c 1000000 /dev/urandom >big
run qtar cf /dev/full own
is "a full disk" "$status $err" "2 qtar: /dev/full: Cannot write: No space left on device"
for source in own big; do
	run qtar czf /dev/full $source
	is "a full disk behind a compressor ($source)" "$status ${err##*qtar: }" \
		"2 gzip: ended with status 1"
done
run sh -c 'ulimit -f 100 && qtar cf out.tar big'
is "a limit on file size" "$status $err" "2 qtar: out.tar: Cannot write: File too large"
run qtar cf out.tar -I true big
is "a compressor that reads nothing" "$status $err" "2 qtar: out.tar: Cannot write: Broken pipe"

long=$(printf '%0200d' 0)
touch "own/$long"
run qtar cf out.tar --format=ustar own
contains "a name that ustar cannot hold" "$status $err" "2 qtar: own/$long: "
is "is all that is missing" "$(members)" "own/ own/out.tar"
tap_done
