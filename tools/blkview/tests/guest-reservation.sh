#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# blkview understands what cfq says of reservations and misses.
tools=$(dirname "$0")/../..
# shellcheck source=tools/lib/tap.sh
. "$tools/lib/tap.sh"
# shellcheck source=tools/libtrace/tests/disk.sh
. "$tools/libtrace/tests/disk.sh"

make_disk one cfq

# record DEADLINE: prints the reserved rate and the misses of a reader that seeks
record() {
	rm -f kept.blktrace.*
	blkview record -f text -s kept one -- ionice -c bw --rate 3M --deadline "$1" \
		fio --name=reader --filename=/dev/one --rw=randread --direct=1 --number_ios=20 \
		--norandommap --thinktime=20ms --clocksource=clock_gettime --eta=never --output=/dev/null |
		awk '$NF == "fio" && $2 == 20 { print $(NF - 3), $(NF - 2), $(NF - 1) }'
}

is "a reservation that is kept has its rate and no miss" "$(record 1s)" "3 MiB/s 0"
lane=$(record 2ms)
misses=$(blkparse -i kept | grep -c 'cfq miss')
holds "no seek fits a deadline of 2 ms" "$misses >= 10"
is "each miss is in the reader's lane" "$lane" "3 MiB/s $misses"
tap_done
