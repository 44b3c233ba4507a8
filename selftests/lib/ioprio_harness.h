/* SPDX-License-Identifier: GPL-2.0 */
/* What the ioprio_* tests share. The harness gives each case a process of its own. */
#ifndef SELFTESTS_BLOCK_IOPRIO_HARNESS_H
#define SELFTESTS_BLOCK_IOPRIO_HARNESS_H

#include <kselftest_harness.h>

#include "family.h"

/* As in "settings". A debug kernel takes minutes over some cases. */
#undef TEST_TIMEOUT_DEFAULT
#define TEST_TIMEOUT_DEFAULT	600

#define UNSET		IOPRIO(IOPRIO_CLASS_NONE, 0)
#define RT(level)	IOPRIO(IOPRIO_CLASS_RT, level)
#define BW(level)	IOPRIO(IOPRIO_CLASS_BW, level)
#define BE(level)	IOPRIO(IOPRIO_CLASS_BE, level)
#define IDLE		IOPRIO(IOPRIO_CLASS_IDLE, 0)

/* No default, and nothing that another program on the machine would reserve. */
#define TEST_RATE	1234567

/* Above PID_MAX_LIMIT. */
#define NO_PID		5000000

/* The three flags are adjacent bits, so this visits all eight combinations. */
#define for_each_flag_set(flags) \
	for (int flags = 0; (flags) < 8 * IOPRIO_F_ATTR; (flags) += IOPRIO_F_ATTR)

#define EXPECT_OK(call)			EXPECT_EQ(0, error_of(call))
#define ASSERT_OK(call)			ASSERT_EQ(0, error_of(call))
#define EXPECT_ERROR(error, call)	EXPECT_EQ(error, error_of(call))

#define IOPRIO_TEST_MAIN				\
	int main(int argc, char **argv)			\
	{						\
		require_bw_class();			\
		return test_harness_run(argc, argv);	\
	}

/* Sets any class under any flags. With IOPRIO_F_ATTR, BW gets TEST_RATE. */
static inline int set_priority(int which, int who, int ioprio)
{
	struct ioprio_attr attr = {
		.rate = IOPRIO_PRIO_CLASS(ioprio) == IOPRIO_CLASS_BW ? TEST_RATE : 0,
	};

	return (int)syscall(SYS_ioprio_set, which, who, ioprio, &attr, sizeof(attr));
}

static inline int set_own_priority(int flags, int ioprio)
{
	return set_priority(IOPRIO_WHO_PROCESS | flags, 0, ioprio);
}

#endif
