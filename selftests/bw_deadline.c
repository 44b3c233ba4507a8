// SPDX-License-Identifier: GPL-2.0
/* Within its rate, a call completes within its deadline. */
#include "lib/rig.h"

#define NR_COINCIDING	10

static struct nullb disk;
static char where[32];

static bool on_time_beside_readers(struct load_job job)
{
	struct load_job jobs[] = { job, greedy_readers(8) };

	run_jobs(&disk, jobs, 2, 1, 6);
	return all_on_time(jobs, 1);
}

/* Served one by one as each deadline nears, all but the first would be late. */
static void test_coinciding(void)
{
	struct load_job jobs[NR_COINCIDING + 1];

	for (int i = 0; i < NR_COINCIDING; i++) {
		jobs[i] = stream(MIB, MIB, 450);
		jobs[i].in_phase = true;
	}
	jobs[NR_COINCIDING] = greedy_readers(2);
	nullb_set(&disk, "iosched/slice_sync", "1000");
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 1, 6);
	nullb_set(&disk, "iosched/slice_sync", "100");
	expect(all_on_time(jobs, NR_COINCIDING), "%s: ten deadlines that coincide", where);
}

static void test_disk(enum nullb_profile profile, unsigned int depth)
{
	struct load_job job = stream(3 * MIB, 3 * MIB, 200);

	snprintf(where, sizeof(where), "%s, queue %u", nullb_profile_name(profile), depth);
	cfq_disk(&disk, profile, depth);
	expect(on_time_beside_readers(stream(3 * MIB, 512 * KIB, 80)), "%s: 80 ms", where);
	expect(on_time_beside_readers(job), "%s: a call of many requests, as a whole", where);
	job.direct = false;
	expect(on_time_beside_readers(job), "%s: a second's worth, buffered", where);
	test_coinciding();
	nullb_destroy(&disk);
}

static void test_levels(void)
{
	struct load_job job = stream(MIB, 128 * KIB, 50);

	cfq_disk(&disk, NULLB_DESKTOP, 1);
	job.reserve.deadline_ns = 0;
	job.level = 1;
	expect(on_time_beside_readers(job), "level 1 means 50 ms");
	job.level = 7;
	expect(!on_time_beside_readers(job), "level 7 does not");
	nullb_set(&disk, "iosched/deadlines", "25 50 50 50 50 50 50 50");
	expect(on_time_beside_readers(job), "unless the deadlines file says so");
	nullb_destroy(&disk);
}

int main(void)
{
	ksft_print_header();
	for_each_drive_queue(depth)
		test_disk(NULLB_DESKTOP, depth);
	test_disk(NULLB_SERVER, 31);
	test_levels();
	expect_finish();
}
