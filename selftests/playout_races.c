// SPDX-License-Identifier: GPL-2.0
/* Buffers are set, moved and closed while the file is truncated and its pages are dropped. */
#define _GNU_SOURCE
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

#include "lib/load_worker.h"
#include "lib/playout.h"
#include "lib/rig.h"

#define FILE_SIZE	MIB
#define BLOCK		(4 * KIB)
#define NR_PLAYERS	3
#define NR_ROUNDS	150

static struct stack stack = { .name = "a disk", .layers = { STACK_PARTITION }, .fs = "ext4" };
static struct stack_file file;
static int shared_fd;
static atomic_int players = NR_PLAYERS, wrong_data, wrong_errors;

static char mark_of(uint64_t pos)
{
	return (char)(pos / BLOCK % 251 + 1);
}

/* A block holds its mark, or is a hole. */
static void read_block(int fd, uint64_t pos)
{
	char block[BLOCK];

	if (pread(fd, block, BLOCK, (off_t)pos) > 0 && block[0] && block[0] != mark_of(pos))
		wrong_data++;
}

static void use(int fd, __u64 *seed)
{
	static const unsigned int flags[] = {
		PLAYOUT_SET, PLAYOUT_SET | PLAYOUT_MOVE, PLAYOUT_MOVE,
		PLAYOUT_SET | PLAYOUT_MANUAL, 0,
	};
	struct playout_args args = {
		.flags = flags[load_random(seed) % ARRAY_SIZE(flags)],
		.rate = load_random(seed) % 8 * 16 * MIB,
		.buffer = PLAYOUT_BUFFER_MIN << load_random(seed) % 3,
		.point = load_random(seed) % FILE_SIZE,
	};
	uint64_t pos = args.point / BLOCK * BLOCK;
	int error;

	if (!args.rate)
		args.flags = PLAYOUT_SET;
	error = playout_try(fd, &args);
	if (error && error != ENODATA)
		wrong_errors++;
	for (int i = 0; i < 3; i++)
		read_block(fd, pos + i * 8 * BLOCK);
}

static void *player(void *arg)
{
	__u64 seed = (uintptr_t)arg;

	for (int round = 0; round < NR_ROUNDS; round++) {
		int fd = playout_open(&file, O_RDONLY);

		if (round % 16 == 0)
			reserve(GIB, 100);
		use(fd, &seed);
		use(shared_fd, &seed);
		close(fd);
	}
	players--;
	return NULL;
}

static void write_marks(int fd, uint64_t from)
{
	char block[BLOCK];

	for (uint64_t pos = from; pos < FILE_SIZE; pos += 4 * BLOCK) {
		memset(block, mark_of(pos), BLOCK);
		if (pwrite(fd, block, BLOCK, (off_t)pos) != BLOCK)
			exit_failed("cannot write %s: %m", file.path);
	}
	fdatasync(fd);
}

static void disturb(int fd, __u64 *seed)
{
	off_t pos = (off_t)(load_random(seed) % FILE_SIZE / BLOCK * BLOCK);

	if (ftruncate(fd, pos) ||
	    fallocate(fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, pos / 2 & -BLOCK, 8 * BLOCK))
		exit_failed("cannot cut %s: %m", file.path);
	write_marks(fd, pos);
	posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED);
}

int main(void)
{
	pthread_t threads[NR_PLAYERS];
	__u64 seed = 0;
	int fd;

	ksft_print_header();
	stack_create(&stack);
	stack_make_sparse_file(&stack, &file, 0);
	fd = playout_open(&file, O_RDWR);
	write_marks(fd, 0);
	shared_fd = playout_open(&file, O_RDONLY);
	playout_fill(shared_fd, MIB, FILE_SIZE, 0);

	for (uintptr_t i = 0; i < NR_PLAYERS; i++)
		if (pthread_create(&threads[i], NULL, player, (void *)(i + 1)))
			exit_failed("cannot start a thread");
	while (players)
		disturb(fd, &seed);
	for (int i = 0; i < NR_PLAYERS; i++)
		pthread_join(threads[i], NULL);
	close(shared_fd);
	close(fd);

	expect(!wrong_data, "no read returns another block's data");
	expect(!wrong_errors, "no call fails");
	drop_page_cache();
	/* A folio may be on its way to the LRU, or in the drive. */
	sleep_ms(500);
	drop_page_cache();
	expect(!resident_mib(&file, 0, FILE_SIZE), "nothing is held afterwards");
	stack_destroy(&stack);
	expect_finish();
}
