/* SPDX-License-Identifier: GPL-2.0 */
/* The check that every kind of stack gets. Inline for the reason given in expect.h. */
#ifndef SELFTESTS_BLOCK_STACK_STREAMS_H
#define SELFTESTS_BLOCK_STACK_STREAMS_H

#include "expect.h"
#include "stack.h"

#define STACK_STREAMS	5
#define STACK_VERDICTS	(STACK_STREAMS + 1)

struct stack_verdict {
	const char *claim;
	bool holds;
};

/*
 * Makes the stack, and runs readers and writers with each kind of reservation on
 * it, against stack_rivals().
 */
void stack_run_streams(struct stack *stack, struct stack_verdict verdicts[STACK_VERDICTS]);

static inline void expect_reservations_hold(struct stack stack)
{
	struct stack_verdict verdicts[STACK_VERDICTS];

	stack_run_streams(&stack, verdicts);
	for (int i = 0; i < STACK_VERDICTS; i++)
		expect(verdicts[i].holds, "%s on %s: %s", stack.fs, stack.name, verdicts[i].claim);
}

static inline void expect_reservations_hold_on_each_fs(struct stack stack)
{
	static const char * const file_systems[] = { "ext4", "xfs", "btrfs" };

	for (size_t i = 0; i < ARRAY_SIZE(file_systems); i++) {
		stack.fs = file_systems[i];
		expect_reservations_hold(stack);
	}
}

#endif
