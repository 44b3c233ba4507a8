# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# What the tests of libdiskorder, qtar, qdu and qfind share. They run in $TAP_TMP.

tools=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=tools/lib/tap.sh
. "$tools/lib/tap.sh"

# A copy, since an ordinary user may not be able to reach the build.
chmod 755 "$TAP_TMP"
mkdir -m 755 "$TAP_TMP/bin" "$TAP_TMP/work"
(cd "${BIN:?}" && cp qtar qdu qfind diskorder-* "$TAP_TMP/bin") || bail_out "no programs in $BIN"
cd "$TAP_TMP/work" || exit 1
export PATH="$TAP_TMP/bin:$PATH" LC_ALL=C
umask 022

# shellcheck disable=SC2034
ORDERS="none dir-inode tree-inode dir-block tree-block"

# shellcheck disable=SC2317 # called at exit
tap_cleanup() {
	cd / && chmod -R u+rwx "$TAP_TMP" 2>/dev/null
}

# as_user COMMAND...: without root's powers
as_user() {
	if [ "$(id -u)" = 0 ]; then
		/usr/bin/setpriv --reuid=65534 --regid=65534 --clear-groups "$@"
	else
		"$@"
	fi
}

# give_to_user PATH...
give_to_user() {
	[ "$(id -u)" != 0 ] || chown -hR 65534:65534 "$@"
}

# with_open_files LIMIT COMMAND...
with_open_files() (
	# shellcheck disable=SC3045 # dash, bash and busybox have it
	ulimit -n "$1" && shift && "$@"
)

# same NAME FILE FILE: they are equal, and not empty
same() {
	if [ -s "$2" ] && cmp -s "$2" "$3"; then
		pass "$1"
	else
		fail "$1" "$(diff -a "$2" "$3" | head -n 20 | cut -c -200)"
	fi
}

# at_most NAME NUMBER LIMIT
at_most() {
	if [ "$2" -le "$3" ]; then
		pass "$1"
	else
		fail "$1" "got $2, allowed $3"
	fi
}

# descents KIND COLUMN <TRACE: how often that column of diskorder-trace's lines goes down
descents() {
	awk -v kind="$1" -v column="$2" \
		'$1 == kind { down += seen++ && $column + 0 < last; last = $column + 0 }
		 END { print seen ? down : "no such lines" }'
}

# snapshot DIRECTORY: all that a restore must get right, but for owners and attributes
snapshot() (
	cd "$1" || exit
	{
		find . -mindepth 1 ! -type d -printf '%p %y %m %T@ %n %s %l\n'
		find . -mindepth 1 -type d -printf '%p %y %m %T@\n'
		find . -type f -exec cksum {} +
	} | sort
)

# In a guest: new_disk NAME ATTRIBUTE=VALUE... makes /dev/NAME, which stores its data
new_disk() {
	disk_folder=/sys/kernel/config/nullb/$1
	shift
	mkdir "$disk_folder"
	for setting in memory_backed=1 submit_queues=1 poll_queues=0 "$@" power=1; do
		echo "${setting#*=}" >"$disk_folder/${setting%%=*}" || bail_out "cannot set $setting"
	done
}

# In a guest
drop_caches() {
	sync
	echo 3 >/proc/sys/vm/drop_caches
}
