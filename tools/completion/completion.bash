# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Completion for every program of cfq-bw. Options and subcommands are read from its --help.

_cfq_bw_offer() {
	mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$*" -- "$cur")
}

_cfq_bw_disks() {
	local disks=(/sys/block/*)
	if [[ $cur == /* ]]; then
		_cfq_bw_offer "${disks[@]/#\/sys\/block//dev}"
	else
		_cfq_bw_offer "${disks[@]##*/}"
	fi
}

# Prints the name that the help gives to an option's value, in capitals. Fails if it takes none.
_cfq_bw_value_of() {
	local described="[[:space:]]$1(, --[a-z0-9-]+)?[ =](<[a-z]+>|[A-Z]+\\b)"
	[[ $1 =~ ^--?[[:alnum:]][[:alnum:]-]*$ && $help =~ $described ]] || return
	local name=${BASH_REMATCH[2]//[<>]/}
	echo "${name^^}"
}

_cfq_bw_value() {
	case $program:$1 in
	*:CLASS) _cfq_bw_offer none realtime best-effort idle bw ;;
	ionice:NUM) _cfq_bw_offer {0..7} ;;
	*:PID) _pids ;;
	*:PGRP) _pgids ;;
	*:UID) _uids ;;
	*:USER) _cfq_bw_offer "$(compgen -u)" ;;
	*:GROUP) _cfq_bw_offer "$(compgen -g)" ;;
	*:ORDER) _cfq_bw_offer auto none {dir,tree}-{inode,block} ;;
	blkview:FORMAT) _cfq_bw_offer html svg text json ;;
	qtar:FORMAT) _cfq_bw_offer pax gnu ustar ;;
	*:CGROUP) _cfq_bw_offer "$(find /sys/fs/cgroup -mindepth 1 -type d -printf '/%P\n' |
		grep -x '[[:alnum:]/@._-]*')" ;;
	*:DISK | *:DEVICE) _cfq_bw_disks ;;
	*:COMMAND) mapfile -t COMPREPLY < <(compgen -c -- "$cur") ;;
	*:DIR) _filedir -d ;;
	*:FILE | *:PATH | *:ARCHIVE | *:BASE) _filedir ;;
	esac
}

# Offers what the usage lines allow after these operands: subcommands, disks or files.
_cfq_bw_operand() {
	local usage next seen=" $*"
	while read -r usage; do
		usage=$(sed -E 's/\[(options|OPTION)\](\.\.\.)?//; s/[][<>]//g; s/ +/ /g' <<<"$usage")
		[[ $usage == "$program${seen% } "* ]] || continue
		read -r next _ <<<"${usage#"$program${seen% } "}"
		case $next in
		DISK* | DEVICE* | disk) _cfq_bw_disks ;;
		[[:lower:]]*) _cfq_bw_offer "${next//|/ }" ;;
		esac
	done < <(sed -nE "s/^(Usage:)? +($program( [^ ]+)*).*/\\2/p" <<<"$help")
	((${#COMPREPLY[@]})) || _filedir
}

_cfq_bw() {
	local cur prev words cword split
	_init_completion -s || return
	local program=${1##*/} help value i listed='' operands=()
	help=$("$1" --help 2>&1 </dev/null)

	# The rest of the line may be another command.
	for ((i = 1; i <= cword; i++)); do
		if [[ ${words[i - 1]} == -- && $help == *'-- COMMAND'* ]] ||
			[[ $program == ionice && ! $listed && ${words[i]} != -* ]]; then
			local start=0 skipped=''
			while ((start < COMP_CWORD)) &&
				[[ $skipped != "$(printf %s "${words[@]:0:i}")" ]]; do
				skipped+=${COMP_WORDS[start++]}
			done
			_command_offset "$start"
			return
		elif value=$(_cfq_bw_value_of "${words[i]%%=*}"); then
			[[ $program:$value =~ ^ionice:(PID|PGRP|UID)$ ]] && listed=$value
			[[ ${words[i]} == *=* ]] || ((i++))
		elif ((i < cword)) && [[ ${words[i]} != -* ]]; then
			operands+=("${words[i]}")
		fi
	done

	if value=$(_cfq_bw_value_of "$prev"); then
		_cfq_bw_value "$value"
	elif [[ $split == true ]]; then
		return
	elif [[ $cur == -* ]]; then
		_cfq_bw_offer "$(grep -E '^( +-|[A-Z][a-z ]+: +[-(])' <<<"$help" |
			grep -oE -- '(^| )--?[[:alpha:]][[:alnum:]-]+')"
	elif [[ $listed ]]; then
		_cfq_bw_value "$listed"
	else
		_cfq_bw_operand "${operands[@]}"
	fi
}

complete -F _cfq_bw "${BASH_SOURCE[0]##*/}"
