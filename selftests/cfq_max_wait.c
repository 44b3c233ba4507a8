// SPDX-License-Identifier: GPL-2.0
/* No real-time or reserved load holds a best-effort request beyond max_wait. */
#include "lib/rig.h"

/* The bound is on the wait: the request must still be served. */
#define SERVICE_MS	100

static struct nullb disk;

static double worst_wait(struct load_job hog, struct load_job victim, unsigned int seconds)
{
	struct load_job jobs[] = { hog, victim };

	jobs[1].delay_ns = 200 * LOAD_MS;
	run_jobs(&disk, jobs, 2, 0, seconds);
	return worst_ms(&jobs[1]);
}

int main(void)
{
	struct load_job real_time = in_class(greedy_readers(1), LOAD_RT, 0);
	struct load_job reserved = greedy_reservation(GIB);
	struct load_job writer = seeky_readers(1);

	/* A deep stream also keeps the drive's own queue from turning to anything else. */
	real_time.depth = 8;
	reserved.depth = 8;
	writer.name = "writer";
	writer.write = true;
	writer.direct = false;
	writer.fsync = 1;

	ksft_print_header();
	for_each_drive_queue(depth) {
		cfq_disk(&disk, NULLB_DESKTOP, depth);
		expect_between(worst_wait(real_time, seeky_readers(1), 6), 1000, 5000 + SERVICE_MS,
			       "queue %u: behind real time, by default", depth);

		nullb_set(&disk, "iosched/max_wait", "500");
		expect_at_most(worst_wait(real_time, seeky_readers(4), 3), 500 + SERVICE_MS,
			       "queue %u: behind real time, with max_wait=500", depth);
		expect_at_most(worst_wait(reserved, seeky_readers(4), 3), 500 + SERVICE_MS,
			       "queue %u: behind a reservation of more than the disk has", depth);
		expect_at_most(worst_wait(real_time, writer, 3), 500 + SERVICE_MS,
			       "queue %u: a write and its fsync", depth);
		nullb_destroy(&disk);
	}
	expect_finish();
}
