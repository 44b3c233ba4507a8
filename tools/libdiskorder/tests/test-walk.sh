#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# What a walk promises on any file system.
# shellcheck source=tools/libdiskorder/tests/common.sh
. "$(dirname "$0")/common.sh"

paths() {
	awk -v kind="$1" '$1 == kind { print $NF }' trace | sort
}

# A directory is entered before, and left after, all that it holds.
misnested() {
	awk '{ parent = $NF; nested = sub("/[^/]*$", "", parent) }
	     nested && !open[parent] { print }
	     $1 == "enter" { open[$NF] = 1 }
	     $1 == "leave" { open[$NF] = 0 }' trace
}

# How often reading moves from one directory to another.
directory_changes() {
	awk -F/ '/^read/ { changes += $2 != last; last = $2 } END { print changes }' trace
}

diskorder-mkfile scattered tree 2000
mkdir -p tree/d1/a/b
ln -s .. tree/d1/a/up
mkfifo tree/fifo
find tree | sort >all
find tree -type f | sort >files
find tree -type d | sort >directories

for order in auto $ORDERS; do
	diskorder-trace --order="$order" tree >trace 2>/dev/null
	paths visit >visited
	paths read >was-read
	paths leave >left
	same "$order visits each entry once" visited all
	same "$order reads each file once" was-read files
	same "$order leaves each directory once" left directories
	is "$order nests its callbacks" "$(misnested)" ""
	case $order in
	none | dir-*) is "$order takes a directory at a time" "$(directory_changes)" 7 ;;
	tree-inode) is "$order reads all by inode" "$(descents read 3 <trace)" 0 ;;
	esac
done
diskorder-trace --order=dir-inode tree >trace
at_most "dir-inode sorts each directory" "$(descents read 3 <trace)" 6
diskorder-trace --order=none tree/d0 | awk '$1 == "read" { print $NF }' >got
find tree/d0 -type f >wanted
same "none keeps the order of the listing" got wanted

diskorder-trace --order=tree-inode --memory=64k tree >trace
paths read >was-read
same "under a memory cap each file is still read" was-read files
most=$(awk '$1 == "read" && $5 > most { most = $5 } END { print most }' trace)
at_most "the cap holds, give or take one listing" "$most" 700
check "and batches are as large as it allows" [ "$most" -gt 300 ]

diskorder-trace --skip='visit tree/d1' tree >trace
is "visit can leave a directory out" "$(grep -c ' tree/d1' trace)" 1
diskorder-trace --skip='enter tree/d1' tree >trace
is "so can enter, and leave still follows" "$(grep ' tree/d1' trace | cut -d' ' -f1 | xargs)" \
	"visit enter leave"
run diskorder-trace --order=tree-inode --at='enter tree/d3' tree
is "a callback can stop the walk" "$status $err" "1 diskorder-trace: Operation canceled"
lacks "after which nothing is read" "$out" "read "
run diskorder-trace --follow tree
is "a symlink loop is reported" "$status $err" \
	"1 diskorder-trace: tree/d1/a/up: Leads back to a directory above it"

diskorder-mkfile deep deep 1500
for order in none tree-block; do
	with_open_files 10 diskorder-trace --order=$order deep >trace 2>/dev/null
	is "$order goes past PATH_MAX with ten descriptors" "$? $(grep -c '^read' trace)" "0 1500"
done

# swap ORDER EVENT LIMIT: at EVENT, inside/sub becomes a symlink to a tree with the same names
swap() {
	rm -rf inside outside moved
	mkdir inside
	diskorder-mkfile scattered inside/sub 70
	mkdir -p inside/sub/d0/a/b inside/sub/d1/a/b
	diskorder-mkfile scattered outside 70
	find outside -type f -exec truncate -s 12345 {} +
	run with_open_files "$3" diskorder-trace --order="$1" --at="$2" \
		--run='mv inside/sub moved && ln -s ../outside inside/sub' inside
	is "$1, swap at $2, $3 descriptors: it happened, and nothing outside is read" \
		"$(readlink inside/sub) $(echo "$out" | awk '$1 == "read" && $4 == 12345')" "../outside "
}
for order in none tree-block; do
	swap $order 'visit inside/sub' 1024
	contains "the swap is reported" "$err" "inside/sub: It, or a directory above it, was replaced"
	swap $order 'enter inside/sub/d3' 1024
	swap $order 'enter inside/sub' 7
	contains "so is one that is met on reopening a directory" "$err" "was replaced"
done

mkdir small
echo text >small/file
run timeout 60 diskorder-trace --at='visit small/file' \
	--run='rm small/file && mkfifo small/file' small
contains "a file that becomes a FIFO is reported, and does not block" "$status $err" \
	"1 diskorder-trace: small/file: It, or"

diskorder-mkfile wide wide 50000
peak() {
	diskorder-time diskorder-trace --order=tree-inode "$@" | sed 's/.*kib=//'
}
idle=$(peak small)
# AddressSanitizer has its own ideas of how much to allocate.
if ! grep -q __asan_init "$BIN/diskorder-trace"; then
	at_most "a waiting file costs at most 200 bytes" $((($(peak wide) - idle) * 1024 / 50000)) 200
	at_most "a cap of 1 MiB holds in one huge directory" $(($(peak --memory=1M wide) - idle)) 1536
fi
tap_done
