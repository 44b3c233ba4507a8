// SPDX-License-Identifier: GPL-2.0
/* io.bw covers what the flusher threads write for a group, on each file system. */
#include "lib/cgroup.h"
#include "lib/rig.h"
#include "lib/stack.h"

#define RATE_MIB	4
#define WARMUP_S	1
#define DURATION_S	4
#define FILE_SIZE	(256 * MIB)

struct meter {
	const struct stack *stack;
	struct cgroup group;
	uint64_t reserved;
};

static void read_meter(void *arg)
{
	struct meter *meter = arg;
	const char *disk = meter->stack->disks[0].path;

	meter->reserved = cgroup_stat(&meter->group, disk, "bw.bytes");
}

/* It never syncs, so that all its I/O is the flushers'. */
static struct load_job writer(const struct stack *stack, struct stack_file *file,
			      const struct cgroup *group)
{
	struct load_job job = in_cgroup(stream(RATE_MIB * MIB, 256 * KIB, 0), group);

	stack_make_sparse_file(stack, file, FILE_SIZE);
	job.name = "recorder";
	job.path = file->path;
	job.length = FILE_SIZE;
	job.write = true;
	job.direct = false;
	return job;
}

static void test_writeback(struct stack stack)
{
	struct meter meter = { .stack = &stack };
	struct load load = {
		.warmup_ns = WARMUP_S * LOAD_SEC, .duration_ns = DURATION_S * LOAD_SEC,
		.at_end = read_meter, .arg = &meter,
	};
	struct load_job jobs[2 + STACK_MAX_RIVALS];
	struct stack_file files[2];
	struct cgroup plain;
	size_t nr_jobs;

	stack_create(&stack);
	cgroup_create(&meter.group, NULL);
	cgroup_create(&plain, NULL);
	cgroup_reserve(&meter.group, stack.disks[0].path, RATE_MIB * MIB * 5 / 4, 500);
	jobs[0] = writer(&stack, &files[0], &meter.group);
	jobs[1] = writer(&stack, &files[1], &plain);
	nr_jobs = 2 + stack_rivals(&stack, &jobs[2]);
	stack_forget_files();
	run_load(&stack.disks[0], &load, jobs, nr_jobs);

	/* Two seconds of the reserved rate may stay dirty, and more is on its way. */
	expect_at_least((double)meter.reserved / MIB / RATE_MIB, WARMUP_S + DURATION_S - 3,
			"%s on %s: the reservation has written all but the last 3 s", stack.fs,
			stack.name);
	expect_near(mib_per_s(&jobs[0], 1), RATE_MIB, 10, "the writer keeps its pace");
	expect_at_most(mean_ms(&jobs[0]), mean_ms(&jobs[1]) / 4,
		       "and is spared the dirty throttling of one with no line");

	cgroup_remove(&meter.group);
	cgroup_remove(&plain);
	stack_destroy(&stack);
}

int main(void)
{
	ksft_print_header();
	test_writeback((struct stack){ .name = "a disk", .fs = "ext4" });
	test_writeback((struct stack){ .name = "a disk", .fs = "xfs" });
	test_writeback((struct stack){ .name = "a disk", .fs = "btrfs" });
	test_writeback((struct stack){ .name = "crypt", .fs = "ext4", .layers = { STACK_CRYPT } });
	expect_finish();
}
