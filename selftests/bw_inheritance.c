// SPDX-License-Identifier: GPL-2.0
/* Children inherit a reservation and share it: forking never multiplies a rate. */
#include "lib/rig.h"

#define RATE_MIB	4

static struct nullb disk;

/* The rivals are set to best effort after they too have inherited it. */
static double rate_of_children(unsigned int procs)
{
	struct load_job jobs[] = {
		in_first_zone(greedy_readers(procs), 0), in_class(greedy_readers(2), LOAD_BE, 4),
	};

	/* In one stretch of the disk, so that seeks do not use up the reservation. */
	jobs[0].length = 256 * MIB;
	jobs[0].size = 256 * KIB;
	reserve(RATE_MIB * MIB, 1000);
	run_jobs(&disk, jobs, 2, 3, 12);
	drop_priority();
	return mib_per_s(jobs, 1);
}

static void test_two_disks(void)
{
	struct load_job jobs[] = {
		greedy_readers(1), in_class(greedy_readers(1), LOAD_BE, 4),
		greedy_readers(1), in_class(greedy_readers(1), LOAD_BE, 4),
	};
	struct nullb second;

	cfq_disk(&second, NULLB_SERVER, 1);
	jobs[2].path = second.path;
	jobs[3].path = second.path;
	reserve(RATE_MIB * MIB, 200);
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 2, 6);
	drop_priority();
	expect(is_near(mib_per_s(&jobs[0], 1), RATE_MIB, 10) &&
	       is_near(mib_per_s(&jobs[2], 1), RATE_MIB, 10), "each disk gives the whole rate");
}

int main(void)
{
	ksft_print_header();
	cfq_disk(&disk, NULLB_DESKTOP, 31);
	expect_near(rate_of_children(1), RATE_MIB, 10, "a child gets its parent's rate");
	expect_near(rate_of_children(100), RATE_MIB, 10, "100 children share it");
	test_two_disks();
	expect_finish();
}
