// SPDX-License-Identifier: GPL-2.0
/* When more is reserved than the disk has, all fall short in proportion, and it is counted. */
#include "lib/rig.h"

#define NR_STREAMS	9

static void test_overload(unsigned int depth)
{
	double least = INFINITY, most = 0;
	struct load_job jobs[NR_STREAMS + 1];
	struct nullb disk;

	/* 108 MiB/s in all, from fast zones and slow ones, with near deadlines and far. */
	for (int i = 0; i < NR_STREAMS; i++)
		jobs[i] = stream(6 * MIB * (1 + i % 3), MIB, i % 2 ? 200 : 1000);
	jobs[NR_STREAMS] = seeky_readers(1);

	cfq_disk(&disk, NULLB_DESKTOP, depth);
	/* The window can cut off a visit at each end, and there is one a second. */
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 5, 40);
	for (int i = 0; i < NR_STREAMS; i++) {
		double fraction = (double)jobs[i].result.rate / (double)jobs[i].rate;

		least = fmin(least, fraction);
		most = fmax(most, fraction);
	}
	expect_at_least(least / most, 0.9, "queue %u: all get the same fraction", depth);
	expect_at_least(mib_per_s(jobs, NR_STREAMS), 55, "queue %u: throughput holds", depth);
	expect_at_most(worst_ms(&jobs[NR_STREAMS]), 5100, "queue %u: best effort lives", depth);
	expect(bw_stat(&disk, "misses") && bw_stat(&disk, "worst_late_ns"),
	       "queue %u: the counters show misses", depth);
	nullb_destroy(&disk);
}

int main(void)
{
	ksft_print_header();
	for_each_drive_queue(depth)
		test_overload(depth);
	expect_finish();
}
