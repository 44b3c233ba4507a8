#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# common.mk's install and uninstall, with ionice as the example.
tools=$(dirname "$0")/../..
# shellcheck source=tools/lib/tap.sh
. "$tools/lib/tap.sh"

root="$TAP_TMP/staging area"

# shellcheck disable=SC2317 # called through check
make_ionice() {
	MAKEFLAGS='' make -C "$tools/ionice" O="$TAP_TMP/build" CFLAGS=-O0 SANITIZE= \
		DESTDIR="$root" PREFIX=/opt/cfq "$@"
}

installed() {
	(cd "$root" && find . -type f -printf '%m %p\n' | sort)
}

check "install builds what it needs" make_ionice install
is "it puts the program and its page, and no test program, under DESTDIR and PREFIX" \
	"$(installed)" "644 ./opt/cfq/share/man/man1/ionice.1
755 ./opt/cfq/bin/ionice"
check "the installed program runs" "$root/opt/cfq/bin/ionice" --version
check "uninstall succeeds" make_ionice uninstall
is "it leaves no file" "$(installed)" ""
tap_done
