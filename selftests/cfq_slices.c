// SPDX-License-Identifier: GPL-2.0
/* Sequential readers take turns, each for a slice whose length follows its level. */
#include "lib/rig.h"

static struct nullb disk;
static struct load_job pair[2];

static double share_ratio(int first_level, int second_level)
{
	pair[0] = in_first_zone(in_class(greedy_readers(1), LOAD_BE, first_level), 0);
	pair[1] = in_first_zone(in_class(greedy_readers(1), LOAD_BE, second_level), 1);
	/* A new process counts as seeky, and has no slice, for its first requests. */
	run_jobs(&disk, pair, 2, 1, 5);
	return mib_per_s(&pair[0], 1) / mib_per_s(&pair[1], 1);
}

int main(void)
{
	ksft_print_header();
	for_each_drive_queue(depth) {
		cfq_disk(&disk, NULLB_DESKTOP, depth);
		/* Each slice starts with a seek, which costs a short one relatively more. */
		expect_between(share_ratio(0, 7), 3.8, 6, "queue %u: 180 ms against 40", depth);
		expect_between(share_ratio(2, 4), 1.25, 1.6, "queue %u: 140 ms against 100", depth);
		expect_near(share_ratio(4, 4), 1, 10, "queue %u: equal levels share", depth);
		expect_between(worst_ms(&pair[0]), 90, 140, "queue %u: a turn is 100 ms", depth);

		nullb_set(&disk, "iosched/slice_sync", "300");
		share_ratio(4, 4);
		expect_between(worst_ms(&pair[0]), 290, 340, "queue %u: slice_sync sets it", depth);
		nullb_destroy(&disk);
	}
	expect_finish();
}
