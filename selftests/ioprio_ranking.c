// SPDX-License-Identifier: GPL-2.0
/* Over several threads, ioprio_get() gives the best priority: BW lies between RT and BE. */
#include "lib/ioprio_harness.h"

static const int best_first[] = { RT(0), RT(7), BW(0), BW(7), BE(0), BE(7), IDLE };

FIXTURE(over) {
	struct family family;
	int who;
};

FIXTURE_VARIANT(over) {
	int which;
};

FIXTURE_VARIANT_ADD(over, thread_group) { IOPRIO_WHO_PROCESS | IOPRIO_F_THREAD_GROUP };
FIXTURE_VARIANT_ADD(over, pgrp) { IOPRIO_WHO_PGRP };
FIXTURE_VARIANT_ADD(over, user) { IOPRIO_WHO_USER };

FIXTURE_SETUP(over)
{
	uid_t uid = unused_uid();

	family_start(&self->family, 0, uid);
	self->who = variant->which == IOPRIO_WHO_USER ? (int)uid : self->family.pid;
}

FIXTURE_TEARDOWN(over)
{
	family_stop(&self->family);
}

/* Each reservation's rate tells its level, and so which thread an attr came from. */
static __u64 rate_for(int ioprio)
{
	return IOPRIO_PRIO_CLASS(ioprio) == IOPRIO_CLASS_BW ? TEST_RATE + ioprio : 0;
}

static void check_pair(struct __test_metadata *_metadata, FIXTURE_DATA(over) * self, int which,
		       int better, int worse)
{
	for (int place = 0; place < FAMILY_THREADS; place++) {
		struct ioprio_attr got = { .rate = 1 };

		for (int i = 0; i < FAMILY_THREADS; i++) {
			int ioprio = i == place ? better : worse;
			struct ioprio_attr attr = { .rate = rate_for(ioprio) };

			ASSERT_OK(ioprio_set_attr(IOPRIO_WHO_PROCESS, self->family.threads[i].tid,
						  ioprio, &attr, sizeof(attr)));
		}
		EXPECT_EQ(better, ioprio_get(which, self->who));
		EXPECT_EQ(better, ioprio_get_attr(which, self->who, &got, sizeof(got)));
		EXPECT_EQ(rate_for(better), got.rate);
	}
}

TEST_F(over, every_pair_in_every_place)
{
	for (size_t i = 0; i < ARRAY_SIZE(best_first); i++)
		for (size_t j = i; j < ARRAY_SIZE(best_first); j++)
			check_pair(_metadata, self, variant->which, best_first[i], best_first[j]);
}

TEST_F(over, bw_beats_no_priority)
{
	check_pair(_metadata, self, variant->which, BW(7), UNSET);
}

IOPRIO_TEST_MAIN
