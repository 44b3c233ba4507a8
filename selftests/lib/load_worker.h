/* SPDX-License-Identifier: GPL-2.0 */
/* What load.c shares with the processes that it starts. Tests use load.h. */
#ifndef SELFTESTS_BLOCK_LOAD_WORKER_H
#define SELFTESTS_BLOCK_LOAD_WORKER_H

#include <signal.h>

#include "load.h"

/* Sent to the parent to end a run early. */
#define LOAD_STOP_SIGNAL	SIGUSR2

/* Times on CLOCK_MONOTONIC. */
struct load_window {
	__u64 begin;		/* of the warm-up */
	__u64 from, to;		/* the measured time */
	bool stop_when_late;
};

/* Lives in shared memory, so that the parent can account for a stuck process. */
struct load_worker {
	const struct load_job *job;
	const struct load_window *window;
	const char *path;
	pid_t pid;
	size_t size;
	__u64 start, nr_blocks;		/* the region, in calls */
	__u64 next_block;
	__u64 random_state;
	__u64 period_ns;		/* 0 if greedy */
	__u64 next_due;			/* of the first call not yet started */
	__u64 pending[LOAD_MAX_DEPTH];	/* when each call's latency began, or 0 */
	__u64 total_ns;
	struct load_result result;
	const char *failed;		/* what went wrong, with its errno */
	int error;
};

__u64 load_now(void);
__u64 load_random(__u64 *state);

/* Closes @ready_fd when set up, starts when @go_fd ends, and runs until killed. */
void load_work(struct load_worker *worker, int ready_fd, int go_fd) __attribute__((noreturn));

#endif
