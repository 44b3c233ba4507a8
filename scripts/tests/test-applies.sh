#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# scripts/check-series applies, with stand-ins for apt that serve toy kernels.
# shellcheck source=scripts/tests/sandbox.sh
. "$(dirname "$0")/sandbox.sh"

export ARCHIVE="$TAP_TMP/archive"
mkdir "$ARCHIVE" "$TAP_TMP/bin"
PATH=$TAP_TMP/bin:$PATH
cat >"$TAP_TMP/bin/apt-cache" <<'END'
#!/bin/sh
ls "$ARCHIVE" | sed 's/\(.*\)\.deb/linux-source-6.12 | \1 | file:archive Packages/'
END
cat >"$TAP_TMP/bin/apt-get" <<'END'
#!/bin/sh
for last; do :; done
case " $* " in
*' indextargets '*) printf '%s\n' 'Debian|file:main' 'Other|file:other' ;;
*' download '*) cp "$ARCHIVE/${last#*=}.deb" . ;;
esac
END
chmod +x "$TAP_TMP"/bin/*

# serve SUBLEVEL FIRST_LINE [COMMAND]: the command changes the tree
serve() {
	root=$TAP_TMP/package-$1
	toy_kernel "$root/linux-source-6.12" "$1" "$2"
	(cd "$root/linux-source-6.12" && eval "${3-}")
	install -d -m 755 "$root/deb" "$root/deb/DEBIAN"
	mkdir -p "$root/deb/usr/src"
	tar -C "$root" -cJf "$root/deb/usr/src/linux-source-6.12.tar.xz" linux-source-6.12
	printf '%s\n' 'Package: linux-source-6.12' "Version: 6.12.$1-1" 'Architecture: all' \
		'Maintainer: none' 'Description: a toy' >"$root/deb/DEBIAN/control"
	dpkg-deb -Znone -b "$root/deb" "$ARCHIVE/6.12.$1-1.deb" >/dev/null
}

run scripts/check-series applies
contains "with no source on offer, it fails" "$status $out" "1 FAIL applies
apt offers no linux-source-6.12"

serve 9 10
serve 20 5 'rm block/one.c'
serve 100 1
run scripts/check-series applies
is "offsets pass" "$status $(echo "$out" | tail -n 1)" "0 6 checks passed, 0 failed"
is "suites that the machine does not follow are asked, at its own mirror" \
	"$(cut -d' ' -f4,5 "$CFQ_BW_WORK/apt/sources.list" | xargs)" \
	"file:main bookworm-backports file:main trixie"
is "the oldest and the newest are taken, by number" \
	"$(echo "$out" | grep -o '6\.12\.[0-9]*' | uniq | xargs)" "6.12.9 6.12.100"

serve 101 1 "sed -i 's/^37\$/changed/' block/one.c"
run scripts/check-series applies
contains "a new version that needs fuzz fails by quilt" "$status $out" "FAIL applies: 6.12.101-1, by quilt"
contains "and by git am, which names the patch" "$out" "git am refuses patches/beta/third.patch"
is "with a failure status" "$status" 1
is "a download that is no longer needed goes" "$(cd "$CFQ_BW_WORK/debian" && echo *)" \
	"6.12.101-1 6.12.9-1"

serve 102 1 'mkdir tools/testing/selftests/block && echo >tools/testing/selftests/block/first.c'
run scripts/check-series applies
contains "so does one that has a file which the series adds" "$out" "FAIL applies: 6.12.102-1, by git am"
tap_done
