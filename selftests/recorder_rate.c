// SPDX-License-Identifier: GPL-2.0
/* Reserved writers keep their rate beside a bulk copy, and while a large file is deleted. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/fs.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/attr.h"
#include "lib/expect.h"
#include "lib/rig.h"
#include "lib/stack.h"
#include "lib/timed.h"

#define NR_RECORDERS	4
#define RATE		(2 * MIB)
#define CALL_SIZE	(256 * KIB)
#define NR_FRAGMENTS	3000
#define SECONDS		6

/* The journal of a 16 GiB file system. In a tiny one, queued writeback holds all credits. */
static struct stack stack = {
	.name = "a disk", .layers = { STACK_PARTITION }, .fs = "ext4", .journal = "size=128",
};

static struct stack_file files[NR_RECORDERS], doomed;
static struct load_job jobs[NR_RECORDERS + STACK_MAX_RIVALS];
static pid_t deleter;

/* A write that is a second behind would have been dropped. */
static size_t set_up(enum load_class ioclass, bool sync)
{
	stack_create(&stack);
	for (int i = 0; i < NR_RECORDERS; i++) {
		stack_make_sparse_file(&stack, &files[i], 64 * MIB);
		jobs[i] = (struct load_job){
			.name = "recorder", .path = files[i].path, .write = true,
			.size = CALL_SIZE, .rate = RATE, .fsync = sync ? RATE / CALL_SIZE : 0,
			.ioclass = ioclass, .level = 4, .deadline_ns = LOAD_SEC,
			.reserve.rate = ioclass == LOAD_BW ? RATE : 0,
		};
	}
	return NR_RECORDERS + stack_rivals(&stack, jobs + NR_RECORDERS);
}

static bool keep_up(size_t nr_jobs, void (*at_start)(void *arg))
{
	struct load load = {
		.warmup_ns = 2 * LOAD_SEC, .duration_ns = SECONDS * LOAD_SEC, .at_start = at_start,
	};

	run_load(&stack.disks[0], &load, jobs, nr_jobs);
	return all_on_time(jobs, NR_RECORDERS);
}

static double furthest_behind_ms(void)
{
	double worst = 0;

	for (int i = 0; i < NR_RECORDERS; i++)
		worst = fmax(worst, worst_ms(&jobs[i]));
	return worst;
}

static void test_copy(void)
{
	double reserved;

	expect(keep_up(set_up(LOAD_BW, true), NULL), "recorders keep their rate beside a copy");
	reserved = furthest_behind_ms();
	stack_destroy(&stack);

	keep_up(set_up(LOAD_BE, true), NULL);
	expect_at_least(furthest_behind_ms() / reserved, 2, "unreserved, they fall further behind");
	stack_destroy(&stack);
}

static uint64_t reserved_bytes(void)
{
	return bw_stat(&stack.disks[0], "bytes");
}

/* With no fsync, all that reaches the disk under a reservation is the flusher's doing. */
static void test_flusher(void)
{
	expect(keep_up(set_up(LOAD_BW, false), NULL), "the copy's throttling does not stall them");
	expect_at_least((double)reserved_bytes() / MIB, NR_RECORDERS,
			"the flusher writes under their reservations");
	stack_destroy(&stack);
}

static void make_fragmented_file(void)
{
	int fd;

	stack_make_sparse_file(&stack, &doomed, 0);
	fd = open(doomed.path, O_WRONLY);
	for (off_t i = 0; i < NR_FRAGMENTS; i++)
		if (fallocate(fd, 0, i * (off_t)(128 * KIB), 64 * KIB))
			exit_failed("cannot fragment %s: %m", doomed.path);
	/* Freezing empties the journal, which holds on to the buffers. */
	if (ioctl(fd, FIFREEZE, 0) || ioctl(fd, FITHAW, 0) || close(fd))
		exit_failed("cannot write %s: %m", doomed.path);
	/* The deletion has to read the extent tree, inside its transaction. */
	fd = open(stack.top, O_RDONLY);
	posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED);
	close(fd);
}

static void start_deleting(void *arg __attribute__((unused)))
{
	deleter = fork();
	if (!deleter)
		_exit(!!unlink(doomed.path));
}

static void test_deletion(void)
{
	size_t nr_jobs = set_up(LOAD_BW, true);
	bool kept;

	make_fragmented_file();
	kept = keep_up(nr_jobs, start_deleting);
	waitpid(deleter, NULL, 0);
	expect(kept && access(doomed.path, F_OK), "also while a fragmented file is deleted");
	stack_destroy(&stack);
}

int main(void)
{
	ksft_print_header();
	test_copy();
	test_deletion();
	test_flusher();
	expect_finish();
}
