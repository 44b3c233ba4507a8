#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# scripts/run-guest: what goes in and out, and that no way to fail passes for success.
top=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=tools/lib/tap.sh
. "$top/tools/lib/tap.sh"

guest() { run "$top/scripts/run-guest" "$@"; }

# fails NAME REASON ARGUMENT...
fails() {
	name=$1 reason=$2
	shift 2
	guest "$@"
	contains "$name" "$status $(echo "$err" | tail -n 1)" "125 run-guest: $reason"
}

mkdir "$TAP_TMP/in put"
head -c 3000000 /dev/urandom >"$TAP_TMP/in put/data"
printf '#!/bin/sh\necho ours\n' >"$TAP_TMP/ionice"
chmod +x "$TAP_TMP/ionice"
guest --add "$TAP_TMP/in put:/in" --program "$TAP_TMP/ionice" --out "$TAP_TMP/out,1" --timeout 300 \
	-- 'nproc; timeout 9 env ionice; sleep 1000; cp /in/data /out; seq 20000; exit 7'
is "the status is the command's, 1,000 virtual seconds later" "$status" 7
is "so is the output, all of it" "$(echo "$out" | sed 1,2d | cksum)" "$(seq 20000 | cksum)"
is "one CPU, and our program beats busybox's" "$(echo "$out" | head -n 2 | xargs)" "1 ours"
check "files go in and come out" cmp "$TAP_TMP/in put/data" "$TAP_TMP/out,1/data"

guest --parallel -- nproc
is "--parallel gives two CPUs" "$status $out" "0 2"

fails "a missing CPU" "1 of 2 CPUs came up" --parallel --append maxcpus=1 -- true
fails "a kernel warning" "the kernel reported: WARNING:" -- 'echo "<4>WARNING: CPU: 0" >/dev/kmsg'
fails "a panic" "the kernel reported: Kernel panic" --append rdinit=/bin/false -- true
fails "a sudden end" "the guest died" -- 'reboot -f'
fails "a hang" "the guest hung" --timeout 5 -- 'while :; do :; done'
fails "a missing kernel" "there is no kernel" --kernel "$TAP_TMP/none" -- true
fails "a missing program" "program no-such-thing is not installed" --program no-such-thing -- true

tap_done
