// SPDX-License-Identifier: GPL-2.0
/* No amount of best-effort reading or writing makes a reservation miss. */
#include "lib/rig.h"

static const struct threat {
	unsigned int deadline_ms;
	struct load_job job;
} threats[] = {
	{ 100, { .name = "32 greedy readers", .direct = true, .size = 128 * KIB, .procs = 32 } },
	{ 100, { .name = "a deep stream, which the drive's queue prefers",
		 .direct = true, .size = 128 * KIB, .depth = 32 } },
	{ 100, { .name = "readers that want every tag",
		 .direct = true, .random = true, .depth = 256, .procs = 4 } },
	{ 100, { .name = "huge requests", .direct = true, .size = 32 * MIB, .procs = 2 } },
	{ 100, { .name = "buffered writers", .write = true, .size = MIB, .procs = 2 } },
	{ 100, { .name = "scattered direct writes",
		 .write = true, .direct = true, .random = true, .size = 64 * KIB, .depth = 64 } },
	/* Nothing passes a flush, and the drive's cache can take 240 ms to drain. */
	{ 400, { .name = "writers that fsync",
		 .write = true, .size = MIB, .fsync = 16, .procs = 2 } },
};

static bool survives(const struct threat *threat, unsigned int depth, const char *scheduler)
{
	struct load_job jobs[] = {
		stream(3 * MIB, 512 * KIB, threat->deadline_ms), threat->job,
		stream(3 * MIB, 512 * KIB, threat->deadline_ms),
	};
	struct nullb disk;

	nullb_create(&disk, &(struct nullb_config){ .queue_depth = depth, .scheduler = scheduler });
	nullb_set_u64(&disk, "max_sectors_kb", nullb_get_u64(&disk, "max_hw_sectors_kb"));
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 1, 6);
	nullb_destroy(&disk);
	return all_on_time(&jobs[0], 1) && all_on_time(&jobs[2], 1) && jobs[1].result.bytes;
}

int main(void)
{
	ksft_print_header();
	for_each_drive_queue(depth)
		for (size_t i = 0; i < ARRAY_SIZE(threats); i++)
			expect(survives(&threats[i], depth, "cfq"), "queue %u: %s", depth,
			       threats[i].job.name);
	expect(!survives(&threats[1], 31, "none"), "with no scheduler, such a load does harm");
	expect_finish();
}
