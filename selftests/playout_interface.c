// SPDX-License-Identifier: GPL-2.0
/* PLAYOUT_IOC refuses what it cannot do, and a buffer lasts as long as its open file. */
#define _GNU_SOURCE
#include <errno.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/ioprio.h"
#include "lib/playout.h"
#include "lib/rig.h"

static struct stack stack = { .name = "a disk", .layers = { STACK_PARTITION }, .fs = "ext4" };
static struct stack_file file;

static void test_report(void)
{
	int fd = playout_open(&file, O_RDONLY);
	struct playout_args got = playout_get(fd);

	expect(!got.state && !got.rate && !got.buffer, "a new file has no buffer");
	lseek(fd, MIB, SEEK_SET);
	got = playout_fill(fd, MIB, 2 * MIB, 0);
	expect(got.state == PLAYOUT_S_ACTIVE && got.rate == MIB && got.buffer == 2 * MIB &&
	       got.batch == MIB, "the terms are reported, with half the buffer as the batch");
	expect(got.point == MIB && got.ready == 2 * MIB, "it starts at the file offset");
	expect(resident_mib(&file, MIB, 2 * MIB) == 2 && resident_mib(&file, 0, 8 * MIB) == 2,
	       "just the buffer has been read");

	timed_read(fd, MIB, 100);
	got = playout_fill(fd, 2 * MIB, 3 * MIB, 0);
	expect(got.point == MIB + 100 && got.ready == 3 * MIB, "new terms keep the point");

	got = playout_call(fd, (struct playout_args){
		.flags = PLAYOUT_MOVE | PLAYOUT_WAIT, .point = 8 * MIB - 5 });
	expect(got.ready == 5, "the buffer ends with the file");
	expect(!playout_move(fd, INT64_MAX).ready, "the point may lie far past the end");
	close(fd);
}

static void test_bad_values(void)
{
	static const struct {
		const char *name;
		struct playout_args args;
	} cases[] = {
		{ "an unknown flag", { .flags = 1U << 31 } },
		{ "manual alone", { .flags = PLAYOUT_MANUAL } },
		{ "ending and waiting", { .flags = PLAYOUT_SET | PLAYOUT_WAIT } },
		{ "a negative point", { .flags = PLAYOUT_MOVE, .point = 1ULL << 63 } },
		{ "a low rate", { PLAYOUT_SET, .rate = PLAYOUT_RATE_MIN - 1, .buffer = MIB } },
		{ "a high rate", { PLAYOUT_SET, .rate = PLAYOUT_RATE_MAX + 1, .buffer = MIB } },
		{ "a tiny buffer", { PLAYOUT_SET, .rate = MIB, .buffer = PLAYOUT_BUFFER_MIN - 1 } },
		{ "a huge buffer", { PLAYOUT_SET, .rate = MIB, .buffer = PLAYOUT_BUFFER_MAX + 1 } },
		{ "a large batch", { PLAYOUT_SET, .rate = MIB, .buffer = MIB, .batch = MIB } },
	};
	int fd = playout_open(&file, O_RDONLY);

	expect(playout_try(fd, &(struct playout_args){ .flags = PLAYOUT_MOVE }) == ENODATA &&
	       playout_try(fd, &(struct playout_args){ .flags = PLAYOUT_WAIT }) == ENODATA,
	       "with no buffer there is nothing to move or wait for");
	playout_fill(fd, MIB, 2 * MIB, 0);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct playout_args args = cases[i].args;

		expect(playout_try(fd, &args) == EINVAL, "%s is refused", cases[i].name);
	}
	expect(playout_try(fd, NULL) == EFAULT, "so is a bad pointer");
	expect(playout_get(fd).ready == 2 * MIB, "and the buffer is as it was");
	close(fd);
}

static int call_with_size(int fd, void *args, size_t size)
{
	unsigned long cmd = _IOC(_IOC_DIR(PLAYOUT_IOC), _IOC_TYPE(PLAYOUT_IOC),
				 _IOC_NR(PLAYOUT_IOC), size);

	return ioctl(fd, cmd, args) ? errno : 0;
}

static void test_versions(void)
{
	struct {
		struct playout_args known;
		__u64 later;
	} args = { .known = { .flags = PLAYOUT_SET, .rate = MIB, .buffer = MIB }, .later = 1 };
	int fd = playout_open(&file, O_RDONLY);

	expect(call_with_size(fd, &args, sizeof(args.known) - 8) == EINVAL, "a short structure");
	expect(call_with_size(fd, &args, sizeof(args)) == E2BIG, "a field that the kernel lacks");
	args.later = 0;
	expect(!call_with_size(fd, &args, sizeof(args)) && args.known.state && !args.later,
	       "which is accepted when it is zero");
	close(fd);
}

static int set_and_close(int fd)
{
	int error = playout_try_set(fd, MIB, MIB);

	close(fd);
	return error;
}

static void test_kinds_of_file(void)
{
	expect(set_and_close(playout_open(&file, O_WRONLY)) == EBADF, "a file open to write");
	expect(set_and_close(playout_open(&file, O_RDONLY | O_DIRECT)) == EINVAL, "direct I/O");
	expect(set_and_close(memfd_create("playout", 0)) == EOPNOTSUPP, "a file in memory");
	expect(set_and_close(open(stack.dir, O_RDONLY)) == ENOTTY, "a directory");
	expect(!set_and_close(nullb_open(&stack.disks[0], O_RDONLY)), "a raw disk can have one");
}

static void test_reservation(void)
{
	struct playout_args args = {
		.flags = PLAYOUT_SET, .rate = MIB, .buffer = 8 * MIB, .batch = 4 * MIB,
	};
	int first = playout_open(&file, O_RDONLY), second = playout_open(&file, O_RDONLY);

	reserve(3 * MIB, 500);
	expect(playout_fill(first, 2 * MIB, MIB, 0).state & PLAYOUT_S_RESERVED, "it is reserved");
	expect(playout_try_set(second, MIB + 1, MIB) == ENOSPC, "files cannot overbook the rate");
	expect(playout_try(second, &args) == ENOSPC, "nor a batch exceed the burst");
	expect(playout_fill(second, MIB, 8 * MIB, 0).batch == 1536 * KIB, "the default one fits");
	close(first);
	expect(!playout_try_set(second, 3 * MIB, MIB), "closing a file frees its rate");

	if (ioprio_reserve(4, MIB, 8 * MIB, 0))
		exit_failed("cannot reserve: %m");
	expect(!playout_try(second, &args) && args.batch == 4 * MIB, "a larger burst allows more");
	drop_priority();
	expect(playout_get(second).state == PLAYOUT_S_ACTIVE, "it keeps no reservation alive");
	close(second);
}

static bool held(void)
{
	drop_page_cache();
	return resident_mib(&file, 0, MIB) == 1;
}

static void test_lifetime(void)
{
	int fd = playout_open(&file, O_RDONLY), copy = dup(fd);
	void *map = mmap(NULL, MIB, PROT_READ, MAP_SHARED, fd, 0);
	pid_t child = fork();

	if (!child)
		_exit(playout_fill(fd, MIB, MIB, 0).ready != MIB);
	waitpid(child, NULL, 0);
	expect(held(), "the buffer outlasts the process that set it");
	close(fd);
	expect(held() && playout_get(copy).state, "it is shared with a duplicate");
	close(copy);
	expect(held(), "and with a mapping");
	munmap(map, MIB);
	expect(!held(), "the last of them ends it");

	fd = playout_open(&file, O_RDONLY);
	playout_fill(fd, MIB, MIB, 0);
	expect(!playout_try_set(fd, 0, 0) && !playout_get(fd).state && !held(), "so does no rate");
	close(fd);
}

int main(void)
{
	ksft_print_header();
	stack_create(&stack);
	close(playout_file(&stack, &file, 8 * MIB));

	test_report();
	test_bad_values();
	test_versions();
	test_kinds_of_file();
	test_reservation();
	test_lifetime();
	expect_finish();
}
