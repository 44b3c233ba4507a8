// SPDX-License-Identifier: GPL-2.0
/* A reserved fsync does not wait for its journal's turn, nor for a bulk writer's data. */
#include "lib/expect.h"
#include "lib/rig.h"
#include "lib/stack.h"
#include "lib/timed.h"

static struct load_job fsync_loop(struct stack *stack, const char *scheduler, bool reserved,
				  bool alone)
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
	run_jobs(&stack->disks[0], jobs, alone ? 1 : ARRAY_SIZE(jobs), alone ? 0 : 2, 4);
	stack_destroy(stack);
	return jobs[0];
}

/* Alone, the tail is a few calls that lose a turn of the platter, and says little. */
static double mean_alone(struct stack *stack, const char *scheduler)
{
	struct load_job job = fsync_loop(stack, scheduler, true, true);

	return mean_ms(&job);
}

int main(void)
{
	static const char * const file_systems[] = { "ext4", "xfs" };

	ksft_print_header();
	for (size_t i = 0; i < ARRAY_SIZE(file_systems); i++) {
		struct stack stack = {
			.name = "a disk", .layers = { STACK_PARTITION }, .fs = file_systems[i],
		};
		double alone = mean_alone(&stack, "cfq");
		struct load_job reserved = fsync_loop(&stack, "cfq", true, false);
		struct load_job peer = fsync_loop(&stack, "mq-deadline", false, false);

		expect_at_most(alone / mean_alone(&stack, "mq-deadline"), 1.05,
			       "%s: alone, as quick as under mq-deadline", stack.fs);
		/* The peer makes too few calls for a percentile. */
		expect_at_least((double)reserved.result.calls, 2.0 * (double)peer.result.calls,
				"%s: under load, quicker than its real-time class", stack.fs);
		expect_at_most(worst_ms(&reserved), 500, "%s: and never held for long", stack.fs);
	}
	expect_finish();
}
