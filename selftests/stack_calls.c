// SPDX-License-Identifier: GPL-2.0
/* A reservation keeps its identity, rate and deadline through mmap, sendfile, aio and io_uring. */
#include <sys/mman.h>
#include <sys/wait.h>

#include "lib/cgroup.h"
#include "lib/rig.h"
#include "lib/stack.h"
#include "lib/stack_access.h"

#define FILE_SIZE	MIB
#define PERIOD_MS	300
#define DEADLINE_MS	400

static const struct way {
	const char *name;
	struct access how;
} ways[] = {
	{ "mmap reads",			{ ACCESS_MMAP, .write = false } },
	{ "mmap writes, at the disk",	{ ACCESS_MMAP, .write = true } },
	{ "sendfile",			{ ACCESS_SENDFILE, .write = false } },
	{ "aio reads",			{ ACCESS_AIO, .direct = true } },
	{ "aio writes",			{ ACCESS_AIO, .direct = true, .write = true } },
	{ "io_uring reads",		{ ACCESS_URING, .direct = true } },
	{ "buffered io_uring reads",	{ ACCESS_URING, .direct = false } },
	{ "io_uring writes",		{ ACCESS_URING, .direct = true, .write = true } },
	{ "reads by an io_uring worker", { ACCESS_URING_WORKER, .direct = true } },
	{ "reads by an io_uring poller", { ACCESS_URING_POLLED, .direct = true } },
};

#define NR_WAYS	ARRAY_SIZE(ways)

/* Shared with the process that makes the calls */
static struct player {
	struct stack_file file;
	struct cgroup group;
	struct stack_seen seen;
	double worst_ms;
} *players;

static struct stack stack = { .name = "a disk" };
static bool by_cgroup;

/* Each is known at the disk by its rate. */
static uint64_t rate_of(size_t i)
{
	return MIB + i;
}

static void __attribute__((noreturn)) play(size_t i)
{
	struct player *player = &players[i];
	double due;

	if (by_cgroup)
		cgroup_join(&player->group);
	else
		reserve(rate_of(i), DEADLINE_MS);
	access_open(&ways[i].how, player->file.path);

	due = now_ms() + (double)(PERIOD_MS * i) / NR_WAYS;
	for (off_t offset = 0; offset < (off_t)FILE_SIZE; offset += ACCESS_SIZE) {
		sleep_ms(fmax(due - now_ms(), 0));
		access_once(&ways[i].how, offset);
		player->worst_ms = fmax(player->worst_ms, now_ms() - due);
		due += PERIOD_MS;
	}
	player->seen = stack_seen(&stack, rate_of(i));
	_exit(0);
}

static void play_all(void *unused __attribute__((unused)))
{
	pid_t pids[NR_WAYS];
	int status;

	fflush(stdout);
	for (size_t i = 0; i < NR_WAYS; i++) {
		pids[i] = fork();
		if (!pids[i])
			play(i);
	}
	for (size_t i = 0; i < NR_WAYS; i++)
		if (pids[i] < 0 || waitpid(pids[i], &status, 0) < 0 || status)
			exit_failed("%s failed", ways[i].name);
}

static bool kept(size_t i)
{
	bool through_cache = ways[i].how.write && !ways[i].how.direct;
	const struct stack_seen *seen = &players[i].seen;

	ksft_print_msg("the slowest call took %.0f ms\n", players[i].worst_ms);
	/* Such a write reads the file first, and can wait for memory and for the journal. */
	if (!through_cache && players[i].worst_ms > DEADLINE_MS)
		return false;
	return seen->bytes >= FILE_SIZE * (1 + through_cache) && !seen->misses &&
	       seen->deadline_ns == DEADLINE_MS * LOAD_MS;
}

static void test_ways(struct load_job *rivals, size_t nr_rivals)
{
	for (size_t i = 0; i < NR_WAYS; i++) {
		players[i].worst_ms = 0;
		stack_make_file(&stack, &players[i].file, FILE_SIZE, ways[i].how.direct);
		if (by_cgroup) {
			cgroup_create(&players[i].group, NULL);
			cgroup_reserve(&players[i].group, stack.top, rate_of(i), DEADLINE_MS);
		}
	}
	stack_forget_files();
	run_beside(&stack.disks[0], rivals, nr_rivals, play_all, NULL);

	for (size_t i = 0; i < NR_WAYS; i++) {
		expect(kept(i), "%s, a %s's: %s", stack.fs, by_cgroup ? "group" : "task",
		       ways[i].name);
		if (by_cgroup)
			cgroup_remove(&players[i].group);
	}
}

int main(void)
{
	static const char * const file_systems[] = { "ext4", "xfs", "btrfs" };

	ksft_print_header();
	players = mmap(NULL, NR_WAYS * sizeof(*players), PROT_READ | PROT_WRITE,
		       MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (players == MAP_FAILED)
		exit_failed("mmap: %m");

	for (size_t i = 0; i < ARRAY_SIZE(file_systems); i++) {
		struct load_job rivals[STACK_MAX_RIVALS];
		size_t nr_rivals;

		stack.fs = file_systems[i];
		stack_create(&stack);
		nr_rivals = stack_rivals(&stack, rivals);
		by_cgroup = false;
		test_ways(rivals, nr_rivals);
		by_cgroup = true;
		test_ways(rivals, nr_rivals);
		stack_destroy(&stack);
	}
	expect_finish();
}
