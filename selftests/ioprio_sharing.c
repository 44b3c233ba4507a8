// SPDX-License-Identifier: GPL-2.0
/* One call makes one reservation, which all its tasks share and which ends with the last. */
#include <fcntl.h>
#include <sched.h>

#include "lib/ioprio_harness.h"
#include "lib/nullb.h"
#include "lib/reservations.h"

#define BLOCK		4096
#define WHOLE_PROCESS	(IOPRIO_WHO_PROCESS | IOPRIO_F_THREAD_GROUP | IOPRIO_F_ATTR)

/* The kernel hands out this many ids in a cycle. */
#define NR_IDS		65535
#define NEAR		50

static struct nullb disks[2];

static struct reservations ours(void)
{
	return reservations_with_rate(TEST_RATE);
}

static int read_from(const struct nullb *disk)
{
	static char block[BLOCK] __attribute__((aligned(BLOCK)));
	int fd = nullb_open(disk, O_RDONLY | O_DIRECT);
	int length = read(fd, block, sizeof(block));

	close(fd);
	return length;
}

static int read_block(void)
{
	return read_from(&disks[0]);
}

static int read_in_child(void)
{
	return in_clone(0, read_block);
}

TEST(descendants_draw_on_one_reservation)
{
	int bytes = 0;

	ASSERT_OK(set_own_priority(IOPRIO_F_ATTR, BW(4)));
	EXPECT_EQ(1, ours().lines);
	EXPECT_EQ(getpid(), ours().pid);

	bytes += read_block();
	bytes += in_thread(read_block);
	bytes += in_clone(0, read_block);
	bytes += in_clone(CLONE_IO, read_block);
	bytes += in_clone(0, read_in_child);
	ASSERT_EQ(5 * BLOCK, bytes);
	EXPECT_EQ(1, ours().lines);
	EXPECT_EQ(5 * BLOCK, reservations_bytes(TEST_RATE, 5 * BLOCK));
}

TEST(a_reset_child_neither_uses_it_nor_keeps_it)
{
	struct family child;

	ASSERT_OK(set_own_priority(IOPRIO_F_ATTR | IOPRIO_F_RESET_ON_FORK, BW(4)));
	ASSERT_EQ(BLOCK, in_clone(0, read_block));
	ASSERT_EQ(BLOCK, in_clone(CLONE_IO, read_block));
	EXPECT_EQ(0, ours().bytes);
	ASSERT_EQ(BLOCK, in_thread(read_block));
	EXPECT_EQ(BLOCK, reservations_bytes(TEST_RATE, BLOCK));

	family_start(&child, 0, getuid());
	ASSERT_OK(set_own_priority(0, UNSET));
	EXPECT_EQ(0, ours().lines);
	family_stop(&child);
}

TEST(a_group_or_user_gets_one_until_its_last_process_ends)
{
	uid_t uid = unused_uid();

	for (int which = IOPRIO_WHO_PGRP; which <= IOPRIO_WHO_USER; which++) {
		struct family first, second;

		family_start(&first, 0, uid);
		family_start(&second, first.pid, uid);
		ASSERT_OK(set_priority(which | IOPRIO_F_ATTR,
				       which == IOPRIO_WHO_USER ? (int)uid : first.pid, BW(4)));
		EXPECT_EQ(1, ours().lines);
		family_stop(&first);
		EXPECT_EQ(1, ours().lines);
		family_stop(&second);
		EXPECT_EQ(0, ours().lines);
	}
}

TEST(it_ends_when_the_last_thread_leaves_the_class)
{
	struct family family;

	family_start(&family, 0, getuid());
	ASSERT_OK(set_priority(WHOLE_PROCESS, family.pid, BW(4)));
	for (int i = 0; i < FAMILY_THREADS; i++) {
		ASSERT_EQ(BLOCK, member_call(&family.threads[i], read_block));
		EXPECT_EQ(1, ours().lines);
		EXPECT_EQ((i + 1U) * BLOCK, reservations_bytes(TEST_RATE, (i + 1U) * BLOCK));
		ASSERT_OK(ioprio_set(IOPRIO_WHO_PROCESS, family.threads[i].tid, BE(4)));
	}
	EXPECT_EQ(0, ours().lines);
	family_stop(&family);
}

TEST(a_second_call_makes_a_second_reservation)
{
	struct family child;
	uint64_t first_id;

	ASSERT_OK(set_own_priority(IOPRIO_F_ATTR, BW(4)));
	first_id = ours().id;
	family_start(&child, 0, getuid());
	ASSERT_OK(set_own_priority(IOPRIO_F_ATTR, BW(4)));
	EXPECT_EQ(2, ours().lines);

	family_stop(&child);
	EXPECT_EQ(1, ours().lines);
	EXPECT_NE(first_id, ours().id);
}

TEST(each_disk_counts_apart)
{
	ASSERT_OK(set_own_priority(IOPRIO_F_ATTR, BW(4)));
	ASSERT_EQ(BLOCK, read_from(&disks[0]));
	ASSERT_EQ(BLOCK, read_from(&disks[1]));
	EXPECT_EQ(2, ours().lines);
	EXPECT_EQ(2 * BLOCK, reservations_bytes(TEST_RATE, 2 * BLOCK));
	ASSERT_OK(set_own_priority(0, UNSET));
	EXPECT_EQ(0, ours().lines);
}

TEST(a_failed_call_leaves_none)
{
	EXPECT_ERROR(ESRCH, set_priority(WHOLE_PROCESS, NO_PID, BW(4)));
	EXPECT_EQ(0, ours().lines);
}

TEST(a_reused_id_starts_afresh)
{
	ASSERT_OK(set_own_priority(IOPRIO_F_ATTR, BW(4)));
	ASSERT_EQ(BLOCK, read_block());

	/* Stop just short of a full cycle, then look at each id until past the first. */
	for (int i = 0; i < NR_IDS - NEAR; i++)
		ASSERT_OK(set_own_priority(IOPRIO_F_ATTR, BW(4)));
	for (int i = 0; i < 2 * NEAR; i++) {
		ASSERT_OK(set_own_priority(IOPRIO_F_ATTR, BW(4)));
		ASSERT_EQ(BLOCK, read_block());
		ASSERT_EQ(BLOCK, reservations_bytes(TEST_RATE, BLOCK));
	}
}

int main(int argc, char **argv)
{
	require_bw_class();
	for (size_t i = 0; i < ARRAY_SIZE(disks); i++)
		nullb_create(&disks[i], &(struct nullb_config){
			.profile = NULLB_INSTANT, .scheduler = "cfq" });
	return test_harness_run(argc, argv);
}
