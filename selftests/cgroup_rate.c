// SPDX-License-Identifier: GPL-2.0
/* io.bw gives a group its rate and deadline on a busy disk, and io.stat counts it. */
#include "lib/cgroup.h"
#include "lib/rig.h"

static struct nullb disk;

static uint64_t stat_of(const struct cgroup *group, const char *key)
{
	return cgroup_stat(group, disk.path, key);
}

static void test_stream(void)
{
	struct cgroup group, plain;
	struct load_job jobs[] = {
		in_cgroup(stream(3 * MIB, 512 * KIB, 200), &group),
		in_cgroup(stream(3 * MIB, 512 * KIB, 200), &plain),
		greedy_readers(8), scattered_writer(&disk),
	};

	cgroup_create(&group, NULL);
	cgroup_create(&plain, NULL);
	cgroup_set(&group, "io.bw", disk.path, "rate=3145728 deadline=200000");
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 1, 3);

	expect(all_on_time(jobs, 1), "a stream in the group is never late");
	expect_near(mib_per_s(jobs, 1), 3, 2, "and has its rate");
	expect(!all_on_time(&jobs[1], 1), "in a group with no line it is late");
	expect(!strstr(cgroup_get(&plain, "io.stat", disk.path), "bw."), "and has no counters");
	expect(stat_of(&group, "bw.bytes") == stat_of(&group, "rbytes") &&
	       stat_of(&group, "bw.bytes") == bw_stat(&disk, "bytes"),
	       "bw.bytes is all that the group read, and what the disk served under reservations");
	expect(stat_of(&group, "bw.calls") == stat_of(&group, "bw.bytes") / (512 * KIB) &&
	       !stat_of(&group, "bw.misses") && !stat_of(&group, "bw.worst_late_usec"),
	       "bw.calls counts its calls, and none missed");
}

static void test_sharing(void)
{
	struct cgroup group, child;
	struct load_job jobs[] = {
		in_cgroup(greedy_readers(1), &child), in_cgroup(greedy_readers(1), &child),
		scattered_readers(4), scattered_writer(&disk),
	};

	cgroup_create(&group, NULL);
	cgroup_create(&child, &group);
	cgroup_reserve(&group, disk.path, 8 * MIB, 500);
	/* Near each other, or the seeks between them would count against the rate. */
	jobs[0].start = 10 * GIB;
	jobs[1].start = 10 * GIB + 512 * MIB;
	for (int i = 0; i < 2; i++) {
		jobs[i].length = 512 * MIB;
		jobs[i].size = MIB;
	}
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 3, 10);
	expect_near(mib_per_s(jobs, 2), 8, 15, "greedy processes below a group share one rate");
}

static void test_misses(void)
{
	struct cgroup group;
	struct load_job job = in_cgroup(stream(MIB, 256 * KIB, 1), &group);
	uint64_t misses;

	cgroup_create(&group, NULL);
	cgroup_reserve(&group, disk.path, MIB, 1);
	job.random = true;
	run_jobs(&disk, &job, 1, 0, 2);
	misses = stat_of(&group, "bw.misses");
	expect_between(misses, job.result.late, job.result.late + 1,
		       "bw.misses counts the calls that a 1 ms deadline makes late");
	expect_near(stat_of(&group, "bw.worst_late_usec") / 1000.0, worst_ms(&job) - 1, 5,
		    "bw.worst_late_usec is what the reader saw");
	cgroup_reserve(&group, disk.path, 2 * MIB, 100);
	expect(stat_of(&group, "bw.misses") == misses, "the counters outlast a change");
}

int main(void)
{
	ksft_print_header();
	cfq_disk(&disk, NULLB_DESKTOP, 31);
	test_stream();
	test_sharing();
	test_misses();
	expect_finish();
}
