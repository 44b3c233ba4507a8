// SPDX-License-Identifier: GPL-2.0
/* On a disk that does not rotate: no sorting, no idling, and the earliest deadline first. */
#include "lib/order.h"
#include "lib/rig.h"

static struct nullb disk;

/* The order of reads shows only on a slow disk, so have one claim not to rotate. */
static void test_order(void)
{
	static const struct order_read plain[] = {
		{ 10, LOAD_BE, 0 },
		{ 70, LOAD_BE, 0 }, { 30, LOAD_BE, 0 }, { 90, LOAD_BE, 0 }, { 50, LOAD_BE, 0 },
	};
	static const struct order_read reserved[] = {
		{ 10, LOAD_BW, 1000 },
		{ 30, LOAD_BW, 3000 }, { 50, LOAD_BW, 1000 }, { 70, LOAD_BW, 4000 },
		{ 90, LOAD_BW, 2000 },
	};

	nullb_create(&disk, &(struct nullb_config){ .scheduler = "none" });
	nullb_set(&disk, "rotational", "0");
	nullb_set_scheduler(&disk, "cfq");
	expect(served_in_order(&disk, plain, ARRAY_SIZE(plain), "10 70 30 90 50"),
	       "best effort is served as it came");
	expect(served_in_order(&disk, reserved, ARRAY_SIZE(reserved), "10 50 90 30 70"),
	       "reservations are served by deadline");
	nullb_destroy(&disk);
}

static double rate_of_thinkers(const char *scheduler)
{
	struct load load = { .warmup_ns = 100 * LOAD_MS, .duration_ns = 500 * LOAD_MS };
	struct load_job jobs[] = {
		in_class(greedy_readers(1), LOAD_RT, 0), greedy_reservation(GIB), greedy_readers(2),
	};

	for (size_t i = 0; i < ARRAY_SIZE(jobs); i++)
		jobs[i].think_ns = 1500 * LOAD_US;
	nullb_set_scheduler(&disk, scheduler);
	run_load(&disk, &load, jobs, ARRAY_SIZE(jobs));
	return mib_per_s(jobs, ARRAY_SIZE(jobs));
}

static void test_deadline(void)
{
	struct load_job jobs[] = { stream(8 * MIB, 128 * KIB, 15), greedy_readers(2) };

	/* First come, first served would make every read wait 32 ms. */
	jobs[1].depth = 64;
	run_jobs(&disk, jobs, 2, 0, 2);
	expect(all_on_time(jobs, 1), "a deadline of 15 ms holds against deep queues");
	expect_at_least(mib_per_s(jobs, 2), 450, "and the disk stays busy");
}

int main(void)
{
	double unscheduled;

	ksft_print_header();
	test_order();
	cfq_disk(&disk, NULLB_SSD, 31);
	unscheduled = rate_of_thinkers("none");
	expect_at_least(rate_of_thinkers("cfq") / unscheduled, 0.95, "it waits for nobody");
	test_deadline();
	expect_finish();
}
