// SPDX-License-Identifier: GPL-2.0
/* Traces and mounts come and go under path walks and reads. Best on several CPUs. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kselftest.h"
#include "lib/attr.h"
#include "lib/trace_rig.h"

#define ROUNDS		15
#define LAPS_A_STEP	5

static const struct blk_user_trace_setup small = { .buf_nr = 2 };

/* Counts in shared memory, so that the test goes by the walker's progress and not by a clock. */
static unsigned long *laps;

static void walk_for_ever(void)
{
	for (;;) {
		int fd = open("disk/link", O_RDONLY);

		if (fd >= 0 && (read(fd, rig_buffer, 4096) != 4096 || close(fd)))
			_exit(1);
		if (stat("disk/missing", &(struct stat){}) == 0 || errno != ENOENT)
			_exit(1);
		__atomic_fetch_add(laps, 1, __ATOMIC_RELAXED);
		usleep(100);
	}
}

static void let_walk(void)
{
	unsigned long goal = __atomic_load_n(laps, __ATOMIC_RELAXED) + LAPS_A_STEP;

	for (int ms = 0; __atomic_load_n(laps, __ATOMIC_RELAXED) < goal; ms++) {
		if (ms == 20000)
			exit_failed("the walker has stopped");
		usleep(1000);
	}
}

/* If the walker holds the old mount still, the new one shares its superblock. */
static void remount_lazily(const struct rig_fs *fs)
{
	MUST(umount2(fs->dir, MNT_DETACH));
	rig_fs_mount(fs);
}

int main(void)
{
	struct trace bystander;
	struct nullb other;
	struct rig_fs fs;
	int round;
	pid_t pid;

	ksft_print_header();
	rig_fs_create(&fs, "disk");
	rig_make_file("disk/file", 4096);
	MUST(symlink("file", "disk/link"));
	laps = mmap(NULL, sizeof(*laps), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	MUST(laps == MAP_FAILED ? -1 : 0);
	ksft_set_plan(3);

	/*
	 * Keep the hooks on throughout. With several emulated CPUs, QEMU 7.2 can run the
	 * breakpoint that patching a static branch has already taken away again, and the
	 * kernel dies of it. trace_teardown switches them under load, on one CPU.
	 */
	nullb_create(&other, &(struct nullb_config){ .profile = NULLB_INSTANT });
	trace_start_with(&bystander, other.path, &small);

	pid = MUST(fork());
	if (!pid)
		walk_for_ever();
	for (round = 0; round < ROUNDS; round++) {
		struct trace trace;
		int pairs;

		trace_start_with(&trace, fs.disk.path, &small);
		let_walk();
		remount_lazily(&fs);
		let_walk();
		trace_stop(&trace);
		pairs = rig_count_pairs(&trace, pid);
		trace_free(&trace);
		if (pairs < LAPS_A_STEP) {
			ksft_print_msg("round %d has %d pairs\n", round, pairs);
			break;
		}
	}
	MUST(kill(pid, SIGKILL));
	ksft_test_result(round == ROUNDS, "each trace has whole pairs\n");
	ksft_test_result(rig_reap(pid) == 128 + SIGKILL, "the calls are undisturbed\n");
	trace_stop(&bystander);
	ksft_test_result(rig_calls_are(&bystander, pid, 0, ""), "none strays to another disk\n");
	trace_free(&bystander);
	rig_fs_destroy(&fs);
	ksft_finished();
}
