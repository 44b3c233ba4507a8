// SPDX-License-Identifier: GPL-2.0
/*
 * Sorting what is already in memory only costs time, so the automatic order sorts only while
 * the walk causes disk reads. It starts unsorted and looks at the thread's count of reads every
 * few entries. Once that moves, it sorts until a long stretch goes by without a read.
 *
 * Sorting puts off file data, so a quiet stretch may only mean that the inodes are cached. Each
 * wrong guess reads a few files out of order, and doubles the stretch that the next one needs.
 */
#include <sys/param.h>
#include <sys/resource.h>
#include <sys/uio.h>
#include <unistd.h>

#include "internal.h"

#define MAX_WARM_GAP	64
#define MIN_COLD_GAP	1024
#define MAX_COLD_GAP	(1U << 20)

/* Without CONFIG_TASK_IO_ACCOUNTING, having slept is the nearest sign of a read. */
static long disk_reads(const struct warmth *warmth)
{
	struct rusage usage = { 0 };

	getrusage(RUSAGE_THREAD, &usage);
	return warmth->counts_blocks ? usage.ru_inblock : usage.ru_nvcsw;
}

void dko_warmth_init(struct warmth *warmth, bool automatic)
{
	*warmth = (struct warmth){
		.automatic = automatic,
		.cold = !automatic,
		.counts_blocks = automatic && !access("/proc/self/io", F_OK),
		.cold_gap = MIN_COLD_GAP,
		.wants_probe = true,
	};
	warmth->reads = disk_reads(warmth);
}

static void turn_cold(struct warmth *warmth)
{
	if (warmth->warm_entries >= warmth->cold_gap)
		warmth->cold_gap = MIN_COLD_GAP;
	warmth->countdown = warmth->cold_gap;
	if (!warmth->cold && warmth->cold_gap < MAX_COLD_GAP)
		warmth->cold_gap *= 2;
	warmth->cold = true;
	warmth->warm_entries = 0;
}

static void look(struct warmth *warmth)
{
	long reads = disk_reads(warmth);

	if (reads != warmth->reads) {
		warmth->reads = reads;
		turn_cold(warmth);
		return;
	}
	warmth->cold = false;
	warmth->wants_probe = true;
	warmth->countdown = MIN(warmth->warm_entries / 4, MAX_WARM_GAP);
}

void dko_warmth_count(struct warmth *warmth)
{
	if (!warmth->automatic)
		return;
	warmth->warm_entries += !warmth->cold;
	if (warmth->countdown)
		warmth->countdown--;
	else
		look(warmth);
}

/* For a caller that reads no data itself. The last byte, since many look at the first few. */
void dko_warmth_probe(struct warmth *warmth, int fd, uint64_t size)
{
	char byte;
	struct iovec vector = { &byte, 1 };

	if (!size)
		return;
	warmth->wants_probe = false;
	if (preadv2(fd, &vector, 1, size - 1, RWF_NOWAIT) != 1)
		turn_cold(warmth);
}
