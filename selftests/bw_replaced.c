// SPDX-License-Identifier: GPL-2.0
/* A reservation that is replaced earns no more for what it had queued, and loses none of it. */
#include "lib/cgroup.h"
#include "lib/ioprio.h"
#include "lib/rig.h"

#define USER		65534
#define RATE_MIB	4
#define NR_CHANGES	8
#define PERIOD_MS	1200

static struct cgroup given, child;
static struct load_job jobs[2];
static struct nullb disk;
static double reserved_mib_per_s, unreserved_mib_per_s;

/* The bucket is small, because each new reservation of root's comes with a full one. */
static void replace_own(int turn __attribute__((unused)))
{
	struct ioprio_attr attr = { .rate = RATE_MIB * MIB, .burst = 512 * KIB };

	if (ioprio_set_attr(IOPRIO_WHO_PGRP, jobs[0].pid, IOPRIO(IOPRIO_CLASS_BW, 4), &attr,
			    sizeof(attr)))
		exit_failed("cannot reserve: %m");
}

static void replace_line(int turn)
{
	if (seteuid(USER))
		exit_failed("cannot become a user: %m");
	cgroup_reserve(&child, disk.path, RATE_MIB * MIB - turn % 2, 200);
	if (seteuid(0))
		exit_failed("cannot become root again: %m");
}

static void keep_replacing(void *arg)
{
	void (**replace)(int turn) = arg;
	uint64_t before = bw_stat(&disk, "bytes");
	double start = now_ms();

	for (int turn = 0; turn < NR_CHANGES; turn++) {
		(*replace)(turn);
		sleep_ms(PERIOD_MS);
	}
	reserved_mib_per_s = (double)(bw_stat(&disk, "bytes") - before) / MIB /
			     ((now_ms() - start) / 1000);
}

/* One stream, so that seeks do not use up a reservation */
static void set_jobs(struct load_job job)
{
	jobs[0] = job;
	jobs[0].size = 512 * KIB;
	jobs[0].depth = 24;
	jobs[1] = scattered_readers(4);
}

static void test_replacing(const char *what, struct load_job job, void (*replace)(int turn))
{
	struct load load = {
		.duration_ns = NR_CHANGES * PERIOD_MS * LOAD_MS,
		.at_start = keep_replacing, .arg = &replace, .warmup_ns = LOAD_SEC,
	};

	set_jobs(job);
	run_load(&disk, &load, jobs, ARRAY_SIZE(jobs));
	expect_between(reserved_mib_per_s, RATE_MIB / 8.0, RATE_MIB * 1.5,
		       "%s: no more than the rate is served as reserved", what);
	expect_at_most(worst_ms(&jobs[0]), 5000, "%s: what was left behind is served", what);
	expect_at_most(mib_per_s(jobs, 1), unreserved_mib_per_s,
		       "%s: all in all, less than with no reservation", what);
}

int main(void)
{
	struct load_job own = greedy_reservation(RATE_MIB * MIB);

	ksft_print_header();
	cfq_disk(&disk, NULLB_DESKTOP, 1);
	set_jobs(greedy_readers(1));
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 1, 2);
	unreserved_mib_per_s = mib_per_s(jobs, 1);

	own.reserve.burst = 512 * KIB;
	test_replacing("a task's", own, replace_own);

	cgroup_create(&given, NULL);
	cgroup_reserve(&given, disk.path, RATE_MIB * MIB, 200);
	cgroup_delegate(&given, USER);
	if (seteuid(USER))
		exit_failed("cannot become a user: %m");
	cgroup_create(&child, &given);
	replace_line(1);
	test_replacing("a cgroup's", in_cgroup(greedy_readers(1), &child), replace_line);
	expect_finish();
}
