// SPDX-License-Identifier: GPL-2.0
/* A user who is given a subtree can divide its rate, and can get no more. */
#include <signal.h>
#include <sys/wait.h>

#include "lib/cgroup.h"
#include "lib/load_worker.h"
#include "lib/rig.h"

#define USER	65534
#define RATE_MIB 4

static struct cgroup given, children[RATE_MIB + 1];
static struct nullb disk;

/* With its effective user, a process loses and regains its capabilities. */
static void become(uid_t uid)
{
	if (seteuid(uid))
		exit_failed("cannot become user %u: %m", uid);
}

static int try(const struct cgroup *group, const char *keys)
{
	return cgroup_try_set(group, "io.bw", disk.path, keys);
}

static void test_dividing(void)
{
	bool all = true;

	become(USER);
	for (size_t i = 0; i < ARRAY_SIZE(children); i++)
		cgroup_create(&children[i], &given);
	expect(try(&given, "rate=8388608") == -EACCES, "the user cannot raise what it was given");
	expect(try(&children[0], "rate=4194305") == -EDQUOT, "nor give a child more");
	for (int i = 0; i < RATE_MIB; i++)
		all &= !try(&children[i], "rate=4096");
	expect(all, "it can make a line for each MiB/s");
	expect(try(&children[RATE_MIB], "rate=4096") == -EDQUOT, "but no more, however small");
	become(0);
	expect(!try(&children[RATE_MIB], "rate=4096"), "root can");
	for (size_t i = 0; i < ARRAY_SIZE(children); i++)
		cgroup_set(&children[i], "io.bw", disk.path, "rate=max");
}

static void test_top_level(void)
{
	struct cgroup top;
	char path[256];

	cgroup_create(&top, NULL);
	snprintf(path, sizeof(path), "%s/io.bw", top.path);
	if (chown(path, USER, -1))
		exit_failed("cannot hand over %s: %m", path);
	become(USER);
	expect(try(&top, "rate=4096") == -EPERM, "a top-level line needs the capability");
	become(0);
}

static double ms_since(uint64_t start)
{
	return (double)(load_now() - start) / LOAD_MS;
}

static double ms_to_change(uid_t uid, const struct cgroup *group, const char *keys)
{
	uint64_t start = load_now();

	become(uid);
	cgroup_set(group, "io.bw", disk.path, keys);
	become(0);
	return ms_since(start);
}

/* Returns a process that is waiting to give @group a line. */
static pid_t start_waiter(const struct cgroup *group)
{
	pid_t pid;

	fflush(stdout);
	pid = fork();
	if (pid < 0)
		exit_failed("cannot fork: %m");
	if (!pid) {
		become(USER);
		_exit(-try(group, "rate=4096"));
	}
	sleep_ms(100);
	return pid;
}

static void test_waiting(void)
{
	struct cgroup brief;
	uint64_t start;
	int status;
	pid_t pid;

	become(USER);
	cgroup_create(&brief, &given);
	ms_to_change(USER, &children[0], "rate=8192");
	expect_near(ms_to_change(USER, &children[1], "rate=8192"), 1000, 20,
		    "the user's next change waits a second, in another child too");

	start = load_now();
	pid = start_waiter(&children[2]);
	expect_at_most(ms_to_change(0, &children[1], "rate=max"), 100,
		       "root waits neither for its turn nor for one who does");
	kill(pid, SIGKILL);
	expect(waitpid(pid, &status, 0) == pid && WIFSIGNALED(status) &&
	       !*cgroup_get(&children[2], "io.bw", disk.path),
	       "a waiter can be killed, and has changed nothing");

	pid = start_waiter(&brief);
	cgroup_remove(&brief);
	expect(waitpid(pid, &status, 0) == pid && WEXITSTATUS(status) == ENODEV,
	       "a waiter's group can be removed");
	expect_at_most(ms_since(start), 800, "both before the second is over");
	for (size_t i = 0; i < ARRAY_SIZE(children); i++)
		cgroup_set(&children[i], "io.bw", disk.path, "rate=max");
}

/* Each change makes a new reservation, which must not come with a full bucket. */
static void keep_changing(void *period_ms)
{
	uint64_t start = load_now();

	become(USER);
	for (unsigned int i = 0; ms_since(start) < 3000; i++) {
		cgroup_reserve(&children[0], disk.path, RATE_MIB * MIB - i % 2, 200);
		sleep_ms(*(unsigned int *)period_ms);
	}
	become(0);
}

static double rate_while_changing(unsigned int period_ms)
{
	struct load_job jobs[] = {
		in_cgroup(greedy_readers(1), &children[0]), scattered_readers(4),
	};
	struct load load = { .duration_ns = 3 * LOAD_SEC, .at_start = keep_changing,
			     .arg = &period_ms };

	/* Until it has a line, the child would spend what its parent has saved up. */
	become(USER);
	cgroup_reserve(&children[0], disk.path, RATE_MIB * MIB, 200);
	become(0);
	jobs[0].size = 512 * KIB;
	run_load(&disk, &load, jobs, ARRAY_SIZE(jobs));
	return mib_per_s(jobs, 1);
}

static void test_stream(void)
{
	struct load_job jobs[] = {
		in_cgroup(stream(3 * MIB, 512 * KIB, 200), &children[0]),
		scattered_readers(8), scattered_writer(&disk),
	};

	become(USER);
	cgroup_reserve(&children[0], disk.path, 3 * MIB, 200);
	become(0);
	sleep_ms(1500);
	run_jobs(&disk, jobs, ARRAY_SIZE(jobs), 0, 2);
	expect(all_on_time(jobs, 1), "a line that the user wrote keeps a stream on time");
}

int main(void)
{
	ksft_print_header();
	cfq_disk(&disk, NULLB_DESKTOP, 1);
	cgroup_create(&given, NULL);
	cgroup_reserve(&given, disk.path, RATE_MIB * MIB, 200);
	cgroup_delegate(&given, USER);

	test_dividing();
	test_top_level();
	test_waiting();
	expect_at_most(rate_while_changing(50), RATE_MIB, "changing a line often gains nothing");
	expect_at_most(rate_while_changing(1500), RATE_MIB, "nor does changing it now and then");
	test_stream();
	expect_finish();
}
