#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# iobw top on a terminal, which a tmux server of our own provides.
# shellcheck source=tools/iobw/tests/sysroot.sh
. "$(dirname "$0")/sysroot.sh"

terminal() {
	tmux -S "$TAP_TMP/tmux" -f /dev/null "$@"
}

# shellcheck disable=SC2317 # called at exit
tap_cleanup() {
	terminal kill-server
}

# shows NAME PATTERN: sooner or later. Leaves the screen in $out.
shows() {
	for _ in $(seq 1200); do
		out=$(terminal capture-pane -p)
		if printf '%s\n' "$out" | grep -q "$2"; then
			pass "$1"
			return
		fi
		sleep 0.05
	done
	fail "$1" "$out"
}

# is_restored NAME: the shell's prompt, modes and screen are back
is_restored() {
	# shellcheck disable=SC2016
	terminal send-keys 'stty -g | cmp - "$MODES" && echo "restored $((count += 1))"' Enter
	restorations=$((${restorations:-0} + 1))
	shows "$1 gives the keyboard back" "restored $restorations\$"
	is "and the screen" "$(terminal display -p '#{alternate_on} #{cursor_flag} #{wrap_flag}')" "0 1 1"
}

wait_for_shell() {
	shows "$1" '^ready> *$'
}

disk sda cfq
put "$PROC/812/comm" "$ODD"
for id in $(seq 30); do
	reserve "$id" 812 sda 4096 0
done

export MODES="$TAP_TMP/modes" IOBW
terminal new-session -d -x 100 -y 12 "PS1='ready> ' sh -i" || bail_out "cannot start tmux"
# shellcheck disable=SC2016
terminal send-keys 'stty -g >"$MODES"; "$IOBW" top -d 1h' Enter
shows "it draws at once, and counts what does not fit" '^(25 more lines)'
says "the heading stays on the screen" "iobw top, every 3600 s; q quits DISK"
says "a name stays text" "$ODD_SHOWN"
terminal resize-window -x 30 -y 20
shows "it follows the window's size" '^(17 more lines)'
says "and long lines do not wrap" "iobw top, every"
terminal resize-window -x 100 -y 12

terminal send-keys C-z
wait_for_shell "^Z stops it"
is_restored "that"
terminal send-keys fg Enter
shows "fg draws again" 'q quits'
terminal send-keys C-c
wait_for_shell "^C ends it"
is_restored "that"

# shellcheck disable=SC2016
terminal send-keys '"$IOBW" top -d 50ms' Enter
shows "it starts again" 'q quits'
put "$PROC/4242/comm" newcomer
reserve 31 4242 sda 4096 5
shows "a new reservation that misses comes to the top" '^4242 .* 5  *5 ms  newcomer'
terminal send-keys q
wait_for_shell "q ends it"
is_restored "that"
tap_done
