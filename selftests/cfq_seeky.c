// SPDX-License-Identifier: GPL-2.0
/* Seeky processes of one priority share one sorted sweep, with no idling between them. */
#include "lib/rig.h"

#define SECONDS	20

static struct nullb disk;

static double iops_under(const char *scheduler)
{
	struct load_job job = seeky_readers(16);

	nullb_set_scheduler(&disk, scheduler);
	nullb_set_u64(&disk, "nr_requests", 64);
	run_jobs(&disk, &job, 1, 0, SECONDS);
	return (double)job.result.calls / SECONDS;
}

static void test_mixed(unsigned int depth)
{
	struct load_job jobs[] = { greedy_readers(4), seeky_readers(2) };

	/* New processes start in the sweep, which then sits out up to three rounds for them. */
	run_jobs(&disk, jobs, 2, 3, 5);
	expect_at_least(mib_per_s(jobs, 1), 40, "queue %u: sequential readers get on", depth);
	expect_at_least((double)jobs[1].result.calls / 5, 8, "queue %u: so do seeky ones", depth);
	/* A round is 420 ms. The sweep overruns its slices, and now and then pays with a turn. */
	expect_at_most(worst_ms(&jobs[1]), 1500, "queue %u: who wait three rounds at most", depth);
}

int main(void)
{
	ksft_print_header();
	for_each_drive_queue(depth) {
		double sorted, start, busy_ms;

		cfq_disk(&disk, NULLB_DESKTOP, depth);
		start = now_ms();
		sorted = iops_under("cfq");
		busy_ms = (double)nullb_counter(&disk, "busy_ns") / 1e6;
		expect_at_least(busy_ms / (now_ms() - start), 0.97, "queue %u: no idling", depth);
		test_mixed(depth);
		expect_at_least(sorted / iops_under("mq-deadline"), 0.95,
				"queue %u: as many reads as under mq-deadline", depth);
		nullb_destroy(&disk);
	}
	expect_finish();
}
