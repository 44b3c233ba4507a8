// SPDX-License-Identifier: GPL-2.0
/* A reserved fsync does not wait for its journal's turn, nor for a bulk writer's data. */
#include "lib/expect.h"
#include "lib/rig.h"
#include "lib/stack.h"
#include "lib/timed.h"

/* The 99th percentile of a 4 KiB write and its fsync, in milliseconds. */
static double tail(struct stack *stack, const char *scheduler, bool reserved, bool alone)
{
	static struct stack_file log, bulk;
	struct load_job jobs[] = {
		{ .name = "fsync", .path = log.path, .write = true, .fsync = 1 },
		in_class(buffered_writers(1), LOAD_IDLE, 0),
		in_class(seeky_readers(4), LOAD_BE, 0),
	};

	stack_create(stack);
	nullb_set_scheduler(&stack->disks[0], scheduler);
	stack_make_sparse_file(stack, &log, 16 * MIB);
	stack_make_sparse_file(stack, &bulk, 512 * MIB);
	jobs[0].ioclass = reserved ? LOAD_BW : LOAD_RT;
	jobs[1].path = bulk.path;
	run_jobs(&stack->disks[0], jobs, alone ? 1 : ARRAY_SIZE(jobs), 2, 4);
	stack_destroy(stack);
	if (!jobs[0].result.calls)
		return worst_ms(jobs);
	return (double)load_percentile(&jobs[0].result, 99) / LOAD_MS;
}

int main(void)
{
	static const char * const file_systems[] = { "ext4", "xfs" };

	ksft_print_header();
	for (size_t i = 0; i < ARRAY_SIZE(file_systems); i++) {
		struct stack stack = {
			.name = "a disk", .layers = { STACK_PARTITION }, .fs = file_systems[i],
		};
		double alone = tail(&stack, "cfq", true, true);
		double reserved = tail(&stack, "cfq", true, false);

		expect_at_most(alone / tail(&stack, "mq-deadline", true, true), 1.05,
			       "%s: alone, as quick as under mq-deadline", stack.fs);
		expect_at_most(reserved / tail(&stack, "mq-deadline", false, false), 0.75,
			       "%s: under load, quicker than its real-time class", stack.fs);
	}
	expect_finish();
}
