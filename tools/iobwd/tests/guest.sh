# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=sh disable=SC2034
# What iobwd's guest tests share.
# shellcheck source=tools/lib/tap.sh
. "$(dirname "$0")/../../lib/tap.sh"

export LC_ALL=C IOBWD_SOCKET="$TAP_TMP/run/socket"
IONICE=$BIN/ionice
CLIENT=$BIN/iobwd-client
LIST=/proc/cfq_reservations
CONFIG=$TAP_TMP/iobwd.conf
LOG=$TAP_TMP/iobwd.log
# Each runs a command as that user, in the same process.
ANN="/usr/bin/setpriv --reuid=1001 --regid=1001 --groups=44"
BOB="/usr/bin/setpriv --reuid=1002 --regid=1002 --groups=44"
EVE="/usr/bin/setpriv --reuid=1003 --regid=1003 --clear-groups"
sleepers=

chmod 755 "$TAP_TMP"

# must COMMAND...: a step in building the rig
must() {
	"$@" >"$TAP_TMP/log" 2>&1 || bail_out "$*: $(cat "$TAP_TMP/log")"
}

# await COMMAND...: until it succeeds
await() {
	for _ in $(seq 300); do
		"$@" >/dev/null 2>&1 && return
		sleep 0.2
	done
	bail_out "waited in vain for: $*; $(cat "$LOG")"
}

# disk NAME SCHEDULER [ATTRIBUTE=VALUE]...: the simulated desktop disk, which anyone may read
disk() {
	name=$1 scheduler=$2 folder=/sys/kernel/config/nullb/$1
	shift 2
	must mkdir "$folder"
	for setting in rotational=1 profile=desktop size=476940 poll_queues=0 "$@" power=1; do
		echo "${setting#*=}" >"$folder/${setting%%=*}" || bail_out "cannot set $setting"
	done
	echo "$scheduler" >"/sys/block/$name/queue/scheduler" || bail_out "cannot select $scheduler"
	chmod 644 "/dev/$name"
}

# settings LINE...
settings() {
	printf '%s\n' "$@" >"$CONFIG"
}

# With no more privilege than its systemd unit gives it
start_daemon() {
	: >"$LOG"
	/usr/bin/setpriv --bounding-set=-all,+sys_nice --no-new-privs \
		"$BIN/iobwd" --config "$CONFIG" 2>>"$LOG" &
	daemon=$!
	await grep -q listening "$LOG"
}

# stop_daemon SIGNAL: sets $status
stop_daemon() {
	kill "-$1" "$daemon"
	status=0
	wait "$daemon" 2>/dev/null || status=$?
}

# restart_with LINE...: with no grants, and no memory of any
restart_with() {
	end_sleepers
	[ -z "${daemon:-}" ] || stop_daemon TERM
	settings "measure = no" "$@"
	start_daemon
}

# sleeper USER: sets $pid to a new process of that user's
sleeper() {
	$1 sleep 1000 &
	pid=$!
	sleepers="$sleepers $pid"
	await grep -qx sleep "/proc/$pid/comm"
}

end_sleepers() {
	for sleeper in $sleepers; do
		kill "$sleeper" 2>/dev/null && wait "$sleeper" 2>/dev/null
	done
	sleepers=
}

# as USER COMMAND...: as run does
as() {
	user=$1
	shift
	# shellcheck disable=SC2086 # several words
	run $user "$@"
}

# holds USER IONICE-OPTION...: the user asks for a new process of theirs, $pid
holds() {
	sleeper "$1"
	user=$1
	shift
	as "$user" "$IONICE" "$@" -p "$pid"
}

# rates: of all reservations, in MiB/s and in order
rates() {
	sed 's/^id=\([0-9]*\) .* rate=\([0-9]*\) .*/\1 \2/' $LIST | sort -u |
		awk '{ print $2 / 1048576 }' | sort -n | xargs
}

# counted_on DISK: how many reservations iobwd counts there
counted_on() {
	"$BIN/iobwd" --status | awk -v disk="$1" '$1 == disk { print $2 }'
}

# between NAME VALUE LOW HIGH
between() {
	diag "measured $2, allowed $3 to $4"
	check "$1" awk -v value="$2" "BEGIN { exit !(value != \"\" && value >= $3 && value <= $4) }"
}
