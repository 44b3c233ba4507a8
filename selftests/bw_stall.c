// SPDX-License-Identifier: GPL-2.0
/* When a drive has stalled for 20 s, reservations that catch up starve nobody. */
#include <pthread.h>

#include "lib/rig.h"

#define STALL_S		20
#define WINDOW_S	6
#define RATE		(6 * MIB)

static struct nullb disk;

static void *stall_soon(void *arg __attribute__((unused)))
{
	sleep_ms(2000);
	nullb_set_quirks(&disk, "stall_ms=20000");
	return NULL;
}

/*
 * The measurement starts as the stall ends. The streams are then 20 s behind, and ask for all
 * that the disk has.
 */
static void test_after_stall(unsigned int depth)
{
	struct load_job jobs[] = {
		stream(RATE, MIB, 200), stream(RATE, MIB, 200), greedy_readers(1), seeky_readers(1),
		in_class(seeky_readers(1), LOAD_IDLE, 0),
	};
	pthread_t staller;

	nullb_set(&disk, "io_timeout", "60000");
	if (pthread_create(&staller, NULL, stall_soon, NULL))
		exit_failed("cannot start a thread");
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 2 + STALL_S, WINDOW_S);
	pthread_join(staller, NULL);

	expect_at_least(nullb_counter(&disk, "max_wait_ns") / 1e9, STALL_S - 1,
			"queue %u: the drive has stalled", depth);
	for (int i = 0; i < 2; i++)
		expect_between(mib_per_s(&jobs[i], 1), 5, 12,
			       "queue %u: a stream has its rate, and at most a bucket more", depth);
	expect_at_least(mib_per_s(&jobs[2], 1), 15, "queue %u: best effort goes on", depth);
	expect_at_least(jobs[3].result.calls, 20, "queue %u: so does one that seeks", depth);
	expect_at_least(jobs[4].result.calls, 1, "queue %u: and an idle one", depth);
}

int main(void)
{
	ksft_print_header();
	for_each_drive_queue(depth) {
		cfq_disk(&disk, NULLB_DESKTOP, depth);
		test_after_stall(depth);
		nullb_destroy(&disk);
	}
	expect_finish();
}
