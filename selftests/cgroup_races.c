// SPDX-License-Identifier: GPL-2.0
/* Lines, cgroups and disks come and go under I/O, and no rate is lost or left over. */
#include <sys/stat.h>
#include <sys/wait.h>

#include "lib/cgroup.h"
#include "lib/rig.h"

#define WORKERS		3
#define ROUNDS		40
#define DISKS		8
#define RATE		(64 * MIB + 1)

static struct cgroup parent, home;
static struct nullb disk;

/* Leaves with a line, or takes it back first, and always with I/O just done. */
static void churn(unsigned int worker)
{
	int fd = nullb_open(&disk, O_RDWR | O_DIRECT);

	for (unsigned int round = 0; round < ROUNDS; round++) {
		struct cgroup group;

		cgroup_create(&group, &parent);
		cgroup_join(&group);
		for (unsigned int i = 1; i <= 3; i++) {
			cgroup_reserve(&group, disk.path, (worker + i) * MIB, 200);
			timed_read(fd, round * MIB, 4 * KIB);
		}
		cgroup_stat(&parent, disk.path, "bw.bytes");
		if (round % 2)
			cgroup_set(&group, "io.bw", disk.path, "rate=max");
		cgroup_join(&home);
		cgroup_remove(&group);
	}
	_exit(0);
}

static void churn_disks(void)
{
	for (int i = 0; i < DISKS; i++) {
		struct nullb brief;
		struct cgroup group;

		cfq_disk(&brief, NULLB_INSTANT, 1);
		cgroup_create(&group, &parent);
		cgroup_reserve(&parent, brief.path, 2 * MIB, 200);
		cgroup_reserve(&group, brief.path, MIB, 200);
		cgroup_remove(&group);
		nullb_destroy(&brief);
	}
}

static void race(void *all_done)
{
	pid_t pids[WORKERS];
	int status;

	fflush(stdout);
	for (unsigned int i = 0; i < WORKERS; i++) {
		pids[i] = fork();
		if (!pids[i])
			churn(i);
	}
	churn_disks();
	for (unsigned int i = 0; i < WORKERS; i++)
		*(bool *)all_done &= pids[i] > 0 && waitpid(pids[i], &status, 0) > 0 && !status;
}

int main(void)
{
	struct load_job job = in_cgroup(seeky_readers(1), &home);
	bool all_done = true;

	ksft_print_header();
	cfq_disk(&disk, NULLB_INSTANT, 8);
	cgroup_create(&parent, NULL);
	cgroup_create(&home, &parent);
	cgroup_reserve(&parent, disk.path, RATE, 200);

	job.think_ns = LOAD_MS;
	run_beside(&disk, &job, 1, race, &all_done);
	expect(all_done, "every change and every read succeeded");

	/* Any write finishes the removals that are under way. */
	cgroup_reserve(&parent, disk.path, RATE, 200);
	expect(cgroup_reserved(&parent, "rate") == RATE, "the parent has all of its rate, once");
	expect(!cgroup_try_set(&parent, "io.bw", disk.path, "rate=max"), "and no child holds any");
	expect_finish();
}
