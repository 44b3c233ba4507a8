#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# An ordinary user plays a file beside greedy readers: with ionice, and with libiobw.
# shellcheck source=tools/iobwd/tests/guest.sh
. "$(dirname "$0")/guest.sh"

FILM=$TAP_TMP/mnt/film

# plays IONICE-OPTION...: sets $out to the longest read after the first two seconds, in us
plays() {
	echo 1 >/proc/sys/vm/drop_caches
	as "$ANN" "$IONICE" "$@" "$CLIENT" play "$FILM"
}

bytes_reserved() {
	sed 's/bytes=\([0-9]*\).*/\1/' "/sys/block/$1/queue/iosched/bw_stats"
}

disk one cfq memory_backed=1
disk two cfq
must mke2fs -qF -t ext4 -N 64 -O ^has_journal -E nodiscard /dev/one 256M
mkdir "$TAP_TMP/mnt"
must mount /dev/one "$TAP_TMP/mnt"
must dd if=/dev/urandom of="$FILM" bs=1M count=8
sum=$(md5sum <"$FILM")
sync
restart_with "[default]" "rate = 4M"

as "$ANN" "$CLIENT" library 1048576 8388608 3145728 1 0
is "libiobw reserves, is refused, replaces, checks and releases" "$out" "ok has=1048576
EDQUOT has=1048576 fit=4194304
ok has=3145728
EINVAL has=3145728 fit=0
ok has=0"
as "$ANN" env IOBWD_SOCKET=/none "$CLIENT" library 1048576
is "with no daemon it fails for a user" "$out" "ECONNREFUSED has=0 fit=0"
run env IOBWD_SOCKET=/none "$CLIENT" library 1048576
is "and reserves directly for root" "$out" "ok has=1048576"

for who in "$ANN" env; do
	before=$(bytes_reserved one)
	as "$who" "$IONICE" --rate 1M --disk "$FILM" sh -c \
		"for file in /dev/two $FILM; do dd if=\$file of=/dev/null bs=64k count=4 iflag=direct; done"
	is "--disk FILE holds on the file's disk and no other, for user $($who id -u)" \
		"$status $(($(bytes_reserved one) - before >= 262144)) $(bytes_reserved two)" "0 1 0"
done
holds "$ANN" --rate 1M --file "$FILM"
between "--file narrows it to the file's 16384 sectors" \
	$((0 - ($(sed -n 's/.* areas=[0-9]*:\([0-9-]*\).*/\1/p' $LIST)))) 16384 100000

restart_with
for place in $(seq 25 25 400); do
	"$CLIENT" read /dev/one 200 $((place << 30)) >/dev/null &
done
plays -c best-effort
between "with no reservation a read waits for the others, in us" "$out" 10000 60000000
plays --rate 1M --buffer 4s
between "with --buffer, a reader that knows nothing of it never does" "$out" 0 10000

echo 1 >/proc/sys/vm/drop_caches
as "$ANN" sh -c "$BIN/iobw-example 1048576 $FILM | md5sum"
diag "$err"
is "iobw-example plays the file" "$out" "$sum"
contains "with no underrun" "$err" " refills, 0 underruns"
umount "$TAP_TMP/mnt"
tap_done
