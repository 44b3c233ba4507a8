// SPDX-License-Identifier: GPL-2.0
/* On the simulated solid-state disk, latencies overlap and transfers take turns. */
#include "lib/rig.h"

static struct nullb disk;

static struct load_job measure(size_t size, unsigned int depth)
{
	struct load load = { .warmup_ns = 20 * LOAD_MS, .duration_ns = 100 * LOAD_MS };
	struct load_job job = seeky_readers(1);

	job.size = size;
	job.depth = depth;
	run_load(&disk, &load, &job, 1);
	return job;
}

int main(void)
{
	struct load_job one, four, large;

	ksft_print_header();
	nullb_create(&disk, &(struct nullb_config){
		.profile = NULLB_SSD, .queue_depth = 31, .scheduler = "none" });
	one = measure(4 * KIB, 1);
	four = measure(4 * KIB, 4);
	large = measure(256 * KIB, 16);

	expect(!nullb_get_u64(&disk, "rotational"), "it does not rotate");
	expect_between(mean_ms(&one), 0.097, 0.15, "a small read takes the latency and the link");
	expect_at_least(mib_per_s(&four, 1) / mib_per_s(&one, 1), 2.5, "small reads overlap");
	expect_near(mib_per_s(&large, 1), 500, 2, "large reads share the link");
	expect_finish();
}
