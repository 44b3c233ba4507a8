// SPDX-License-Identifier: GPL-2.0
/* Reserving takes the capability that RT takes; the flags take none. */
#include <linux/capability.h>
#include <sched.h>

#include "lib/ioprio_harness.h"

FIXTURE(holding) {};

FIXTURE_VARIANT(holding) {
	unsigned int capabilities;
	int on_itself;
	int on_a_stranger;
};

FIXTURE_VARIANT_ADD(holding, nothing) { 0, EPERM, EPERM };
FIXTURE_VARIANT_ADD(holding, sys_resource) { 1 << CAP_SYS_RESOURCE, EPERM, EPERM };
FIXTURE_VARIANT_ADD(holding, sys_admin) { 1 << CAP_SYS_ADMIN, 0, EPERM };
FIXTURE_VARIANT_ADD(holding, sys_nice) { 1 << CAP_SYS_NICE, 0, 0 };

FIXTURE_SETUP(holding) {}
FIXTURE_TEARDOWN(holding) {}

TEST_F(holding, bw_is_allowed_where_rt_is)
{
	become_user(unused_uid(), variant->capabilities);
	for_each_flag_set(flags) {
		EXPECT_ERROR(variant->on_itself, set_own_priority(flags, RT(4)));
		EXPECT_ERROR(variant->on_itself, set_own_priority(flags, BW(4)));
		EXPECT_EQ(variant->on_itself ? UNSET : BW(4), own_priority());
	}
}

TEST_F(holding, another_users_process)
{
	uid_t owner = unused_uid();
	struct family stranger;

	family_start(&stranger, 0, owner);
	become_user(unused_uid(), variant->capabilities);
	for (int which = IOPRIO_WHO_PROCESS; which <= IOPRIO_WHO_USER; which++) {
		int who = which == IOPRIO_WHO_USER ? (int)owner : stranger.pid;

		for_each_flag_set(flags) {
			EXPECT_ERROR(variant->on_a_stranger,
				     set_priority(which | flags, who, IDLE));
			EXPECT_ERROR(variant->on_a_stranger,
				     set_priority(which | flags, who, BW(4)));
		}
	}
	for (int i = 0; i < FAMILY_THREADS; i++)
		EXPECT_EQ(variant->on_a_stranger ? UNSET : BW(4),
			  priority_of(stranger.threads[i].tid));
}

TEST(flags_need_no_capability)
{
	become_user(unused_uid(), 0);
	for_each_flag_set(flags) {
		EXPECT_OK(set_own_priority(flags, BE(0)));
		EXPECT_OK(set_own_priority(flags, IDLE));
		EXPECT_OK(set_own_priority(flags, UNSET));
	}
}

TEST(a_user_namespace_grants_nothing)
{
	if (unshare(CLONE_NEWUSER))
		SKIP(return, "no user namespaces: %s", strerror(errno));
	EXPECT_ERROR(EPERM, set_own_priority(0, BW(4)));
}

TEST(a_plain_user_can_keep_and_leave_a_reservation_but_not_change_it)
{
	ASSERT_OK(set_own_priority(IOPRIO_F_ATTR, BW(4)));
	become_user(unused_uid(), 0);

	EXPECT_ERROR(EPERM, ioprio_reserve(4, 2 * TEST_RATE, 0, 0));
	/* Even the same values would be a second reservation. */
	EXPECT_ERROR(EPERM, ioprio_reserve(4, TEST_RATE, 0, 0));
	EXPECT_EQ(TEST_RATE, own_rate());
	EXPECT_EQ(TEST_RATE, in_clone(0, own_rate));

	EXPECT_OK(set_own_priority(0, BE(4)));
	EXPECT_EQ(0, own_rate());
}

TEST(anyone_can_read_a_reservation)
{
	struct family stranger;

	family_start(&stranger, 0, unused_uid());
	ASSERT_OK(set_priority(IOPRIO_WHO_PROCESS | IOPRIO_F_ATTR, stranger.pid, BW(4)));
	become_user(unused_uid(), 0);
	EXPECT_EQ(TEST_RATE, attr_of(stranger.pid).rate);
}

IOPRIO_TEST_MAIN
