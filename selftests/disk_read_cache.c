// SPDX-License-Identifier: GPL-2.0
/* The simulated disk reads ahead while it is idle, into a fixed number of segments. */
#include "lib/rig.h"

#define NR_SEGMENTS	16
#define CALL		(64 * KIB)
/* Long enough to seek, lose a turn, and read a whole segment ahead. */
#define PAUSE_MS	60

static struct nullb disk;
static int fd;

static bool hits(uint64_t offset)
{
	uint64_t before = nullb_counter(&disk, "cache_hits");

	timed_read(fd, offset, CALL);
	return nullb_counter(&disk, "cache_hits") > before;
}

static void read_and_pause(uint64_t offset)
{
	timed_read(fd, offset, CALL);
	sleep_ms(PAUSE_MS);
}

static void test_read_ahead(void)
{
	int nr_hits = 0;

	read_and_pause(GIB);
	expect_between(timed_read(fd, GIB + CALL, CALL), 0.3, 0.6,
		       "what was read ahead comes at the speed of the link");

	read_and_pause(2 * GIB);
	expect(!hits(2 * GIB + 2 * MIB), "read-ahead stops");

	read_and_pause(3 * GIB);
	for (int i = 1; i <= 100; i++) {
		nr_hits += hits(3 * GIB + i * CALL);
		sleep_ms(5);
	}
	expect_near(nr_hits, 100, 0, "it resumes, to stay ahead of a slow reader");

	timed_read(fd, 4 * GIB, CALL);
	read_and_pause(5 * GIB);
	expect(!hits(4 * GIB + 4 * CALL), "a new command interrupts it");
}

static int hits_in_second_round(int nr_streams, uint64_t base)
{
	int nr_hits = 0;

	for (int i = 0; i < nr_streams; i++)
		read_and_pause(base + i * GIB);
	for (int i = 0; i < nr_streams; i++)
		nr_hits += hits(base + i * GIB + 4 * CALL);
	return nr_hits;
}

int main(void)
{
	ksft_print_header();
	nullb_create(&disk, &(struct nullb_config){ .scheduler = "none" });
	fd = nullb_open(&disk, O_RDONLY | O_DIRECT);

	test_read_ahead();
	expect_near(hits_in_second_round(NR_SEGMENTS, 100 * GIB), NR_SEGMENTS, 0,
		    "each segment keeps a stream");
	expect_at_most(hits_in_second_round(NR_SEGMENTS + 1, 200 * GIB), 0,
		       "one stream too many evicts them in turn");
	expect_finish();
}
