// SPDX-License-Identifier: GPL-2.0
/* Children take their rates out of their parent's, and removal gives them back. */
#include "lib/cgroup.h"
#include "lib/reservations.h"
#include "lib/rig.h"

#define ODD_RATE	(5 * MIB + 1)

static struct cgroup parent, first, second;
static struct nullb disk;

static int try(const struct cgroup *group, const char *keys)
{
	return cgroup_try_set(group, "io.bw", disk.path, keys);
}

/* The kernel finishes removing a cgroup or a disk in the background. */
static bool soon_has_lines(uint64_t rate, int lines)
{
	for (int i = 0; i < 100 && reservations_with_rate(rate).lines != lines; i++)
		sleep_ms(10);
	return reservations_with_rate(rate).lines == lines;
}

static void test_limits(void)
{
	struct cgroup grandchild;

	expect(try(&first, "rate=4096") == -EDQUOT, "a child of a parent with no line gets none");
	cgroup_set(&parent, "io.bw", disk.path, "rate=10000000 deadline=200000");
	expect(try(&first, "rate=10000001") == -EDQUOT, "nor more than its parent's rate");
	expect(try(&first, "rate=4096 deadline=199999") == -EDQUOT, "nor a shorter deadline");
	expect(!try(&first, "rate=6000000") &&
	       !strcmp(cgroup_get(&first, "io.bw", disk.path), "rate=6000000 deadline=200000"),
	       "it inherits the deadline");
	expect(cgroup_reserved(&parent, "rate") == 4000000, "the parent keeps the rest");
	expect(try(&second, "rate=4000001") == -EDQUOT, "a sibling cannot have more than that");
	expect(!try(&second, "rate=4000000") && !cgroup_reserved(&parent, "rate"),
	       "but can have all of it");

	cgroup_create(&grandchild, &second);
	expect(try(&grandchild, "rate=4000001") == -EDQUOT && !try(&grandchild, "rate=4000000"),
	       "the same holds further down");
	expect(try(&parent, "rate=9999999") == -EBUSY && try(&parent, "rate=max") == -EBUSY &&
	       try(&parent, "deadline=200001") == -EBUSY,
	       "a parent cannot go below what its children have");

	cgroup_remove(&grandchild);
	cgroup_remove(&second);
	cgroup_create(&second, &parent);
	expect(!try(&second, "rate=4000000"), "a removed group's rate is free at once");
}

static void test_shares(void)
{
	struct cgroup plain;
	struct load_job jobs[] = {
		in_cgroup(greedy_readers(1), &first), in_cgroup(greedy_readers(1), &second),
		in_cgroup(greedy_readers(1), &plain),
		scattered_readers(4), scattered_writer(&disk),
	};
	uint64_t sum;

	cgroup_create(&plain, &parent);
	cgroup_reserve(&first, disk.path, 4 * MIB, 200);
	cgroup_reserve(&second, disk.path, 3 * MIB, 200);
	cgroup_reserve(&parent, disk.path, 9 * MIB, 200);
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 3, 10);
	expect_near(mib_per_s(&jobs[0], 1), 4, 12, "a greedy child gets its rate");
	expect_near(mib_per_s(&jobs[1], 1), 3, 12, "so does its sibling");
	expect_near(mib_per_s(&jobs[2], 1), 2, 12, "a child with no line gets what they left");

	sum = cgroup_stat(&first, disk.path, "bw.bytes") +
	      cgroup_stat(&second, disk.path, "bw.bytes") + cgroup_reserved(&parent, "bytes");
	expect(sum && cgroup_stat(&parent, disk.path, "bw.bytes") == sum,
	       "the parent's io.stat includes its children");
	cgroup_remove(&plain);
}

static void test_release(void)
{
	cgroup_remove(&first);
	cgroup_remove(&second);
	cgroup_reserve(&parent, disk.path, ODD_RATE, 200);
	cgroup_create(&first, &parent);
	cgroup_reserve(&first, disk.path, MIB, 200);
	cgroup_remove(&first);
	expect(soon_has_lines(ODD_RATE, 1), "a parent gets a removed child's rate back");

	cgroup_create(&first, &parent);
	cgroup_reserve(&first, disk.path, MIB, 200);
	cgroup_set(&parent, "cgroup.subtree_control", NULL, "-io");
	expect(soon_has_lines(ODD_RATE, 1), "also when it turns the controller off");

	cgroup_remove(&first);
	cgroup_remove(&parent);
	expect(soon_has_lines(ODD_RATE, 0), "removing the group releases the reservation");

	cgroup_create(&parent, NULL);
	cgroup_create(&first, &parent);
	cgroup_reserve(&parent, disk.path, 2 * ODD_RATE, 200);
	cgroup_reserve(&first, disk.path, ODD_RATE, 200);
	expect(soon_has_lines(ODD_RATE, 2), "a parent and a child are two reservations");
	nullb_destroy(&disk);
	expect(soon_has_lines(ODD_RATE, 0), "removing the disk releases both");
}

int main(void)
{
	ksft_print_header();
	cfq_disk(&disk, NULLB_DESKTOP, 1);
	cgroup_create(&parent, NULL);
	cgroup_create(&first, &parent);
	cgroup_create(&second, &parent);
	test_limits();
	test_shares();
	test_release();
	expect_finish();
}
