#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# scripts/guest/sanitized: a test that ignores a program's errors cannot hide a sanitizer's.
top=$(cd "$(dirname "$0")/../.." && pwd)
# shellcheck source=tools/lib/tap.sh
. "$top/tools/lib/tap.sh"

cc -fsanitize=address,undefined -fno-sanitize-recover=all -o "$TAP_TMP/faulty" -x c - <<'EOF'
#include <limits.h>
#include <stdlib.h>

int main(int argc, char **argv)
{
	char *byte = calloc(1, 1);

	exit(argv[1][0] == 'i' ? INT_MAX - 1 + argc : byte[atoi(argv[1])] + 3);
}
EOF

# The leak check needs ptrace(), which a container may forbid.
sanitized() { run env LSAN_OPTIONS=detect_leaks=0 "$top/scripts/guest/sanitized" "$@"; }
# shellcheck disable=SC2016 # the inner shell expands them
careless() { sanitized sh -c '"$0" "$1" 2>/dev/null; true' "$TAP_TMP/faulty" "$1"; }

sanitized "$TAP_TMP/faulty" 0
is "with no report, the status is the test's" "$status $out" "3 "
careless 1
is "a read past the end fails the test" "$status" 99
contains "and is shown" "$out" heap-buffer-overflow
careless integer
is "so does undefined behaviour" "$status" 99
contains "and is shown" "$out" add_overflow

tap_done
