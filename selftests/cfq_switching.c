// SPDX-License-Identifier: GPL-2.0
/* The scheduler can be switched under load, and reservations hold again afterwards. */
#include "lib/rig.h"

#define NR_SWITCHES	10

static struct nullb disk;
static double slowest_ms;

static void switch_back_and_forth(void *arg __attribute__((unused)))
{
	slowest_ms = 0;
	for (int i = 0; i < NR_SWITCHES; i++) {
		double start = now_ms();

		nullb_set_scheduler(&disk, "mq-deadline");
		slowest_ms = fmax(slowest_ms, now_ms() - start);
		sleep_ms(20);
		nullb_set_scheduler(&disk, "cfq");
		nullb_set_u64(&disk, "nr_requests", i % 2 ? 256 : 16);
		sleep_ms(200);
	}
}

/* A switch waits for every request that cfq holds back, as it does these. */
static void test_held_requests(unsigned int depth)
{
	struct load_job jobs[] = {
		greedy_readers(2), greedy_reservation(4 * KIB),
		in_class(seeky_readers(2), LOAD_IDLE, 0), seeky_readers(2),
	};

	jobs[1].depth = 8;
	run_beside(&disk, jobs, ARRAY_SIZE(jobs), switch_back_and_forth, NULL);
	expect_at_most(slowest_ms, 1000, "queue %u: held requests do not stall a switch", depth);
}

static void switch_once(void *arg __attribute__((unused)))
{
	nullb_set_scheduler(&disk, "none");
	nullb_set_scheduler(&disk, "cfq");
}

/* A new scheduler starts with a full bucket, so keep that small. */
static void test_rate_after(unsigned int depth)
{
	struct load load = {
		.warmup_ns = LOAD_SEC, .duration_ns = 8 * LOAD_SEC, .at_start = switch_once,
	};
	struct load_job jobs[] = { greedy_reservation(8 * MIB), greedy_readers(1) };

	jobs[0].reserve.burst = 3 * MIB;
	run_load(&disk, &load, jobs, 2);
	expect_near(mib_per_s(jobs, 1), 8, 15, "queue %u: a reservation outlives a switch", depth);
}

int main(void)
{
	ksft_print_header();
	for_each_drive_queue(depth) {
		cfq_disk(&disk, NULLB_DESKTOP, depth);
		test_held_requests(depth);
		test_rate_after(depth);
		nullb_destroy(&disk);
	}
	expect_finish();
}
