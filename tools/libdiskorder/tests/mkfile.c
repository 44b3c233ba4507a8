// SPDX-License-Identifier: GPL-2.0
/* Makes files that a shell cannot, or not quickly. No two blocks of data are alike. */
#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/cli.h"

#define BLOCK	4096
#define DIRS	7
#define FRAGMENT_BLOCKS	16
/* Steps of a prime take every number below a count once, in a scattered order. */
#define STRIDE	7919

#define MUST(call)	must(call, #call)

static long must(long result, const char *call)
{
	if (result < 0)
		err(1, "%s", call);
	return result;
}

static void write_block(int fd, uint64_t index)
{
	static unsigned int serial;
	char block[BLOCK] = "";

	snprintf(block, sizeof(block), "block %u\n", serial++);
	if (pwrite(fd, block, BLOCK, index * BLOCK) != BLOCK)
		err(1, "pwrite");
}

static void allocate_now(int fd)
{
	MUST(sync_file_range(fd, 0, 0, SYNC_FILE_RANGE_WRITE));
}

static void enter_new(const char *path)
{
	MUST(mkdir(path, 0755));
	MUST(chdir(path));
}

/* A hole follows each block. */
static void make_extents(const char *path, uint64_t count)
{
	int fd = MUST(creat(path, 0644));

	for (uint64_t i = 0; i < count; i++)
		write_block(fd, 2 * i);
	MUST(ftruncate(fd, 2 * count * BLOCK));
	allocate_now(fd);
}

/* On a copy-on-write file system, each piece then lies far from the one before it. */
static void make_fragments(const char *path, uint64_t count)
{
	int fd = MUST(creat(path, 0644));

	for (uint64_t i = 0; i < count; i++) {
		for (int block = 0; block < FRAGMENT_BLOCKS; block++)
			write_block(fd, i * STRIDE % count * FRAGMENT_BLOCKS + block);
		allocate_now(fd);
	}
}

/* Each level has a file and an empty directory too, so the walk must come back to it. */
static void make_deep(const char *path, uint64_t count)
{
	enter_new(path);
	while (count--) {
		int fd = MUST(creat("file", 0644));

		MUST(write(fd, "x", 1));
		close(fd);
		MUST(mkdir("empty", 0755));
		enter_new("deeper");
	}
}

/* Files d0/f0 to d6/fN, whose directories, inodes and data all have different orders. */
static void make_scattered(const char *path, uint64_t count)
{
	char name[32];

	enter_new(path);
	for (unsigned int i = 0; i < count; i++) {
		snprintf(name, sizeof(name), "d%u", i % DIRS);
		if (i < DIRS)
			MUST(mkdir(name, 0755));
		snprintf(name, sizeof(name), "d%u/f%u", i % DIRS, i);
		close(MUST(creat("new", 0644)));
		MUST(rename("new", name));
	}
	for (uint64_t i = 0; i < count; i++) {
		unsigned int number = i * STRIDE % count;
		int fd;

		snprintf(name, sizeof(name), "d%u/f%u", number % DIRS, number);
		fd = MUST(open(name, O_WRONLY));
		write_block(fd, 0);
		allocate_now(fd);
		close(fd);
	}
}

/* Every hundredth name is a link to the one before. */
static void make_wide(const char *path, uint64_t count)
{
	char name[32], last[32] = "";

	enter_new(path);
	for (unsigned int i = 1; i <= count; i++) {
		snprintf(name, sizeof(name), "file-%u", i);
		MUST(i % 100 ? mknod(name, S_IFREG | 0644, 0) : link(last, name));
		memcpy(last, name, sizeof(last));
	}
}

static void make_socket(const char *path, uint64_t count)
{
	(void)count;
	MUST(mknod(path, S_IFSOCK | 0644, 0));
}

int main(int argc, char **argv)
{
	static const struct {
		const char *name;
		void (*make)(const char *path, uint64_t count);
	} kinds[] = {
		{ "deep", make_deep }, { "extents", make_extents }, { "fragments", make_fragments },
		{ "scattered", make_scattered }, { "socket", make_socket }, { "wide", make_wide },
	};

	for (size_t i = 0; argc == 4 && i < ARRAY_SIZE(kinds); i++) {
		if (!strcmp(argv[1], kinds[i].name)) {
			kinds[i].make(argv[2], cli_number("COUNT", argv[3]));
			return 0;
		}
	}
	errx(2, "usage: diskorder-mkfile deep|extents|fragments|scattered|socket|wide PATH COUNT");
}
