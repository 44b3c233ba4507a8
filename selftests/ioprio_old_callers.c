// SPDX-License-Identifier: GPL-2.0
/* Programs that know nothing of the extra arguments work as they did. */
#include "lib/ioprio_harness.h"

static const int priorities[] = { RT(3), BW(3), BE(3), IDLE, UNSET };

TEST(set_ignores_the_spare_registers)
{
	struct ioprio_attr plausible = { .rate = TEST_RATE };
	const long junk[][2] = {
		{ -1, -1 }, { 1, sizeof(plausible) }, { 0, 7 },
		{ (long)&plausible, sizeof(plausible) },
	};

	for (size_t i = 0; i < ARRAY_SIZE(priorities); i++) {
		for (size_t j = 0; j < ARRAY_SIZE(junk); j++) {
			EXPECT_OK(syscall(SYS_ioprio_set, IOPRIO_WHO_PROCESS, 0, priorities[i],
					  junk[j][0], junk[j][1], -1L));
			EXPECT_EQ(priorities[i], own_priority());
			EXPECT_EQ(priorities[i] == BW(3) ? 4 << 20 : 0, own_rate());
		}
	}
}

TEST(get_writes_through_no_spare_register)
{
	struct ioprio_attr bystander = { .rate = 1 };

	ASSERT_OK(set_own_priority(IOPRIO_F_ATTR, BW(3)));
	for (int flags = 0; flags <= IOPRIO_F_THREAD_GROUP; flags += IOPRIO_F_THREAD_GROUP) {
		int which = IOPRIO_WHO_PROCESS | flags;

		EXPECT_EQ(BW(3), syscall(SYS_ioprio_get, which, 0, -1L, -1L, -1L, -1L));
		EXPECT_EQ(BW(3), syscall(SYS_ioprio_get, which, 0, &bystander, sizeof(bystander)));
		EXPECT_EQ(1, bystander.rate);
	}
}

/* The kernel has always kept the low 16 bits alone. */
TEST(high_bits_of_the_priority_are_dropped)
{
	ASSERT_OK(ioprio_set(IOPRIO_WHO_PROCESS, 0, BE(3) | 1 << 16));
	EXPECT_EQ(BE(3), own_priority());
	EXPECT_EQ(0, own_rate());
	ASSERT_OK(ioprio_set(IOPRIO_WHO_PROCESS, 0, BW(3) | 1 << 16));
	EXPECT_EQ(BW(3), own_priority());
	EXPECT_EQ(4 << 20, own_rate());
}

TEST(hints_are_kept)
{
	for (int class = IOPRIO_CLASS_RT; class <= IOPRIO_CLASS_BW; class++) {
		for (int bit = 1; bit < IOPRIO_NR_HINTS; bit <<= 1) {
			int ioprio = IOPRIO(class, 5) | bit << IOPRIO_HINT_SHIFT;

			ASSERT_OK(set_own_priority(IOPRIO_F_ATTR, ioprio));
			EXPECT_EQ(ioprio, own_priority());
			EXPECT_EQ(ioprio, child_priority());
			EXPECT_EQ(ioprio,
				  ioprio_get(IOPRIO_WHO_PROCESS | IOPRIO_F_THREAD_GROUP, 0));
			EXPECT_EQ(class == IOPRIO_CLASS_BW ? TEST_RATE : 0, own_rate());
		}
	}
}

IOPRIO_TEST_MAIN
