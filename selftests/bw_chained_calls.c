// SPDX-License-Identifier: GPL-2.0
/* Requests that follow each other within 2 ms share one deadline. */
#include "lib/rig.h"

#define DEADLINE_MS	150
#define NR_CHAINS	12
#define NR_LINKS	16
#define LINK_SIZE	(64 * KIB)

static struct nullb disk;
static double worst_chain_ms;

static void read_chains(void *pause_ms)
{
	int fd = nullb_open(&disk, O_RDONLY | O_DIRECT);
	uint64_t offset = 300 * GIB;

	reserve(4 * MIB, DEADLINE_MS);
	worst_chain_ms = 0;
	for (int chain = 0; chain < NR_CHAINS; chain++) {
		double start = now_ms();

		for (int link = 0; link < NR_LINKS; link++, offset += LINK_SIZE) {
			timed_read(fd, offset, LINK_SIZE);
			sleep_ms(*(double *)pause_ms);
		}
		worst_chain_ms = fmax(worst_chain_ms, now_ms() - start);
		sleep_ms(300);
	}
	drop_priority();
	close(fd);
}

/* Returns how many calls the scheduler counted. */
static double run_chains(double pause_ms)
{
	struct load_job rivals = greedy_readers(4);
	uint64_t before = bw_stat(&disk, "calls");

	run_beside(&disk, &rivals, 1, read_chains, &pause_ms);
	return (double)(bw_stat(&disk, "calls") - before);
}

int main(void)
{
	ksft_print_header();
	for_each_drive_queue(depth) {
		cfq_disk(&disk, NULLB_DESKTOP, depth);
		expect_near(run_chains(1), NR_CHAINS, 0, "queue %u: reads 1 ms apart are one call",
			    depth);
		expect_at_most(worst_chain_ms, DEADLINE_MS, "queue %u: all in one deadline", depth);
		if (depth == 1)
			expect_near(run_chains(4), NR_CHAINS * NR_LINKS, 0,
				    "reads 4 ms apart are separate calls");
		nullb_destroy(&disk);
	}
	expect_finish();
}
