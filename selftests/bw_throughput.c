// SPDX-License-Identifier: GPL-2.0
/* Reservations are served in large visits, and cut a slice short only for a deadline. */
#include "lib/rig.h"

#define NR_STREAMS	26
#define NR_LARGE	10

static struct nullb disk;

static void test_many_streams(unsigned int depth, bool direct)
{
	struct load_job jobs[NR_STREAMS + 1];

	for (int i = 0; i < NR_STREAMS; i++) {
		uint64_t rate = i * NR_LARGE % NR_STREAMS < NR_LARGE ? 3 * MIB : MIB;

		jobs[i] = stream(rate, rate, 1000);
		jobs[i].direct = direct;
	}
	jobs[NR_STREAMS] = greedy_readers(8);
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 3, 8);
	expect(all_on_time(jobs, NR_STREAMS), "queue %u: 26 %s streams take 46 MiB/s on time",
	       depth, direct ? "direct" : "buffered");
}

/* Each call is six requests, and all ten streams ask at once. */
static void test_visits(unsigned int depth)
{
	uint64_t seeks = nullb_counter(&disk, "seeks");
	struct load_job jobs[NR_LARGE];
	double calls = 0;

	for (int i = 0; i < NR_LARGE; i++) {
		jobs[i] = stream(3 * MIB, 3 * MIB, 1000);
		jobs[i].in_phase = true;
	}
	run_jobs(&disk, jobs, NR_LARGE, 0, 5);
	for (int i = 0; i < NR_LARGE; i++)
		calls += (double)jobs[i].result.calls + 1;	/* one more while winding down */
	expect_at_most((double)(nullb_counter(&disk, "seeks") - seeks) / calls, 1.3,
		       "queue %u: one seek a call", depth);
}

static struct load_job beside_long_slices(unsigned int deadline_ms)
{
	struct load_job jobs[] = { stream(128 * KIB, 128 * KIB, deadline_ms), greedy_readers(2) };

	run_jobs(&disk, jobs, 2, 0, 8);
	return jobs[0];
}

static void test_slices(void)
{
	struct load_job job;

	nullb_set(&disk, "iosched/slice_sync", "400");
	job = beside_long_slices(2000);
	expect_between(mean_ms(&job), 80, 450, "a distant deadline waits for the end of a slice");
	job = beside_long_slices(70);
	expect(all_on_time(&job, 1), "a near one cuts it short");
}

int main(void)
{
	ksft_print_header();
	for_each_drive_queue(depth) {
		cfq_disk(&disk, NULLB_DESKTOP, depth);
		test_many_streams(depth, true);
		test_many_streams(depth, false);
		test_visits(depth);
		if (depth == 1)
			test_slices();
		nullb_destroy(&disk);
	}
	expect_finish();
}
