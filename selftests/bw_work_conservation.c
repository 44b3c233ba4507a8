// SPDX-License-Identifier: GPL-2.0
/* What a reservation leaves goes to best effort; what that leaves is shared by rate. */
#include "lib/rig.h"

static struct nullb disk;

static double best_effort_beside(struct load_job reserved)
{
	struct load_job jobs[] = {
		in_first_zone(greedy_readers(1), 0), in_first_zone(reserved, 1),
	};

	run_jobs(&disk, jobs, 2, 2, 4);
	return mib_per_s(jobs, 1);
}

static double alone(struct load_job job)
{
	job = in_first_zone(job, 0);
	run_jobs(&disk, &job, 1, 1, 1);
	return mib_per_s(&job, 1);
}

static void test_spare(unsigned int depth, unsigned int ratio, double whole)
{
	struct load_job jobs[] = {
		in_first_zone(greedy_reservation(2 * MIB * ratio), 0),
		in_first_zone(greedy_reservation(2 * MIB), 1),
	};

	run_jobs(&disk, jobs, 2, 1, 6);
	expect_near(mib_per_s(&jobs[0], 1) / mib_per_s(&jobs[1], 1), ratio, 10,
		    "queue %u: rates of %u to 1 share the spare so", depth, ratio);
	expect_at_least(mib_per_s(jobs, 2) / whole, 0.8, "queue %u: and use it all", depth);
}

int main(void)
{
	struct load_job modest = stream(256 * KIB, 256 * KIB, 1000);

	modest.reserve.rate = 60 * MIB;

	ksft_print_header();
	for_each_drive_queue(depth) {
		double whole;

		cfq_disk(&disk, NULLB_DESKTOP, depth);
		whole = alone(greedy_readers(1));
		expect_at_least(best_effort_beside(modest) / whole, 0.95,
				"queue %u: an unused reservation costs best effort nothing", depth);
		expect_at_least(best_effort_beside(greedy_reservation(3 * MIB)) / whole, 0.85,
				"queue %u: a greedy one takes little beyond its rate", depth);
		expect_at_least(alone(greedy_reservation(MIB)) / whole, 0.95,
				"queue %u: alone, a reservation gets the whole disk", depth);
		test_spare(depth, 1, whole);
		test_spare(depth, 3, whole);
		nullb_destroy(&disk);
	}
	expect_finish();
}
