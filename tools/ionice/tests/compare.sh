# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# Runs our ionice and util-linux's on the same command lines. Both must give the same
# stdout, stderr and exit status, and leave the same priorities in the kernel.
# shellcheck source=tools/ionice/tests/common.sh
. "$(dirname "$0")/common.sh"

THEIRS=/usr/bin
case $("$THEIRS/ionice" --version) in
"ionice from util-linux"*) ;;
*) bail_out "$THEIRS/ionice is not util-linux's" ;;
esac

start_target
A=$pid
start_target
B=$pid
# shellcheck disable=SC2034
THREAD=$(later_thread "$A")
all_threads=$(cd "/proc/$A/task" && echo *; cd "/proc/$B/task" && echo *)

# observe FOLDER LINE: all that can be seen of LINE when "ionice" is the one in FOLDER
# shellcheck disable=SC2086
observe() {
	"$THEIRS/ionice" -c 2 -n 6 -p $all_threads
	(PATH=$1:$PATH && eval "$2") </dev/null 2>"$TAP_TMP/stderr"
	echo "status $?, stderr:"
	cat "$TAP_TMP/stderr"
	"$THEIRS/ionice" -p $all_threads
}

# Compares each line of stdin.
compare() {
	while read -r line; do
		is "$line" "$(observe "$BIN" "$line")" "$(observe "$THEIRS" "$line")"
	done
}
