#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# Files and trees past the usual limits.
# shellcheck source=tools/libdiskorder/tests/common.sh
. "$(dirname "$0")/../../libdiskorder/tests/common.sh"

diskorder-mkfile extents many 200000
is "GNU tar gets back a file with 200,000 extents" \
	"$(qtar c --order=tree-block many | tar xO | cksum)" "$(cksum <many)"
check "bsdtar too" sh -c 'qtar c --order=tree-block many | bsdtar xOf - | cmp - many'
rm many

truncate -s 100G huge
echo end >>huge
qtar cf huge.tar huge
mkdir restored
tar xf huge.tar -C restored
is "a hole of 100 GiB takes one record" "$(wc -c <huge.tar)" 10240
is "and is restored" "$(stat -c %s restored/huge) $(tail -c 4 restored/huge)" "107374182404 end"

diskorder-mkfile deep deep 1000
find deep | sort >wanted
for order in none tree-block; do
	with_open_files 12 qtar c --order=$order deep | tar t | sed 's,/$,,' | sort -u >got
	same "$order archives a tree deeper than PATH_MAX" got wanted
done
tap_done
