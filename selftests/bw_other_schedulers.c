// SPDX-License-Identifier: GPL-2.0
/* Under every other scheduler the class works, and acts as the best level of best effort. */
#include "lib/order.h"
#include "lib/rig.h"

static struct nullb disk;

static void test_works(const char *scheduler)
{
	struct load_job jobs[] = {
		greedy_reservation(MIB), greedy_reservation(MIB),
		in_class(buffered_writers(1), LOAD_BW, 7),
	};
	uint64_t flushes = nullb_counter(&disk, "flushes");

	jobs[1].direct = false;
	/* Only an fsync writes back in the process's own class. */
	jobs[2].fsync = 1;
	nullb_set_scheduler(&disk, scheduler);
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 0, 3);
	expect(mib_per_s(&jobs[0], 1) > 1 && mib_per_s(&jobs[1], 1) > 1,
	       "%s: direct and buffered reads", scheduler);
	expect(jobs[2].result.calls && nullb_counter(&disk, "flushes") > flushes,
	       "%s: buffered writes", scheduler);
}

/* mq-deadline has no levels. Within a class it sorts, so the read lands among best effort. */
static void test_mq_deadline(void)
{
	static const struct order_read reads[] = {
		{ 5, LOAD_RT, 0 }, { 8, LOAD_RT, 0 },
		{ 10, LOAD_IDLE, 0 }, { 20, LOAD_BE, 0 }, { 60, LOAD_BE, 0 }, { 40, LOAD_BW, 25 },
		{ 80, LOAD_RT, 0 },
	};

	nullb_set_scheduler(&disk, "mq-deadline");
	nullb_set_u64(&disk, "nr_requests", 64);
	expect(served_in_order(&disk, reads, ARRAY_SIZE(reads), "5 8 80 20 40 60 10"),
	       "mq-deadline: sorted with best effort, after real time and before idle");
}

static double bfq_ratio_to_level(int level)
{
	struct load_job jobs[] = {
		in_first_zone(in_class(greedy_readers(1), LOAD_BW, 7), 0),
		in_first_zone(in_class(greedy_readers(1), LOAD_BE, level), 1),
	};

	run_jobs(&disk, jobs, 2, 1, 6);
	return mib_per_s(&jobs[0], 1) / mib_per_s(&jobs[1], 1);
}

static void test_bfq(void)
{
	nullb_set_scheduler(&disk, "bfq");
	nullb_set_u64(&disk, "nr_requests", 64);
	nullb_set(&disk, "iosched/low_latency", "0");
	expect_near(bfq_ratio_to_level(0), 1, 10, "bfq: level 7 weighs as best effort's level 0");
	expect_near(bfq_ratio_to_level(4), 2, 20, "bfq: and so twice its level 4");
}

int main(void)
{
	static const char * const schedulers[] = { "none", "mq-deadline", "kyber", "bfq" };

	ksft_print_header();
	nullb_create(&disk, &(struct nullb_config){ .queue_depth = 1 });
	for (size_t i = 0; i < ARRAY_SIZE(schedulers); i++)
		test_works(schedulers[i]);
	test_mq_deadline();
	test_bfq();
	expect_finish();
}
