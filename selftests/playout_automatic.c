// SPDX-License-Identifier: GPL-2.0
/* Under a reservation with a buffer_ns, files that are read in sequence get a buffer unasked. */
#define _GNU_SOURCE
#include <errno.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/ioprio.h"
#include "lib/playout.h"
#include "lib/rig.h"

#define RATE		(512 * KIB)
#define SECONDS		4
#define CALL_SIZE	(32 * KIB)
#define FILE_SIZE	(16 * MIB)
#define NOBODY		65534
#define USER_KBYTES	"/proc/sys/vm/playout_user_kbytes"

static struct stack stack = { .name = "a disk", .layers = { STACK_PARTITION }, .fs = "ext4" };
static struct stack_file file;

static int try_attr(int class, struct ioprio_attr attr)
{
	return ioprio_set_attr(IOPRIO_WHO_PROCESS, 0, IOPRIO(class, 4), &attr, sizeof(attr)) ?
	       errno : 0;
}

static int try_reserve(uint64_t rate, uint64_t buffer_ns)
{
	return try_attr(IOPRIO_CLASS_BW,
			(struct ioprio_attr){ .rate = rate, .buffer_ns = buffer_ns });
}

static void reserve_buffer(uint64_t rate)
{
	int error = try_reserve(rate, SECONDS * LOAD_SEC);

	if (error == E2BIG)
		exit_skipped("needs CONFIG_BLK_PLAYOUT");
	if (error)
		exit_failed("cannot reserve: %s", strerror(error));
}

static struct ioprio_attr own_attr(size_t size)
{
	struct ioprio_attr attr = { .buffer_ns = 1 };

	if (ioprio_get_attr(IOPRIO_WHO_PROCESS, 0, &attr, size) < 0)
		exit_failed("cannot get the priority: %m");
	return attr;
}

static void test_attribute(void)
{
	struct ioprio_attr attr;

	reserve_buffer(RATE);
	attr = own_attr(sizeof(attr));
	expect(attr.buffer_ns == SECONDS * LOAD_SEC && attr.deadline_ns == attr.buffer_ns / 2 &&
	       attr.burst == (SECONDS + 2) * RATE, "the buffer sets the deadline and the burst");
	attr = own_attr(IOPRIO_ATTR_SIZE_VER0);
	expect(attr.rate == RATE && attr.buffer_ns == 1, "an older caller gets just its fields");

	attr = (struct ioprio_attr){ RATE, MIB, 100 * LOAD_MS, LOAD_SEC };
	expect(!try_attr(IOPRIO_CLASS_BW, attr) && own_attr(sizeof(attr)).burst == MIB &&
	       own_attr(sizeof(attr)).deadline_ns == 100 * LOAD_MS, "unless they are given");

	expect(try_reserve(RATE, IOPRIO_BW_BUFFER_MIN_NS - 1) == EINVAL &&
	       try_reserve(RATE, IOPRIO_BW_BUFFER_MAX_NS + 1) == EINVAL &&
	       try_reserve(GIB, 2 * LOAD_SEC) == EINVAL, "a buffer out of range is refused");
	expect(try_attr(IOPRIO_CLASS_BE, (struct ioprio_attr){ .buffer_ns = LOAD_SEC }) == EINVAL,
	       "and one in another class");
	drop_priority();
	expect(!own_attr(sizeof(attr)).buffer_ns, "which has none");
}

static int open_cold(void)
{
	drop_page_cache();
	return playout_open(&file, O_RDONLY);
}

static void test_player(void)
{
	struct playout_args got;
	int fd = open_cold();

	play(fd, RATE, CALL_SIZE, 0.25);
	expect(!playout_get(fd).state, "a short read gets no buffer");
	play(fd, RATE, CALL_SIZE, 2);
	got = playout_get(fd);
	expect(got.state == (PLAYOUT_S_ACTIVE | PLAYOUT_S_RESERVED | PLAYOUT_S_AUTOMATIC) &&
	       got.rate == RATE && got.buffer == SECONDS * RATE, "reading on in sequence does");
	expect_at_most(play(fd, RATE, CALL_SIZE, 8), 2, "and then no read waits");
	expect_between(playout_get(fd).refills - got.refills, 3, 5, "with a refill in two seconds");

	timed_read(fd, 12 * MIB, 4 * KIB);
	sleep_ms(1000);
	expect_at_most(resident_mib(&file, 12 * MIB, 4 * MIB), 0.25,
		       "one read elsewhere fills nothing");
	lseek(fd, 12 * MIB, SEEK_SET);
	play(fd, RATE, CALL_SIZE, 1.5);
	expect_at_least(playout_get(fd).ready, RATE * SECONDS / 2.0, "playing on there does");
	close(fd);
}

static void test_random_reader(void)
{
	int fd = open_cold();

	for (uint64_t i = 0; i < 16; i++)
		timed_read(fd, i * 7 % 16 * MIB, 64 * KIB);
	expect(!playout_get(fd).state, "a random reader gets no buffer");
	close(fd);
}

static void test_own_choice(void)
{
	int fd = open_cold();

	playout_try_set(fd, 0, 0);
	play(fd, RATE, CALL_SIZE, 1);
	expect(!playout_get(fd).state, "a program can decline it");
	playout_fill(fd, RATE / 2, MIB, 0);
	play(fd, RATE / 2, CALL_SIZE, 2);
	expect(playout_get(fd).buffer == MIB, "or set its own");
	close(fd);
}

static void test_new_terms(void)
{
	int fd = open_cold();

	play(fd, RATE, CALL_SIZE, 1);
	reserve_buffer(2 * RATE);
	play(fd, RATE, CALL_SIZE, 2);
	expect(playout_get(fd).rate == 2 * RATE, "the buffer follows a new reservation");
	drop_priority();
	play(fd, RATE, CALL_SIZE, 2);
	expect(!playout_get(fd).state, "and ends when there is none");
	close(fd);
}

static void test_limit(void)
{
	int fd = open_cold(), status = 1;
	char old[32];
	pid_t child;

	attr_read(USER_KBYTES, old, sizeof(old));
	attr_write(USER_KBYTES, "1500");
	child = fork();
	if (!child) {
		reserve_buffer(RATE);
		if (setrlimit(RLIMIT_MEMLOCK, &(struct rlimit){}) || setuid(NOBODY))
			_exit(1);
		play(fd, RATE, CALL_SIZE, 1);
		_exit(playout_get(fd).buffer != MIB);
	}
	waitpid(child, &status, 0);
	attr_write(USER_KBYTES, old);
	expect(!status, "a buffer over the user's limit is halved to fit");
	close(fd);
}

static void test_all(void *arg __attribute__((unused)))
{
	reserve_buffer(RATE);
	test_player();
	test_random_reader();
	test_own_choice();
	test_new_terms();
	test_limit();
}

int main(void)
{
	struct load_job rivals = seeky_readers(4);

	ksft_print_header();
	test_attribute();
	stack_create(&stack);
	close(playout_file(&stack, &file, FILE_SIZE));
	run_beside(&stack.disks[0], &rivals, 1, test_all, NULL);
	expect_finish();
}
