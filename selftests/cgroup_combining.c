// SPDX-License-Identifier: GPL-2.0
/* How io.bw combines with a task's own class, io.max, io.prio.class and other schedulers. */
#include "lib/cgroup.h"
#include "lib/rig.h"

#define RATE_MIB 4

static struct cgroup group;
static struct nullb disk;

static void new_group(void)
{
	cgroup_create(&group, NULL);
	cgroup_reserve(&group, disk.path, RATE_MIB * MIB, 200);
}

static uint64_t group_bytes(void)
{
	return cgroup_stat(&group, disk.path, "bw.bytes");
}

/* In MiB/s, of a greedy reader in the group against four outside it. */
static double rate_of(enum load_class ioclass, unsigned int warmup_s, unsigned int duration_s)
{
	struct load_job jobs[] = {
		in_first_zone(in_class(greedy_readers(1), ioclass, 4), 0),
		scattered_readers(4), scattered_writer(&disk),
	};

	jobs[0].cgroup = group.path;
	jobs[0].level = ioclass == LOAD_INHERIT ? 0 : 4;
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), warmup_s, duration_s);
	return mib_per_s(jobs, 1);
}

static void test_own_reservation(void)
{
	struct load_job jobs[] = {
		stream(6 * MIB, 512 * KIB, 100),
		in_cgroup(stream(RATE_MIB * MIB, 512 * KIB, 200), &group),
		scattered_readers(8), scattered_writer(&disk),
	};
	uint64_t before = bw_stat(&disk, "bytes");

	new_group();
	jobs[0].cgroup = group.path;
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 0, 2);
	expect(all_on_time(jobs, 2), "a task's own reservation holds, beside its group's");
	expect_near((double)group_bytes() / (double)(bw_stat(&disk, "bytes") - before), 0.4, 5,
		    "and takes nothing from that");
}

static void test_classes(void)
{
	new_group();
	expect(rate_of(LOAD_RT, 0, 1) > 50 && !group_bytes(), "a real-time task stays real-time");
	expect(rate_of(LOAD_IDLE, 0, 1) < 1 && !group_bytes(), "an idle task stays idle");
	expect(rate_of(LOAD_BE, 0, 1) > RATE_MIB && group_bytes(),
	       "a best-effort task has the reservation");
}

static void test_io_max(void)
{
	new_group();
	cgroup_set(&group, "io.max", disk.path, "rbps=2097152");
	expect_near(rate_of(LOAD_INHERIT, 1, 2), 2, 20, "a lower io.max wins");
	expect_near(group_bytes(), cgroup_stat(&group, disk.path, "rbytes"), 2,
		    "what it lets through is reserved");
	cgroup_set(&group, "io.max", disk.path, "rbps=8388608");
	expect_near(rate_of(LOAD_INHERIT, 4, 5), RATE_MIB, 25, "a higher one leaves the rate");
}

static void test_prio_class(const char *policy, double low, double high)
{
	new_group();
	cgroup_set(&group, "io.prio.class", NULL, policy);
	expect(is_between(rate_of(LOAD_INHERIT, 0, 1), low, high) && !group_bytes(),
	       "io.prio.class %s wins", policy);
}

static void test_scheduler(const char *scheduler)
{
	nullb_set_scheduler(&disk, scheduler);
	new_group();
	expect(rate_of(LOAD_INHERIT, 0, 1) > 0 && !group_bytes(),
	       "under %s a line is accepted, and counts nothing", scheduler);
	nullb_set_scheduler(&disk, "cfq");
	expect(rate_of(LOAD_INHERIT, 0, 1) > RATE_MIB && group_bytes(), "until cfq is selected");
}

int main(void)
{
	ksft_print_header();
	cfq_disk(&disk, NULLB_DESKTOP, 1);
	test_own_reservation();
	test_classes();
	test_io_max();
	test_prio_class("restrict-to-be", 10, 65);
	test_prio_class("idle", 0, 1);
	test_prio_class("promote-to-rt", 70, INFINITY);
	test_scheduler("bfq");
	expect_finish();
}
