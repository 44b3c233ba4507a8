// SPDX-License-Identifier: GPL-2.0
/* The disk waits for a seeky reader of higher priority, so that lower ones do not slow it. */
#include "lib/rig.h"

static struct nullb disk;

static double latency(enum load_class ioclass, unsigned int nr_rivals)
{
	struct load_job jobs[] = {
		in_class(seeky_readers(1), ioclass, 0),
		in_class(greedy_readers(nr_rivals), LOAD_BE, 7),
	};

	jobs[0].size = 64 * KIB;
	jobs[0].think_ns = 100 * LOAD_US;
	if (ioclass == LOAD_BW)
		jobs[0].reserve.rate = 8 * MIB;
	run_jobs(&disk, jobs, nr_rivals ? 2 : 1, 1, 10);
	return mean_ms(jobs);
}

int main(void)
{
	static const enum load_class classes[] = { LOAD_RT, LOAD_BW, LOAD_BE };

	ksft_print_header();
	for_each_drive_queue(depth) {
		double alone;

		cfq_disk(&disk, NULLB_DESKTOP, depth);
		alone = latency(LOAD_BE, 0);
		for (size_t i = 0; i < ARRAY_SIZE(classes); i++) {
			const char *name = in_class(seeky_readers(1), classes[i], 0).name;

			/* Letting in one rival request after each read would double the latency. */
			for (unsigned int rivals = 1; rivals <= 8; rivals += 7)
				expect_at_most(latency(classes[i], rivals) / alone, 1.25,
					       "queue %u: %s level 0 beside %u of level 7",
					       depth, name, rivals);
		}
		nullb_destroy(&disk);
	}
	expect_finish();
}
