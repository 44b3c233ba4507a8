#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# The two ways to install the programs, each tried in a guest: the package, and make install
# from a clone.
top=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=tools/lib/tap.sh
. "$top/tools/lib/tap.sh"

cd "$TAP_TMP" || exit
unset MAKEFLAGS SANITIZE

listing() {
	(cd "$1" && find . ! -type d | sort)
}

check "the packages build, and lintian has no complaint" \
	env DEB_BUILD_OPTIONS=noopt "$top/scripts/build-deb" debs || bail_out "no packages"

# shellcheck disable=SC2317 # called through check
make_in_clone() {
	make -C clone CFLAGS=-O0 DESTDIR="$TAP_TMP/staged" "$@"
}
check "the repository can be cloned" git clone -q --depth=1 "file://$top" clone
check "make install works there" make_in_clone install || bail_out "nothing to boot"
cp -a staged installed
check "so does make uninstall" make_in_clone uninstall
is "which leaves no file" "$(listing staged)" ""
rm -rf clone

# The host's own ionice, as a package that the guest's dpkg can install and upgrade.
mkdir -p util-linux/DEBIAN
printf '%s\n' 'Package: util-linux' 'Version: 1' 'Architecture: all' 'Maintainer: none' \
	'Description: ionice alone' >util-linux/DEBIAN/control
install -D "$(dpkg-divert --truename /usr/bin/ionice)" util-linux/usr/bin/ionice
for file in man/man1/ionice.1.gz bash-completion/completions/ionice; do
	echo util-linux | install -D -m 644 /dev/stdin "util-linux/usr/share/$file"
done
chmod -R go+rX,go-w,a-s util-linux
dpkg-deb --root-owner-group -Znone -b util-linux util-linux.deb >/dev/null

# An emulated CPU is slow to decompress.
dpkg-deb -R debs/cfq-bw_*.deb unpacked
dpkg-deb --root-owner-group -Znone -b unpacked cfq-bw.deb >/dev/null

set -- --add installed/usr/local:/staged --add "$top/tools/lib/tap.sh:/tap.sh" \
	--add "$top/scripts/tests/install-in-guest.sh:/test" --program "$top/scripts/guest/make-disk" \
	--add util-linux.deb:/util-linux.deb --add cfq-bw.deb:/cfq-bw.deb
for program in dpkg dpkg-deb dpkg-divert dpkg-split find start-stop-daemon tar; do
	set -- "$@" --program "$program"
done
run "$top/scripts/run-guest" "$@" /test
while read -r line; do
	case $line in
	'ok '*) pass "${line#* - }" ;;
	'not ok '*) fail "${line#* - }" ;;
	*) diag "$line" ;;
	esac
done <<END
$out
END
is "the guest's checks ran to their end" "$status$err" 0
tap_done
