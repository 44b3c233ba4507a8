#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Plain GNU tar and bsdtar, run by an ordinary user, restore the tree exactly.
# shellcheck source=tools/libdiskorder/tests/common.sh
. "$(dirname "$0")/../../libdiskorder/tests/common.sh"

# restore PROGRAM [ARGUMENT]...: archive.tar, into a new folder named restored
restore() {
	[ ! -d restored ] || { chmod -R u+rwx restored && rm -rf restored; }
	mkdir restored
	give_to_user restored
	program=$1
	shift
	run as_user "$program" -xf archive.tar -C restored "$@"
}

# restores NAME PROGRAM [ARGUMENT]...
restores() {
	name=$1
	shift
	restore "$@"
	{ snapshot restored && echo "$status $err"; } >got
	same "$name: $*" got wanted
}

expect() {
	{ snapshot source && echo "0 "; } >wanted
}

put() {
	printf '%s' "$3" | dd of="$1" bs=1 seek="$2" conv=notrunc status=none
}

mkdir source
diskorder-mkfile scattered source/tree 280
(
	cd source/tree || exit
	long=$(printf 'long-name-%.0s' $(seq 24))
	mkdir -p d1/a/b/c "d2/$long/$long" d3/private empty "$(printf 'd4/caf\303\251')"
	mv d0/f7 d1/a/b/c/
	mv d0/f14 "d2/$long/$long/$long"
	mv d0/f21 d3/private/
	mv d0/f28 "$(printf 'd4/caf\303\251/cafe\314\201')"
	mv d0/f35 "$(printf 'd4/not-utf-8-\377\376')"
	mv d0/f42 "$(printf 'd2/%s/\344\270\255' "$long")"
	mv d0/f49 "$(printf 'd5/new\nline \\ and "quotes"')"
	: >d5/empty-file
	ln d0/f0 d6/hard-link
	ln d4/not-utf* d6/link-to-odd-name
	ln -s f1 d1/beside
	ln -s "$long/$long" d2/long-target
	ln -s "$(printf 'caf\351')" d2/odd-target
	for dir in d0 d1 d1/a/b d2 d3; do
		ln -s ../d5 $dir/upward
		ln -s /absolute $dir/absolute
	done
	mkfifo d6/fifo
	put d5/leading-hole 3000000 end
	put d5/middle-hole 0 start
	put d5/middle-hole 3000000 end
	put d5/trailing-hole 0 start
	truncate -s 3000000 d5/trailing-hole d5/only-hole
	fallocate -l 100000 d5/fallocated
	put d5/fallocated 50000 unsynced
	chmod 400 d0/f0
	chmod 751 d1/f1
	find . -depth -type d -exec touch -d '2009-05-04 03:02:01.123456789' {} +
	chmod 555 . d1 d1/a/b/c d2 empty
	chmod 500 d1/a d4
	chmod 700 d3/private
)
give_to_user source
expect

for order in auto $ORDERS; do
	as_user qtar c --order="$order" -C source tree >archive.tar 2>/dev/null
	restores "$order" tar
	restores "$order" bsdtar
	case $order in
	none | dir-*) is "$order repeats no member" "$(tar tf archive.tar | sort | uniq -d)" "" ;;
	esac
done

qtar cf archive.tar --order=tree-inode -C source tree
changes=$(tar tf archive.tar | cut -d/ -f2 | uniq | wc -l)
check "the members of different directories are indeed interleaved" [ "$changes" -gt 100 ]
is "only directories are repeated" "$(tar tf archive.tar | sort | uniq -d | grep -v '/$')" ""
for program in tar bsdtar; do
	restores "with modes forced" "$program" -p
	LC_ALL=C.UTF-8
	restore "$program"
	LC_ALL=C
	is "$program is quiet in a UTF-8 locale" "$status $err" "0 "
	at_most "$program restores holes as holes" \
		"$(du -ck restored/tree/d5/*-hole | tail -n 1 | cut -f1)" 256
	restore "$program" tree/d1
	snapshot restored/tree | grep -a '\./d1' >got
	snapshot source/tree | grep -a '\./d1' >part
	same "$program restores one directory alone" got part
done

qtar cf archive.tar --order=tree-inode --memory=64k -C source .
restores "in batches, from ." tar
restores "in batches, from ." bsdtar
(cd source && find tree -print0) >list
qtar cf archive.tar --order=tree-inode -C source --null --no-recursion -T list
restores "from a list of every name" tar
restores "from a list of every name" bsdtar

# GNU tar remarks on all of these, so they are kept apart.
chmod -R u+w source
rm -rf source/tree
mkdir source/tree
for length in $(seq 90 102) $(seq 148 158); do
	name=$(printf "%0${length}d" 0)
	mkdir "source/tree/$name"
	touch "source/tree/$name/$(printf %099d 0)" "source/tree/$name/$(printf %0100d 0)"
done
touch -d 1960-01-01 source/tree/old
touch -d 2300-01-01 source/tree/future
put "$(printf 'source/tree/hole-\377')" 3000000 end
put "$(printf 'source/tree/hole-e\314\201')" 3000000 end
snapshot source >wanted
LC_ALL=C.UTF-8 qtar cf archive.tar -C source tree
for program in tar bsdtar; do
	restore "$program"
	snapshot restored >got
	same "$program restores distant times, odd sparse files, and names at ustar's limits" got wanted
	is "and succeeds" "$status" 0
done

rm -rf source/tree
diskorder-mkfile scattered source/tree 70
(
	cd source/tree || exit
	setfattr -n user.text -v 'two words' d0/f0 d1
	setfattr -n user.binary -v 0x000aff00 d0/f0
	setfattr -n user.empty d0/f7
	setfacl -m u:12345:r,g:0:rw d0/f0 d1/f1
	setfacl -m u:12345:rx,d:u:23456:rwx d1 d2
	ln -s ../d0 d2/upward
	chmod u-w d2
) || bail_out "$TAP_TMP has no extended attributes or ACLs"
give_to_user source

attributes() (
	cd "$1" && find tree ! -type l | sort | xargs getfattr -d -m '^user|^system' -e hex
)
attributes source >wanted-attributes
expect
qtar cf archive.tar --order=tree-inode -C source tree
restore tar
is "GNU tar passes over attributes quietly" "$status $err" "0 "
for command in 'tar -p --xattrs --acls' 'bsdtar -p'; do
	# shellcheck disable=SC2086 # several words
	restores "with attributes" $command
	attributes restored >got
	same "$command restores attributes and ACLs" got wanted-attributes
done
is "--no-xattrs and --no-acls leave them out" \
	"$(qtar c --no-xattrs --no-acls source | grep -ac SCHILY)" 0
tap_done
