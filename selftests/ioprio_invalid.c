// SPDX-License-Identifier: GPL-2.0
/* Unknown classes, flags and targets are refused, and change nothing. */
#include "lib/grant_abi.h"
#include "lib/ioprio_harness.h"

static int get_priority(int which, int who)
{
	struct ioprio_attr attr;

	return (int)syscall(SYS_ioprio_get, which, who, &attr, sizeof(attr));
}

TEST(classes_5_to_7)
{
	ASSERT_OK(set_own_priority(IOPRIO_F_ATTR, BW(2)));
	for (int class = 5; class <= 7; class++) {
		for_each_flag_set(flags) {
			EXPECT_ERROR(EINVAL, set_own_priority(flags, IOPRIO(class, 0)));
			EXPECT_ERROR(EINVAL, set_own_priority(flags, IOPRIO(class, 7)));
		}
	}
	EXPECT_EQ(BW(2), own_priority());
	EXPECT_EQ(TEST_RATE, own_rate());
	EXPECT_EQ(BW(2), child_priority());
}

TEST(no_class_with_a_level)
{
	for_each_flag_set(flags)
		EXPECT_ERROR(EINVAL, set_own_priority(flags, IOPRIO(IOPRIO_CLASS_NONE, 1)));
}

TEST(unknown_flags)
{
	/* The flags of grants have a test of their own. */
	const int known = IOPRIO_F_ATTR | IOPRIO_F_THREAD_GROUP | IOPRIO_F_RESET_ON_FORK |
			  IOPRIO_F_PIDFD | IOPRIO_F_GRANT;

	for (int bit = 2; bit < 32; bit++) {
		int which = IOPRIO_WHO_PROCESS | (int)(1U << bit);

		if (which & known)
			continue;
		for_each_flag_set(flags) {
			EXPECT_ERROR(EINVAL, set_priority(which | flags, 0, BW(0)))
				TH_LOG("which %#x", which | flags);
			EXPECT_ERROR(EINVAL, get_priority(which | flags, 0))
				TH_LOG("which %#x", which | flags);
		}
	}
	EXPECT_EQ(UNSET, own_priority());
}

TEST(flags_without_a_target)
{
	for_each_flag_set(flags) {
		EXPECT_ERROR(EINVAL, set_priority(flags, 0, BW(0)));
		EXPECT_ERROR(EINVAL, get_priority(flags, 0));
	}
}

TEST(get_refuses_reset_on_fork)
{
	for (int which = IOPRIO_WHO_PROCESS; which <= IOPRIO_WHO_USER; which++) {
		for_each_flag_set(flags) {
			EXPECT_ERROR(flags & IOPRIO_F_RESET_ON_FORK ? EINVAL : 0,
				     get_priority(which | flags, 0))
				TH_LOG("which %#x", which | flags);
		}
	}
}

TEST(missing_targets)
{
	for (int which = IOPRIO_WHO_PROCESS; which <= IOPRIO_WHO_USER; which++) {
		int who = which == IOPRIO_WHO_USER ? (int)unused_uid() : NO_PID;

		for_each_flag_set(flags) {
			EXPECT_ERROR(ESRCH, set_priority(which | flags, who, BW(0)))
				TH_LOG("which %#x", which | flags);
			EXPECT_ERROR(ESRCH, set_priority(which | flags, -1, BW(0)))
				TH_LOG("which %#x", which | flags);
			if (!(flags & IOPRIO_F_RESET_ON_FORK))
				EXPECT_ERROR(ESRCH, get_priority(which | flags, who));
		}
	}
}

IOPRIO_TEST_MAIN
