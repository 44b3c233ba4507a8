// SPDX-License-Identifier: GPL-2.0
/* The disk waits for a sequential reader's next call, and does not seek away at once. */
#include "lib/rig.h"

static struct nullb disk;

static double total_rate(unsigned int procs, uint64_t think_ns)
{
	struct load_job job = in_first_zone(greedy_readers(procs), 0);

	job.think_ns = think_ns;
	run_jobs(&disk, &job, 1, 1, 3);
	return mib_per_s(&job, 1);
}

/* A reader that stays away longer than slice_idle must not keep the disk idle. */
static double share_beside_slow_reader(double alone)
{
	struct load_job jobs[] = {
		in_first_zone(greedy_readers(1), 0), in_first_zone(greedy_readers(1), 1),
	};

	jobs[1].think_ns = 100 * LOAD_MS;
	run_jobs(&disk, jobs, 2, 1, 3);
	return mib_per_s(jobs, 1) / alone;
}

int main(void)
{
	const uint64_t think_ns = 500 * LOAD_US;

	ksft_print_header();
	for_each_drive_queue(depth) {
		double alone;

		cfq_disk(&disk, NULLB_DESKTOP, depth);
		alone = total_rate(1, think_ns);
		expect_at_least(total_rate(4, think_ns) / alone, 0.85,
				"queue %u: four readers keep the rate of one", depth);
		expect_at_least(share_beside_slow_reader(alone), 0.75,
				"queue %u: a reader that goes away gives up its slice", depth);

		nullb_set(&disk, "iosched/slice_idle", "0");
		expect_at_most(total_rate(4, think_ns) / alone, 0.5,
			       "queue %u: slice_idle=0 turns the waiting off", depth);
		nullb_destroy(&disk);
	}
	expect_finish();
}
