# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh
# What ionice's tests share.
# shellcheck source=tools/lib/tap.sh
. "$(dirname "$0")/../../lib/tap.sh"

export LC_ALL=C
# Never the machine's own daemon
export IOBWD_SOCKET=/nonexistent/iobwd
IONICE=$BIN/ionice
RAW=$BIN/ioprio-raw
targets=

# Above the kernel's PID_MAX_LIMIT, so never a process.
# shellcheck disable=SC2034
NO_PID=5000000

tap_cleanup() {
	for target in $targets; do
		kill "$target"
	done
}

# Sets $pid to a new process of four threads, which leads a group.
start_target() {
	start_target_under env
}

# start_target_under WRAPPER...
start_target_under() {
	pid=$("$@" "$BIN/idle-threads") || bail_out "cannot start a process to act on"
	targets="$targets $pid"
}

# thread_priorities PID: "COUNT PRIORITY" for each priority among its threads
thread_priorities() {
	for task in "/proc/$1/task/"*; do
		"$RAW" "${task##*/}"
	done | sort | uniq -c | sed 's/^ *//'
}

# later_thread PID: one of its threads, but not the first
later_thread() {
	for task in "/proc/$1/task/"*; do
		[ "${task##*/}" = "$1" ] || echo "${task##*/}"
	done | head -n 1
}

# unprivileged COMMAND...: keeps the uid, so that root can still reach $BIN
unprivileged() {
	if [ "$(id -u)" -eq 0 ]; then
		/usr/bin/setpriv --bounding-set=-all --inh-caps=-all "$@"
	else
		"$@"
	fi
}

# refuses NAME MESSAGE IONICE-COMMAND...: it explains, and runs a command only under -t
refuses() {
	name=$1 message=$2
	shift 2
	run "$@" echo ran
	is "$name: fails, and does not run the command" "$status:$out" 1:
	contains "$name: says why" "$err" "$message"
	explanation=$err
	run "$@" -t "$RAW"
	is "$name: with -t, still says why and runs it unchanged" \
		"$status:$out:$err" "0:$("$RAW"):$explanation"
}

[ -x "$IONICE" ] || bail_out "BIN must name the folder of built programs"
