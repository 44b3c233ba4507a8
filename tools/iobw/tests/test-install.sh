#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The udev rule is installed where udev does not look, and iobw check says how to enable it.
# shellcheck source=tools/iobw/tests/sysroot.sh
. "$(dirname "$0")/sysroot.sh"

RULE=/opt/cfq/share/cfq-bw/70-cfq.rules
UNIT=/opt/cfq/lib/systemd/system/iobw-map@.service

# shellcheck disable=SC2317 # called through check
make_iobw() {
	MAKEFLAGS='' make -C "$(dirname "$0")/.." O="$TAP_TMP/build" CFLAGS=-O0 SANITIZE= \
		DESTDIR="$IOBW_SYSROOT" PREFIX=/opt/cfq "$@"
}

installed() {
	(cd "$IOBW_SYSROOT" && find . -type f ! -path './sys/*' ! -path './proc/*' -printf '%m %p\n' | sort)
}

check "install succeeds" make_iobw install
is "with the program, its page, the unit and the rule" "$(installed)" "644 .$UNIT
644 .$RULE
644 ./opt/cfq/share/man/man1/iobw.1
755 ./opt/cfq/bin/iobw"
check "the unit runs that program" grep "^ExecStop=-/opt/cfq/bin/iobw map save" "$IOBW_SYSROOT$UNIT"

IOBW=$IOBW_SYSROOT/opt/cfq/bin/iobw
disk sda bfq
mounted sda ext4 sda
run "$IOBW" check "$MNT/sda"
says "check tells how to enable the rule" "ln -s $RULE /etc/udev/rules.d/70-cfq.rules"
put "$IOBW_SYSROOT/etc/udev/rules.d/70-cfq.rules" ""
judges "until that is done" "1 no scheduler" "$MNT/sda"
rm -r "${IOBW_SYSROOT:?}/etc"

check "uninstall succeeds" make_iobw uninstall
is "and leaves no file" "$(installed)" ""
tap_done
