#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# A short run of fuzz.c, from a fixed seed. FUZZ_RUNS makes it longer.
here=$(dirname "$0")
# shellcheck source=tools/lib/tap.sh
. "$here/../../lib/tap.sh"

runs=${FUZZ_RUNS:-40000}
programs=$BIN/../fuzz/bin
seeds=$TAP_TMP

printf 'iobw/1 status' >"$seeds/status"
printf 'iobw/1 reserve rate=1048576 burst=65536 deadline_ns=200000000 buffer_ns=4000000000 %s' \
	'level=2 pid=7 reset_on_fork=1 areas=1:0-100,2:50-18446744073709551615' >"$seeds/request"
printf 'iobw/1 full wait_ns=1 fit_rate=4096 fit_deadline_ns=0\nno room' >"$seeds/reply"
printf 'best_effort=1.5%%\r\nmeasure="no"\n[default]\nrate=unlimited ;\n[user ann]\nshare=5%%\n%b' \
	'[group 7]\nrate=25Mbit\ngrants=3\ndeadline=1.5s\n' >"$seeds/settings"
iconv -f UTF-8 -t UTF-16 "$seeds/settings" >"$seeds/settings-utf16"

check "the fuzzer builds" env MAKEFLAGS= make -s -C "$here/.." O="$BIN/.." fuzz || tap_done
run "$programs/fuzz-iobwd" -seed=1 -runs="$runs" -verbosity=0 -print_final_stats=1 \
	-artifact_prefix="$programs/" "$seeds"
contains "no request, reply or settings make it fail" "status $status $err" "status 0 "
contains "in $runs runs" "$err" "number_of_executed_units: $runs"
tap_done
