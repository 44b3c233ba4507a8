// SPDX-License-Identifier: GPL-2.0
/* The simulated disk's own queue takes the quickest command, but holds none beyond 1.2 s. */
#include <sys/wait.h>

#include "lib/rig.h"

static void make_disk(struct nullb *disk, unsigned int depth)
{
	nullb_create(disk, &(struct nullb_config){ .queue_depth = depth, .scheduler = "none" });
}

static double random_iops(unsigned int depth, uint64_t length)
{
	struct load_job job = seeky_readers(31);
	struct nullb disk;

	job.length = length;
	make_disk(&disk, depth);
	run_jobs(&disk, &job, 1, 1, 5);
	nullb_destroy(&disk);
	return mib_per_s(&job, 1) * 256;
}

static void test_starvation_bound(void)
{
	struct load_job jobs[] = { in_first_zone(greedy_readers(1), 0), seeky_readers(1) };
	struct nullb disk;

	jobs[0].depth = 8;
	jobs[1].start = 200 * GIB;
	jobs[1].delay_ns = 100 * LOAD_MS;
	make_disk(&disk, 31);
	run_jobs(&disk, jobs, 2, 0, 3);
	expect_between(worst_ms(&jobs[1]), 1200, 1240, "a stream holds a far read for 1.2 s");
	expect_between((double)nullb_counter(&disk, "max_wait_ns") / 1e6, 1200, 1240,
		       "and the drive's counter says so");
	nullb_destroy(&disk);
}

/* Every command that the drive has taken must complete, and none may touch freed memory. */
static void test_removal(void)
{
	int status, nr_done = 0;
	struct nullb disk;
	int fd;

	make_disk(&disk, 31);
	fd = nullb_open(&disk, O_RDWR | O_DIRECT);
	for (int i = 0; i < 24; i++) {
		if (fork())
			continue;
		timed_write(fd, i * (19 * GIB), 4 * KIB);
		timed_read(fd, i * (19 * GIB) + GIB, MIB);
		_exit(0);
	}
	close(fd);
	sleep_ms(100);
	nullb_destroy(&disk);
	while (wait(&status) > 0)
		nr_done += !status;
	expect_near(nr_done, 24, 0, "removing the disk lets pending commands finish");
}

int main(void)
{
	ksft_print_header();
	expect_near(random_iops(1, 0), 78, 5, "a queue of 1 gains nothing from 31 readers");
	expect_between(random_iops(31, 0), 140, 220, "a queue of 31 shortens seeks");
	/* By distance alone, half a turn each would allow 240 at most. */
	expect_at_least(random_iops(31, GIB), 300, "and knows the platter's angle");
	test_starvation_bound();
	test_removal();
	expect_finish();
}
