// SPDX-License-Identifier: GPL-2.0
/* Real time comes before a reservation, that before best effort, and idle last. */
#include "lib/order.h"
#include "lib/rig.h"

static struct nullb disk;

/* The higher class has the worst level, and the lower one the best. */
static double share_of_higher(enum load_class higher, enum load_class lower)
{
	struct load_job jobs[] = {
		in_first_zone(in_class(greedy_readers(1), higher, 7), 0),
		in_first_zone(in_class(greedy_readers(1), lower, 0), 1),
	};

	run_jobs(&disk, jobs, 2, 1, 3);
	return mib_per_s(jobs, 1) / mib_per_s(jobs, 2);
}

static void test_order(void)
{
	static const struct order_read reads[] = {
		{ 10, LOAD_RT, 0 },
		{ 20, LOAD_IDLE, 0 }, { 30, LOAD_BE, 0 }, { 40, LOAD_BW, 1000 }, { 50, LOAD_RT, 0 },
	};

	cfq_disk(&disk, NULLB_DESKTOP, 1);
	expect(served_in_order(&disk, reads, ARRAY_SIZE(reads), "10 50 40 30 20"),
	       "reads that wait together go by class");
	nullb_destroy(&disk);
}

int main(void)
{
	ksft_print_header();
	for_each_drive_queue(depth) {
		struct load_job idle = in_first_zone(in_class(greedy_readers(1), LOAD_IDLE, 0), 0);

		cfq_disk(&disk, NULLB_DESKTOP, depth);
		expect_at_least(share_of_higher(LOAD_RT, LOAD_BE), 0.95,
				"queue %u: real time shuts out best effort", depth);
		expect_at_least(share_of_higher(LOAD_BE, LOAD_IDLE), 0.95,
				"queue %u: best effort shuts out idle", depth);
		run_jobs(&disk, &idle, 1, 1, 1);
		expect_at_least(mib_per_s(&idle, 1), 90, "queue %u: idle gets a free disk", depth);
		nullb_destroy(&disk);
	}
	test_order();
	expect_finish();
}
