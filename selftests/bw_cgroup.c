// SPDX-License-Identifier: GPL-2.0
/* A reservation is no way out of a cgroup's io.prio.class. */
#include <limits.h>
#include <sys/stat.h>

#include "lib/rig.h"

#define CGROUPS	"/sys/fs/cgroup"

static struct nullb disk;
static char cgroup[64];
static pid_t owner;

static void remove_cgroup(void)
{
	if (getpid() == owner)
		rmdir(cgroup);
}

static void make_cgroup(void)
{
	if (attr_try_write(CGROUPS "/cgroup.subtree_control", "+io"))
		exit_skipped("needs cgroup2 at " CGROUPS ", with the io controller");
	owner = getpid();
	snprintf(cgroup, sizeof(cgroup), CGROUPS "/kselftest-block-%d", owner);
	if (mkdir(cgroup, 0755))
		exit_failed("cannot make %s: %m", cgroup);
	atexit(remove_cgroup);
}

/* The share of a reservation that wants the whole disk, against best effort's best level. */
static double share_under(const char *policy)
{
	struct load_job jobs[] = {
		in_first_zone(greedy_reservation(200 * MIB), 0),
		in_first_zone(in_class(greedy_readers(1), LOAD_BE, 0), 1),
	};
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/io.prio.class", cgroup);
	if (access(path, F_OK))
		exit_skipped("needs CONFIG_BLK_CGROUP_IOPRIO");
	attr_write(path, policy);
	jobs[0].cgroup = cgroup;
	run_jobs(&disk, jobs, 2, 1, 4);
	return mib_per_s(jobs, 1) / mib_per_s(jobs, 2);
}

int main(void)
{
	ksft_print_header();
	cfq_disk(&disk, NULLB_DESKTOP, 1);
	make_cgroup();

	expect_near(share_under("restrict-to-be"), 0.5, 10, "restrict-to-be: the best level of it");
	expect_at_most(share_under("idle"), 0.05, "idle: nothing while another reads");
	expect(!bw_stat(&disk, "bytes"), "neither is served under the reservation");
	expect_at_least(share_under("no-change"), 0.85, "no-change: the reservation holds");

	nullb_set_scheduler(&disk, "mq-deadline");
	nullb_set_u64(&disk, "nr_requests", 64);
	expect_near(share_under("restrict-to-be"), 0.5, 20, "restrict-to-be under mq-deadline");
	expect_finish();
}
