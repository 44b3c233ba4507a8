// SPDX-License-Identifier: GPL-2.0
/* Waiting for an accomplice's I/O, or in fsync, does not give a reservation the whole disk. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/ioprio.h"
#include "lib/rig.h"
#include "lib/stack.h"

#define NR_PAIRS	4
#define SIZE		(4 * KIB)

static struct nullb disk;

/* Reads ahead as best effort, and then waits for those pages under a reservation. */
static void __attribute__((noreturn)) wait_for_read_ahead(uint64_t rate, uint64_t offset)
{
	int fd = nullb_open(&disk, O_RDONLY);

	posix_fadvise(fd, 0, 0, POSIX_FADV_RANDOM);
	for (;; offset = (offset + 101 * GIB + SIZE) % (400 * GIB)) {
		drop_priority();
		posix_fadvise(fd, (off_t)offset, SIZE, POSIX_FADV_WILLNEED);
		if (rate)
			reserve(rate, 100);
		timed_read(fd, offset, SIZE);
	}
}

/* The warm-up spends what was saved up. */
static double best_effort_beside_waiters(uint64_t rate)
{
	struct load_job job = greedy_readers(1);
	pid_t pids[NR_PAIRS];

	fflush(stdout);
	for (int i = 0; i < NR_PAIRS; i++) {
		pids[i] = fork();
		if (pids[i] < 0)
			exit_failed("cannot fork: %m");
		if (!pids[i])
			wait_for_read_ahead(rate, i * (23 * GIB));
	}
	job.size = 512 * KIB;
	run_jobs(&disk, &job, 1, rate ? 3 : 1, 5);
	for (int i = 0; i < NR_PAIRS; i++) {
		int status;

		kill(pids[i], SIGKILL);
		if (waitpid(pids[i], &status, 0) < 0 || !WIFSIGNALED(status))
			exit_failed("a waiter has failed");
	}
	return mib_per_s(&job, 1);
}

static void test_read_ahead(void)
{
	double fair;

	cfq_disk(&disk, NULLB_DESKTOP, 1);
	fair = best_effort_beside_waiters(0);
	expect_at_least(best_effort_beside_waiters(4 * KIB) / fair, 0.3,
			"reservations that wait leave best effort its part");
	nullb_destroy(&disk);
}

static void test_fsync(void)
{
	struct stack stack = { .name = "a disk", .layers = { STACK_PARTITION }, .fs = "ext4" };
	static struct stack_file log;
	struct load_job jobs[] = {
		{ .name = "fsync", .path = log.path, .write = true, .fsync = 1,
		  .ioclass = LOAD_BW },
		seeky_readers(1),
	};

	stack_create(&stack);
	stack_make_sparse_file(&stack, &log, 16 * MIB);
	run_jobs(&stack.disks[0], jobs, ARRAY_SIZE(jobs), 6, 3);
	expect_at_most(worst_ms(&jobs[1]), 1500, "a loop of fsyncs does not shut a reader out");
	stack_destroy(&stack);
}

int main(void)
{
	ksft_print_header();
	test_read_ahead();
	test_fsync();
	expect_finish();
}
