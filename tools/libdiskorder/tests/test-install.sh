#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The installed library builds the example in its manual page.
# shellcheck source=tools/libdiskorder/tests/common.sh
. "$(dirname "$0")/common.sh"

prefix=$PWD/prefix

# shellcheck disable=SC2317 # called through check
make_library() {
	MAKEFLAGS='' make -C "$tools/libdiskorder" O="$PWD/build" CFLAGS=-O0 SANITIZE= \
		PREFIX="$prefix" "$@"
}

check "it installs" make_library install
sed -n '/^\.EX/,/^\.EE/ { /^\.E[XE]/d; s/\\e/\\/g; s/\\-/-/g; s/\\&//; p; }' \
	"$prefix/share/man/man3/diskorder.3" >example.c
flags=$(PKG_CONFIG_PATH="$prefix/lib/pkgconfig" pkg-config --cflags --libs diskorder)
# shellcheck disable=SC2086 # several words
check "the example links with the shared library" cc -Wall -Werror -o shared example.c $flags
check "and with the static one" \
	cc -o static example.c -I"$prefix/include" "$prefix/lib/libdiskorder.a"

mkdir -p tree/sub
printf 'one\ntwo\n' >tree/sub/file
is "the shared one runs" "$(LD_LIBRARY_PATH="$prefix/lib" ./shared tree)" "2 tree/sub/file"
is "the static one runs" "$(./static tree)" "2 tree/sub/file"

nm -D --defined-only "$prefix/lib/libdiskorder.so" | sed -n 's/.* T \([^@]*\).*/\1/p' | sort >exported
sed -n 's/^[a-z].*[ *]\(diskorder_[a-z_]*\)(.*/\1/p' "$prefix/include/diskorder.h" | sort >declared
same "it exports what the header declares, and no more" exported declared

check "it uninstalls" make_library uninstall
is "and leaves no file" "$(find "$prefix" ! -type d)" ""
tap_done
