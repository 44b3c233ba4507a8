// SPDX-License-Identifier: GPL-2.0
/* A reservation that exceeds its rate, or seeks for every byte, makes no other one miss. */
#include "lib/rig.h"

#define NR_STREAMS	20

static bool streams_survive(struct load_job offender, unsigned int depth)
{
	struct load_job jobs[NR_STREAMS + 1];
	struct nullb disk;

	for (int i = 0; i < NR_STREAMS; i++)
		jobs[i] = stream(2 * MIB, 2 * MIB, 1000);
	/* Its deadline is always the earliest. */
	offender.reserve.deadline_ns = 25 * LOAD_MS;
	jobs[NR_STREAMS] = offender;

	cfq_disk(&disk, NULLB_DESKTOP, depth);
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 1, 8);
	nullb_destroy(&disk);
	return all_on_time(jobs, NR_STREAMS) && jobs[NR_STREAMS].result.bytes;
}

int main(void)
{
	struct load_job greedy = greedy_reservation(MIB);
	struct load_job seeky = in_class(seeky_readers(1), LOAD_BW, 0);
	struct load_job deep;

	greedy.depth = 256;
	/* 768 reads a second: within its bytes, and several times what the disk can do. */
	seeky.reserve.rate = 3 * MIB;
	seeky.rate = 3 * MIB;
	deep = seeky;
	deep.depth = 256;

	ksft_print_header();
	for_each_drive_queue(depth) {
		expect(streams_survive(greedy, depth), "queue %u: one far over its rate", depth);
		expect(streams_survive(seeky, depth), "queue %u: one that seeks", depth);
		expect(streams_survive(deep, depth), "queue %u: one that seeks through aio", depth);
	}
	expect_finish();
}
