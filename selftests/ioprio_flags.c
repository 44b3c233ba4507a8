// SPDX-License-Identifier: GPL-2.0
/* Every set of flags, with every class and every "which", reaches the right threads. */
#include "lib/ioprio_harness.h"

/* What every thread has before each call. */
#define BEFORE	BE(7)

/* The target, and how near to it each other process is. */
enum { TARGET, SAME_GROUP, SAME_USER, STRANGER, NR_FAMILIES };

FIXTURE(naming) {
	struct family families[NR_FAMILIES];
	uid_t uid;
};

FIXTURE_VARIANT(naming) {
	int which;
	int farthest;
};

FIXTURE_VARIANT_ADD(naming, process) { IOPRIO_WHO_PROCESS, TARGET };
FIXTURE_VARIANT_ADD(naming, pgrp) { IOPRIO_WHO_PGRP, SAME_GROUP };
FIXTURE_VARIANT_ADD(naming, user) { IOPRIO_WHO_USER, SAME_USER };

FIXTURE_SETUP(naming)
{
	self->uid = unused_uid();
	family_start(&self->families[TARGET], 0, self->uid);
	family_start(&self->families[SAME_GROUP], self->families[TARGET].pid, self->uid);
	family_start(&self->families[SAME_USER], 0, self->uid);
	family_start(&self->families[STRANGER], 0, unused_uid());
}

FIXTURE_TEARDOWN(naming)
{
	for (int i = 0; i < NR_FAMILIES; i++)
		family_stop(&self->families[i]);
}

static void check_thread(struct __test_metadata *_metadata, const struct member *thread,
			 int ioprio, int flags)
{
	__u64 rate = flags & IOPRIO_F_ATTR ? TEST_RATE : IOPRIO_BW_RATE_DEFAULT;

	EXPECT_EQ(ioprio, priority_of(thread->tid));
	EXPECT_EQ(IOPRIO_PRIO_CLASS(ioprio) == IOPRIO_CLASS_BW ? rate : 0,
		  attr_of(thread->tid).rate);
}

static void check_call(struct __test_metadata *_metadata, FIXTURE_DATA(naming) * self,
		       const FIXTURE_VARIANT(naming) * variant, int ioprio, int flags)
{
	/* A later thread: IOPRIO_F_THREAD_GROUP must find the leader from it. */
	const struct member *named = &self->families[TARGET].threads[1];
	const struct member *farthest = &self->families[variant->farthest].threads[1];
	const int who[] = {
		[IOPRIO_WHO_PROCESS] = named->tid,
		[IOPRIO_WHO_PGRP] = self->families[TARGET].pid,
		[IOPRIO_WHO_USER] = self->uid,
	};
	bool one_thread = variant->which == IOPRIO_WHO_PROCESS && !(flags & IOPRIO_F_THREAD_GROUP);

	for (int i = 0; i < NR_FAMILIES; i++)
		ASSERT_OK(ioprio_set(IOPRIO_WHO_PROCESS | IOPRIO_F_THREAD_GROUP,
				     self->families[i].pid, BEFORE));
	EXPECT_OK(set_priority(variant->which | flags, who[variant->which], ioprio));

	for (int i = 0; i < NR_FAMILIES; i++) {
		for (int j = 0; j < FAMILY_THREADS; j++) {
			const struct member *thread = &self->families[i].threads[j];
			bool reached = one_thread ? thread == named : i <= variant->farthest;

			check_thread(_metadata, thread, reached ? ioprio : BEFORE, flags);
		}
	}
	EXPECT_EQ(flags & IOPRIO_F_RESET_ON_FORK ? UNSET : ioprio,
		  member_call(farthest, child_priority));
}

TEST_F(naming, every_class_and_flag)
{
	static const int priorities[] = { UNSET, RT(2), BW(2), BE(2), IDLE };

	for (size_t i = 0; i < ARRAY_SIZE(priorities); i++) {
		for_each_flag_set(flags) {
			check_call(_metadata, self, variant, priorities[i], flags);
			ASSERT_TRUE(__test_passed(_metadata))
				TH_LOG("priority %#x, flags %#x", priorities[i], flags);
		}
	}
}

static int reserve_for_own_process(void)
{
	return error_of(set_own_priority(IOPRIO_F_ATTR | IOPRIO_F_THREAD_GROUP, BW(2)));
}

TEST(zero_names_the_callers_process)
{
	struct family family;

	family_start(&family, 0, getuid());
	ASSERT_EQ(0, member_call(&family.threads[1], reserve_for_own_process));
	for (int i = 0; i < FAMILY_THREADS; i++)
		check_thread(_metadata, &family.threads[i], BW(2), IOPRIO_F_ATTR);
	family_stop(&family);
}

static int exit_thread(void)
{
	return (int)syscall(SYS_exit, 0);
}

TEST(threads_are_reached_after_their_leader_has_exited)
{
	int (*function)(void) = exit_thread;
	struct family family;

	family_start(&family, 0, getuid());
	ASSERT_OK(ioprio_set(IOPRIO_WHO_PROCESS, family.pid, BEFORE));
	ASSERT_OK(write(family.threads[0].socket, &function, sizeof(function)));
	while (priority_of(family.pid) == BEFORE)
		usleep(1000);

	EXPECT_OK(set_priority(IOPRIO_WHO_PROCESS | IOPRIO_F_THREAD_GROUP, family.pid, BW(2)));
	for (int i = 1; i < FAMILY_THREADS; i++)
		check_thread(_metadata, &family.threads[i], BW(2), 0);
	family_stop(&family);
}

IOPRIO_TEST_MAIN
