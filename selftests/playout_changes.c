// SPDX-License-Identifier: GPL-2.0
/* A file can be changed under its buffer, and its file system frozen or unmounted. */
#define _GNU_SOURCE
#include <errno.h>
#include <linux/fs.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <unistd.h>

#include "lib/playout.h"
#include "lib/rig.h"

#define RATE		MIB
#define BUFFER		MIB
#define PIECE		(128 * KIB)
#define FILE_SIZE	(3 * MIB)

static struct stack stack = { .name = "a disk", .layers = { STACK_PARTITION } };
static struct stack_file file;
static char expected[FILE_SIZE] __attribute__((aligned(4096)));

static void check(int failed, const char *what)
{
	if (failed)
		exit_failed("%s: cannot %s: %m", stack.fs, what);
}

/* Direct, which takes pages out of the buffer. Only btrfs may go through it instead. */
static void write_file(size_t start, size_t length, int salt)
{
	int fd = playout_open(&file, O_WRONLY | O_DIRECT);

	for (size_t pos = start; pos < start + length; pos += 4 * KIB)
		memset(expected + pos, (int)(pos / (4 * KIB) % 199) + salt, 4 * KIB);
	check(pwrite(fd, expected + start, length, (off_t)start) != (ssize_t)length || fsync(fd),
	      "write");
	close(fd);
}

static int open_buffered(void)
{
	int fd = playout_open(&file, O_RDWR);

	drop_page_cache();
	playout_fill(fd, RATE, BUFFER, 0);
	return fd;
}

static bool plays_right(int fd, size_t start, size_t end)
{
	static char piece[PIECE];

	for (size_t pos = start; pos < end; pos += PIECE) {
		if (pread(fd, piece, PIECE, (off_t)pos) != PIECE ||
		    memcmp(piece, expected + pos, PIECE) != 0)
			return false;
		sleep_ms(1000.0 * PIECE / RATE);
	}
	return true;
}

static void test_truncation(void)
{
	int fd = open_buffered();
	char byte;

	check(ftruncate(fd, 2 * PIECE), "truncate");
	expect(playout_get(fd).ready == 2 * PIECE && plays_right(fd, 0, 2 * PIECE) &&
	       !pread(fd, &byte, 1, 2 * PIECE), "%s: truncation cuts the buffer short", stack.fs);

	write_file(2 * PIECE, FILE_SIZE - 2 * PIECE, 2);
	expect(plays_right(fd, 2 * PIECE, FILE_SIZE), "%s: what is written then is played",
	       stack.fs);

	/* The fill is still on its way. */
	drop_page_cache();
	playout_move(fd, 0);
	sleep_ms(1);
	check(ftruncate(fd, 0), "truncate");
	sleep_ms(200);
	expect(!playout_get(fd).ready && !pread(fd, &byte, 1, 0),
	       "%s: a file can be emptied during a fill", stack.fs);
	write_file(0, FILE_SIZE, 3);
	close(fd);
}

/* The pages are past the first batch, so a refill comes before the reader does. */
static void test_lost_pages(void)
{
	int fd = open_buffered();

	check(fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 6 * PIECE, PIECE), "punch");
	memset(expected + 6 * PIECE, 0, PIECE);
	write_file(7 * PIECE, PIECE, 4);
	expect(playout_get(fd).ready == 6 * PIECE && resident_mib(&file, 6 * PIECE, PIECE) == 0,
	       "%s: a hole takes pages from the buffer", stack.fs);
	expect(plays_right(fd, 0, 2 * MIB), "%s: the new data is played", stack.fs);
	expect(!playout_get(fd).underruns, "%s: and a refill had brought it back", stack.fs);
	close(fd);
}

static void test_freeze(void)
{
	int fd = open_buffered();
	bool played;

	check(ioctl(fd, FIFREEZE, 0), "freeze");
	played = plays_right(fd, 0, 2 * MIB) && !playout_get(fd).underruns;
	check(ioctl(fd, FITHAW, 0), "thaw");
	expect(played, "%s: refills go on while it is frozen", stack.fs);
	close(fd);
}

static void mount_again(void)
{
	check(mount(stack.top, stack.dir, stack.fs, 0, NULL), "mount");
}

static void test_unmount(void)
{
	int fd = open_buffered();

	expect(umount(stack.dir) && errno == EBUSY, "%s: an open file keeps it mounted", stack.fs);

	/* A refill that is queued, and a fill whose reads are in the drive */
	playout_move(fd, BUFFER - PIECE);
	playout_move(fd, 2 * MIB);
	sleep_ms(1);
	close(fd);
	expect(!umount(stack.dir), "%s: it can be unmounted at once after the close", stack.fs);
	mount_again();

	fd = open_buffered();
	check(umount2(stack.dir, MNT_DETACH), "detach");
	expect(plays_right(fd, 0, 2 * MIB), "%s: a buffer outlasts a lazy unmount", stack.fs);
	playout_move(fd, 0);
	close(fd);
	mount_again();
}

int main(void)
{
	static const char * const file_systems[] = { "ext4", "xfs", "btrfs" };

	ksft_print_header();
	for (size_t i = 0; i < ARRAY_SIZE(file_systems); i++) {
		stack.fs = file_systems[i];
		stack_create(&stack);
		stack_make_sparse_file(&stack, &file, 0);
		write_file(0, FILE_SIZE, 1);

		reserve(4 * RATE, 200);
		test_truncation();
		test_lost_pages();
		test_freeze();
		test_unmount();
		drop_priority();
		stack_destroy(&stack);
	}
	expect_finish();
}
