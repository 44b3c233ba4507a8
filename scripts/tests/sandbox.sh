# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# A checkout of its own for a test, with our scripts, three small patches and a toy kernel.

top=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=tools/lib/tap.sh
. "$top/tools/lib/tap.sh"

export CFQ_BW_WORK="$TAP_TMP/work" LINUX="$TAP_TMP/linux" GIT_CONFIG_GLOBAL="$TAP_TMP/gitconfig"
printf '[user]\nname = A Tester\nemail = tester@example.org\n' >"$GIT_CONFIG_GLOBAL"

# toy_kernel FOLDER SUBLEVEL FIRST_LINE: later versions have more lines before those we patch
toy_kernel() {
	mkdir -p "$1/block" "$1/tools/testing/selftests"
	printf 'VERSION = 6\nPATCHLEVEL = 12\nSUBLEVEL = %s\n' "$2" >"$1/Makefile"
	printf '/*\n!/debian/\n' >"$1/.gitignore"
	: >"$1/Kconfig"
	seq "$3" 60 | tee "$1/block/one.c" >"$1/block/two.c"
	{
		echo '# SPDX-License-Identifier: GPL-2.0'
		printf 'TARGETS += %s\n' acct alsa amd-pstate arm64 bpf breakpoints cachestat cgroup
	} >"$1/tools/testing/selftests/Makefile"
}

# toy_patch NAME FILE LINE MESSAGE
toy_patch() {
	sed -i "s/^$3\$/$3 patched/" "$TAP_TMP/author/block/$2"
	git -C "$TAP_TMP/author" commit -qam "$4"
	mkdir -p "patches/${1%/*}"
	git -C "$TAP_TMP/author" format-patch -1 --stdout --zero-commit --no-signature \
		--no-numbered --keep-subject >"patches/$1"
}

# fingerprint PATH...: changes with any file's name or content
fingerprint() {
	find "$@" -type f -exec sha256sum {} + | sort | sha256sum
}

toy_kernel "$LINUX" 1 10
cp -R "$LINUX" "$TAP_TMP/author"
git -C "$TAP_TMP/author" init -q
git -C "$TAP_TMP/author" add -Af
git -C "$TAP_TMP/author" commit -qm base

mkdir -p "$TAP_TMP/a checkout/selftests"
cd "$TAP_TMP/a checkout" || exit
cp -R "$top/scripts" .
echo 'int main(void) { return 0; }' >selftests/first.c
toy_patch alpha/first.patch one.c 20 "$(printf 'block: first\n\nWhy, für alle.\n\nFixes: nothing')"
toy_patch alpha/second.patch two.c 20 '[RFC] block: second, with no body'
toy_patch beta/third.patch one.c 40 "$(printf 'block: third\n\nWhy.')"
cat >series <<'SERIES'
# Base: a toy

# About alpha
alpha/first.patch
alpha/second.patch

# About beta
beta/third.patch

# Generated
SERIES
scripts/selftests-patch 2>/dev/null || bail_out "cannot generate the selftests patch"
