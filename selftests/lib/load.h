/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A load generator, light enough to run under emulation. Describe each job with
 * designated initialisers (zero is always the default), call load_run(), and
 * read each job's result:
 *
 *	struct load_job jobs[] = {
 *		{ .size = 3 * LOAD_MIB, .rate = 3 * LOAD_MIB, .direct = true,
 *		  .ioclass = LOAD_BW, .reserve.rate = 3 * LOAD_MIB,
 *		  .reserve.deadline_ns = 200 * LOAD_MS, .deadline_ns = 200 * LOAD_MS },
 *		{ .size = LOAD_MIB, .direct = true, .procs = 8 },
 *	};
 *	struct load load = { .path = "/dev/nullb0", .duration_ns = 10 * LOAD_SEC };
 *
 *	if (!load_run(&load, jobs, 2))
 *		printf("%llu late\n", jobs[0].result.late);
 */
#ifndef SELFTESTS_BLOCK_LOAD_H
#define SELFTESTS_BLOCK_LOAD_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>
#include <linux/types.h>

#define LOAD_KIB	(1ULL << 10)
#define LOAD_MIB	(1ULL << 20)
#define LOAD_GIB	(1ULL << 30)
#define LOAD_US		1000ULL
#define LOAD_MS		1000000ULL
#define LOAD_SEC	1000000000ULL

#define LOAD_MAX_DEPTH	256
#define LOAD_MAX_SIZE	LOAD_GIB
/* Latencies are kept to two significant digits, from 1 us to 1,000 s. */
#define LOAD_BUCKETS	(100 + 7 * 90)

/* The kernel's I/O classes. LOAD_INHERIT leaves the caller's priority in force. */
enum load_class { LOAD_INHERIT, LOAD_RT, LOAD_BE, LOAD_IDLE, LOAD_BW };

/* Laid out as struct ioprio_attr, which stock headers lack. */
struct load_reservation {
	__u64 rate;
	__u64 burst;
	__u64 deadline_ns;
};

/*
 * A call's latency runs from its start. In a paced job with a deadline it runs
 * from the time at which the call was due, so that falling behind shows.
 */
struct load_result {
	__u64 bytes;
	__u64 rate;		/* bytes per second, all processes together */
	__u64 calls;		/* that finished */
	__u64 unfinished;	/* in flight, or due and not started, at the end */
	__u64 late;		/* past the deadline, finished or not */
	__u64 mean_ns;
	__u64 worst_ns;		/* counts the age of unfinished calls too */
	__u32 histogram[LOAD_BUCKETS];
};

struct load_job {
	const char *name;	/* for messages */
	const char *path;	/* default: the run's */
	bool write;
	bool direct;
	bool random;
	unsigned int places;	/* random calls go to this many, the same in every job and run */
	size_t size;		/* of one call; default 4 KiB */

	/*
	 * The region, in bytes. With neither field set, random jobs use the whole
	 * disk, and the processes of sequential jobs are spread evenly over it.
	 * The processes of a sequential job split its region, and wrap around.
	 */
	__u64 start;
	__u64 length;		/* default: to the end */

	__u64 rate;		/* bytes per second for each process; default: greedy */
	bool in_phase;		/* first paced call at once, not at a random phase */
	__u64 delay_ns;		/* before the first call */
	__u64 think_ns;		/* sleep after each synchronous call */
	unsigned int depth;	/* use aio, with up to this many calls in flight */
	unsigned int fsync;	/* every this many calls end with an fsync */

	unsigned int procs;	/* default 1; in LOAD_BW they share one reservation */
	enum load_class ioclass;
	int level;
	struct load_reservation reserve;
	__u64 buffer;		/* of a playout buffer at @rate, which fills during @delay_ns */
	__u64 batch;		/* of that buffer */
	const char *cgroup;	/* a directory to join */
	__u64 deadline_ns;	/* for counting late calls only; default: none is late */

	pid_t pid;		/* out: the first process, and the group of them all */
	struct load_result result;
};

/*
 * The load runs through the warm-up and the measured time, and then for the
 * longest deadline, so that every measured call has its full time under the
 * full load. One that has not finished by then is late.
 */
struct load {
	const char *path;	/* a block device or a file; only writers open it to write */
	__u64 warmup_ns;
	__u64 duration_ns;
	__u64 seed;
	bool stop_when_late;	/* end the run when a late call returns */

	/* Called after the warm-up, and at the end, while the jobs still run. */
	void (*at_start)(void *arg);
	void (*at_end)(void *arg);
	void *arg;

	__u64 measured_ns;	/* out: duration_ns, unless stopped early */
};

/* Returns 0, or a negative errno after saying why on standard error. */
int load_run(struct load *load, struct load_job *jobs, size_t nr_jobs);

/* The latency that @percent of the calls stayed within, rounded up. */
__u64 load_percentile(const struct load_result *result, double percent);

/* Prints a result as a TAP comment. */
void load_print(const struct load_job *job);

/* The histogram's bucket for a latency, and the first latency past a bucket. */
unsigned int load_bucket(__u64 ns);
__u64 load_bucket_end(unsigned int bucket);

#endif
