// SPDX-License-Identifier: GPL-2.0
/* What new threads, children and programs get, with and without IOPRIO_F_RESET_ON_FORK. */
#include <sched.h>

#include "lib/ioprio_harness.h"

/* Run with this and three numbers, the program checks its priority, rate and child's priority. */
#define AFTER_EXEC	"--after-exec"

FIXTURE(parent) {
	int rate;
	int child;
	int child_rate;
};

FIXTURE_VARIANT(parent) {
	int ioprio;
	int flags;
};

FIXTURE_VARIANT_ADD(parent, bw) { BW(2), 0 };
FIXTURE_VARIANT_ADD(parent, bw_reset) { BW(2), IOPRIO_F_RESET_ON_FORK };
FIXTURE_VARIANT_ADD(parent, rt) { RT(2), 0 };
FIXTURE_VARIANT_ADD(parent, rt_reset) { RT(2), IOPRIO_F_RESET_ON_FORK };
FIXTURE_VARIANT_ADD(parent, idle_reset) { IDLE, IOPRIO_F_RESET_ON_FORK };

FIXTURE_SETUP(parent)
{
	ASSERT_OK(set_own_priority(IOPRIO_F_ATTR | variant->flags, variant->ioprio));
	self->rate = variant->ioprio == BW(2) ? TEST_RATE : 0;
	self->child = variant->flags ? UNSET : variant->ioprio;
	self->child_rate = variant->flags ? 0 : self->rate;
}

FIXTURE_TEARDOWN(parent) {}

TEST_F(parent, child_processes)
{
	static const int ways[] = { 0, CLONE_VM | CLONE_VFORK, CLONE_IO };

	for (size_t i = 0; i < ARRAY_SIZE(ways); i++) {
		EXPECT_EQ(self->child, in_clone(ways[i], own_priority))
			TH_LOG("clone flags %#x", ways[i]);
		EXPECT_EQ(self->child_rate, in_clone(ways[i], own_rate))
			TH_LOG("clone flags %#x", ways[i]);
		EXPECT_EQ(variant->ioprio, own_priority());
		EXPECT_EQ(self->rate, own_rate());
	}
	EXPECT_EQ(self->child, in_clone(0, child_priority));
}

TEST_F(parent, threads)
{
	EXPECT_EQ(variant->ioprio, in_thread(own_priority));
	EXPECT_EQ(self->rate, in_thread(own_rate));
	EXPECT_EQ(self->child, in_thread(child_priority));
}

static int become_best_effort(void)
{
	return error_of(set_own_priority(0, BE(6)));
}

TEST_F(parent, only_clone_io_shares_later_changes)
{
	ASSERT_EQ(0, in_clone(0, become_best_effort));
	ASSERT_EQ(0, in_thread(become_best_effort));
	EXPECT_EQ(variant->ioprio, own_priority());

	/* A child that is reset cannot share its parent's context. */
	ASSERT_EQ(0, in_clone(CLONE_IO, become_best_effort));
	EXPECT_EQ(variant->flags ? variant->ioprio : BE(6), own_priority());
	EXPECT_EQ(variant->flags ? self->rate : 0, own_rate());
}

TEST_F(parent, exec)
{
	char numbers[3][16];

	snprintf(numbers[0], sizeof(numbers[0]), "%d", variant->ioprio);
	snprintf(numbers[1], sizeof(numbers[1]), "%d", self->rate);
	snprintf(numbers[2], sizeof(numbers[2]), "%d", self->child);
	ASSERT_OK(execl("/proc/self/exe", "ioprio_inherit", AFTER_EXEC, numbers[0], numbers[1],
			numbers[2], NULL));
}

TEST(the_next_call_replaces_the_flag)
{
	ASSERT_OK(set_own_priority(IOPRIO_F_RESET_ON_FORK, BW(2)));
	EXPECT_ERROR(EINVAL, set_own_priority(0, IOPRIO(5, 0)));
	EXPECT_EQ(UNSET, child_priority());
	ASSERT_OK(set_own_priority(0, BW(2)));
	EXPECT_EQ(BW(2), child_priority());
}

TEST(earlier_children_get_nothing)
{
	struct family child;

	family_start(&child, 0, getuid());
	ASSERT_OK(set_own_priority(IOPRIO_F_THREAD_GROUP, BW(2)));
	EXPECT_EQ(UNSET, priority_of(child.pid));
	family_stop(&child);
}

static int check_after_exec(char **wanted)
{
	const int got[] = { own_priority(), own_rate(), child_priority() };

	for (size_t i = 0; i < ARRAY_SIZE(got); i++) {
		if (got[i] != strtol(wanted[i], NULL, 10)) {
			ksft_print_msg("after exec: got %d, wanted %s\n", got[i], wanted[i]);
			return KSFT_FAIL;
		}
	}
	return KSFT_PASS;
}

int main(int argc, char **argv)
{
	if (argc == 5 && !strcmp(argv[1], AFTER_EXEC))
		return check_after_exec(argv + 2);
	require_bw_class();
	return test_harness_run(argc, argv);
}
