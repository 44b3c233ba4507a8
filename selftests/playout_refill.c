// SPDX-License-Identifier: GPL-2.0
/* A buffer is refilled in time, in batches, out of the reservation and at no more than its rate. */
#define _GNU_SOURCE
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "lib/playout.h"
#include "lib/rig.h"

#define RATE		(512 * KIB)
#define BUFFER		(2 * RATE)
#define CALL_SIZE	(64 * KIB)
#define FILE_SIZE	(16 * MIB)
#define NR_FILES	8
/* Copying takes a small part of this, and a seek several times as long. */
#define NO_WAIT_MS	2

static struct stack stack = { .name = "a disk", .layers = { STACK_PARTITION } };
static struct stack_file file;

static double reserved_mib(void)
{
	return (double)bw_stat(&stack.disks[0], "bytes") / MIB;
}

static int open_cold(void)
{
	drop_page_cache();
	return playout_open(&file, O_RDONLY);
}

static void test_playing(void)
{
	double before = reserved_mib();
	struct playout_args got;
	int fd = open_cold();

	playout_fill(fd, RATE, BUFFER, 0);
	expect_at_most(reserved_mib() - before, 0.1, "%s: the first fill is best effort", stack.fs);
	expect_at_most(play(fd, RATE, CALL_SIZE, 6), NO_WAIT_MS, "%s: no read waits", stack.fs);
	got = playout_get(fd);
	expect(got.point == 6 * RATE && !got.underruns && !got.jumps,
	       "%s: the point has followed the reads", stack.fs);
	expect_between(reserved_mib() - before, 2, 3.2, "%s: refills are reserved", stack.fs);
	expect_between(got.refills, 4, 6, "%s: and come in batches", stack.fs);
	close(fd);
}

static void test_without(void)
{
	int fd = open_cold();

	/* Read-ahead is left with less time than the disk is given. */
	posix_fadvise(fd, 0, 0, POSIX_FADV_RANDOM);
	expect_at_least(play(fd, RATE, CALL_SIZE, 2), 2 * NO_WAIT_MS, "with no buffer, reads wait");
	close(fd);
}

static void test_batch(void)
{
	int fd = open_cold();

	playout_call(fd, (struct playout_args){
		.flags = PLAYOUT_SET | PLAYOUT_WAIT, .rate = RATE, .buffer = BUFFER,
		.batch = BUFFER / 4 });
	play(fd, RATE, CALL_SIZE, 6);
	expect_between(playout_get(fd).refills, 8, 12, "half the batch makes twice the refills");
	close(fd);
}

/* The point is kept at the end of what has been read, so there is always room. */
static void test_rate_bound(void)
{
	const double seconds = 10, allowed = (2 * BUFFER + seconds * RATE) / MIB;
	int fd = open_cold();
	struct playout_args got;
	double end;

	/* The reservation would allow more. */
	reserve(8 * RATE, 200);
	got = playout_fill(fd, RATE, BUFFER, PLAYOUT_MANUAL);
	for (end = now_ms() + 1000 * seconds; now_ms() < end; sleep_ms(20))
		got = playout_move(fd, got.point + got.ready);
	expect(!got.jumps, "a point that stays within the buffer makes no jump");
	expect_between(resident_mib(&file, 0, FILE_SIZE), 0.8 * allowed, allowed + 0.1,
		       "however fast it moves, refills keep to the rate");
	reserve(RATE, 200);
	close(fd);
}

static void test_fast_reader(void)
{
	struct playout_args got;
	int fd = open_cold();

	playout_fill(fd, RATE, BUFFER, 0);
	play(fd, 8 * RATE, CALL_SIZE, 1);
	got = playout_get(fd);
	expect(got.underruns && !got.jumps, "a reader past its rate drains the buffer");
	sleep_ms(5000);
	expect_at_least(playout_get(fd).ready, BUFFER / 2.0, "which recovers when it pauses");
	close(fd);
}

static void test_jump(void)
{
	int fd = open_cold();
	double before;

	playout_fill(fd, RATE, BUFFER, 0);
	before = reserved_mib();
	timed_read(fd, 8 * MIB, 4 * KIB);
	sleep_ms(1000);
	expect(playout_get(fd).jumps == 1 && playout_get(fd).ready == BUFFER,
	       "a jump refills the buffer, faster than the rate");
	expect_at_most(reserved_mib() - before, 0.1, "as best effort");
	drop_page_cache();
	expect(!resident_mib(&file, 0, BUFFER), "and lets go of the old place");

	timed_read(fd, 8 * MIB - 64 * KIB, 4 * KIB);
	expect(playout_get(fd).point == 8 * MIB + 4 * KIB, "a short step back is no jump");
	timed_read(fd, 0, 4 * KIB);
	expect(playout_get(fd).jumps == 2 && playout_get(fd).point == 4 * KIB, "a long one is");
	close(fd);
}

static void test_mapped(void)
{
	int fd = open_cold();
	const char *map = mmap(NULL, FILE_SIZE, PROT_READ, MAP_SHARED, fd, 0);
	struct rusage before, after;
	double worst = 0;

	if (map == MAP_FAILED)
		exit_failed("cannot map %s: %m", file.path);
	playout_fill(fd, RATE, BUFFER, PLAYOUT_MANUAL);
	getrusage(RUSAGE_SELF, &before);
	for (size_t pos = 0; pos < 6 * RATE; pos += CALL_SIZE) {
		double start = now_ms();

		if (memchr(map + pos, 1, CALL_SIZE))
			exit_failed("%s does not hold zeroes", file.path);
		worst = fmax(worst, now_ms() - start);
		playout_move(fd, pos + CALL_SIZE);
		sleep_ms(1000.0 * CALL_SIZE / RATE);
	}
	getrusage(RUSAGE_SELF, &after);
	expect_at_most(worst, NO_WAIT_MS, "a mapping whose point is moved by hand never waits");
	expect(after.ru_majflt == before.ru_majflt, "and has no major fault");
	timed_read(fd, 0, 4 * KIB);
	expect(playout_get(fd).point == 6 * RATE, "reads leave a manual point alone");
	munmap((void *)map, FILE_SIZE);
	close(fd);
}

static void test_sendfile(void)
{
	int fd = open_cold(), sink = open("/dev/null", O_WRONLY);

	playout_fill(fd, RATE, BUFFER, 0);
	expect(sendfile(sink, fd, NULL, 200 * KIB) == 200 * KIB &&
	       playout_get(fd).point == 200 * KIB, "sendfile() moves the point");
	close(sink);
	close(fd);
}

static void test_new_reservation(void)
{
	int fd = open_cold();
	double before;

	playout_fill(fd, RATE, BUFFER, 0);
	drop_priority();
	before = reserved_mib();
	play(fd, RATE, CALL_SIZE, 3);
	expect(playout_get(fd).refills && reserved_mib() == before,
	       "once the reservation has ended, refills are best effort");
	reserve(RATE, 200);
	play(fd, RATE, CALL_SIZE, 4);
	expect_at_least(reserved_mib() - before, 0.5, "until the reader has a new one");
	close(fd);
}

static uint64_t rate_of(int number)
{
	return 64 * KIB * (number + 1);
}

/* Every eighth of a second, each file is read for as long. */
static void test_many_files(void)
{
	struct stack_file files[NR_FILES];
	uint64_t total = 0, underruns = 0;
	double worst = 0, fullest = 0;
	int fds[NR_FILES];

	drop_priority();
	for (int i = 0; i < NR_FILES; i++) {
		fds[i] = playout_file(&stack, &files[i], 16 * rate_of(i));
		total += rate_of(i);
	}
	reserve(total, 500);
	for (int i = 0; i < NR_FILES; i++)
		playout_fill(fds[i], rate_of(i), 3 * rate_of(i), 0);

	for (int step = 0; step < 8 * 8; step++) {
		for (int i = 0; i < NR_FILES; i++)
			worst = fmax(worst,
				     timed_read(fds[i], step * rate_of(i) / 8, rate_of(i) / 8));
		sleep_ms(125);
	}
	for (int i = 0; i < NR_FILES; i++) {
		underruns += playout_get(fds[i]).underruns;
		fullest = fmax(fullest, resident_mib(&files[i], 0, 16 * rate_of(i)) * MIB /
					(double)rate_of(i));
		close(fds[i]);
	}
	expect(!underruns, "one process plays %d files at their own rates", NR_FILES);
	expect_at_most(worst, 5 * NO_WAIT_MS, "with no read held up");
	expect_between(fullest, 9, 11.1, "and none is read further ahead than its buffer");
}

static void test_all(void *everything)
{
	reserve(RATE, 200);
	test_playing();
	if (*(bool *)everything) {
		test_without();
		test_batch();
		test_rate_bound();
		test_fast_reader();
		test_jump();
		test_mapped();
		test_sendfile();
		test_new_reservation();
		test_many_files();
	}
	drop_priority();
}

int main(void)
{
	static const char * const file_systems[] = { "ext4", "xfs", "btrfs" };

	ksft_print_header();
	for (size_t i = 0; i < ARRAY_SIZE(file_systems); i++) {
		struct load_job rivals = seeky_readers(4);
		bool everything = !i;

		stack.fs = file_systems[i];
		stack_create(&stack);
		close(playout_file(&stack, &file, FILE_SIZE));
		run_beside(&stack.disks[0], &rivals, 1, test_all, &everything);
		stack_destroy(&stack);
	}
	expect_finish();
}
