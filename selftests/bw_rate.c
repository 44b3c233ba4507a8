// SPDX-License-Identifier: GPL-2.0
/* Beside a greedy best-effort reader, a greedy reservation gets its rate and no more. */
#include "lib/rig.h"

static struct nullb disk;

/* The warm-up empties the bucket. The rate comes in lumps of half a second, so wait for many. */
static double rate_of(struct load_job job)
{
	struct load_job jobs[] = { job, greedy_readers(1) };

	run_jobs(&disk, jobs, 2, 2, 20);
	return mib_per_s(jobs, 1);
}

static void test_rates(unsigned int depth)
{
	struct load_job job = greedy_reservation(3 * MIB);

	expect_near(rate_of(job), 3, 5, "queue %u: 3 MiB/s", depth);
	job.depth = 16;
	job.reserve.rate = 12 * MIB;
	expect_near(rate_of(job), 12, 5, "queue %u: 12 MiB/s through aio", depth);
}

static void test_kinds(void)
{
	struct load_job job = greedy_reservation(0);

	expect_near(rate_of(job), 4, 5, "the default is 4 MiB/s");
	job.direct = false;
	expect_near(rate_of(job), 4, 5, "buffered reads");
	job.direct = true;
	job.write = true;
	expect_near(rate_of(job), 4, 5, "direct writes");

	/* More than the half that a time slice would give it. */
	job = greedy_reservation(70 * MIB);
	job.reserve.burst = 16 * MIB;
	expect_near(rate_of(job), 70, 5, "most of the disk");
}

static void test_burst(unsigned int burst_mib)
{
	struct load_job jobs[] = { greedy_reservation(MIB), greedy_readers(1) };

	jobs[0].reserve.burst = burst_mib * MIB;
	jobs[0].reserve.deadline_ns = 50 * LOAD_MS;
	/* Its rival is there first, and a pause earns no more than a full bucket. */
	jobs[0].delay_ns = LOAD_SEC;
	run_jobs(&disk, jobs, 2, 0, 4);
	expect_between((double)jobs[0].result.bytes / MIB - 3, burst_mib - 1, burst_mib + 1,
		       "a bucket of %u MiB gives that much on top of the rate", burst_mib);
}

int main(void)
{
	ksft_print_header();
	cfq_disk(&disk, NULLB_DESKTOP, 1);
	test_rates(1);
	nullb_destroy(&disk);

	cfq_disk(&disk, NULLB_DESKTOP, 31);
	test_rates(31);
	test_kinds();
	test_burst(4);
	test_burst(32);
	expect_finish();
}
