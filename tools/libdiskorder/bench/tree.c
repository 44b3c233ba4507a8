// SPDX-License-Identifier: GPL-2.0
/*
 * Makes the benchmark's tree, which is shaped like the source of Linux 2.6, and ages it as
 * appendix A of the thesis does: 23 checkouts of newer versions, while large files fill the disk.
 * The same arguments always give the same names and sizes.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "cli/cli.h"

#define FILES_PER_DIR	17
#define TOP_DIRS	18
#define MAX_DEPTH	8
/* Of the logarithms of files' sizes, and of directories' shares of the files. */
#define SIGMA		1.2
#define MAX_FILE_BYTES	(1 << 20)

#define CHECKOUTS	23
/* The first candidate of each release changes most. */
#define RELEASE_EVERY	8
#define FIRST_RC_WEIGHT	8
/* The thesis deleted 39,510 files in a tree of 22,500. */
#define DELETED_PER_FILE (39510.0 / 22500)
/* The rest are rewritten under the same name. */
#define MOVED_SHARE	0.1

/* Shares of the file system: 40 streams of 8 GiB in 500 GB, and 80% in all. */
#define STREAMS		40
#define STREAMS_SHARE	0.69
#define GROWING_FILES	4
#define GROWING_SHARE	0.11

struct dir {
	char *path;
	size_t parent;
	unsigned int depth;
	double weight_so_far;
};

static struct dir *dirs;
static char **files;
static size_t dir_count, file_count;
static double mean_bytes;
static unsigned short random_state[3] = { 2, 6, 17 };

static double uniform(void)
{
	return erand48(random_state);
}

static size_t pick(size_t count)
{
	return uniform() * count;
}

/* Its mean is 1. */
static double log_normal(void)
{
	double radius = sqrt(-2 * log(1 - uniform()));

	return exp(SIGMA * radius * cos(2 * M_PI * uniform()) - SIGMA * SIGMA / 2);
}

static char *new_path(const char *parent, const char *suffix)
{
	static unsigned int serial;
	char word[8] = "", *path;

	for (size_t i = 3 + pick(4); i--;)
		word[i] = 'a' + pick(26);
	if (asprintf(&path, "%s/%s%x%s", parent, word, serial++, suffix) < 0)
		err(1, NULL);
	return path;
}

static char *new_file_path(void)
{
	double wanted = uniform() * dirs[dir_count - 1].weight_so_far;
	size_t low = 0, high = dir_count - 1;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (dirs[middle].weight_so_far < wanted)
			low = middle + 1;
		else
			high = middle;
	}
	return new_path(dirs[low].path, ".c");
}

static int compare_paths(const void *a, const void *b)
{
	return strcmp(*(char * const *)a, *(char * const *)b);
}

static void plan(void)
{
	dir_count = file_count / FILES_PER_DIR + 1;
	dirs = cli_must(calloc(dir_count, sizeof(*dirs)));
	files = cli_must(calloc(file_count, sizeof(*files)));
	dirs[0] = (struct dir){ .path = "tree", .weight_so_far = 1 };
	for (size_t i = 1; i < dir_count; i++) {
		size_t parent = i > TOP_DIRS ? 1 + pick(i - 1) : 0;

		/* More often a sibling than a child, so that a few directories grow wide. */
		if (dirs[parent].depth > 1 && (uniform() < 0.7 || dirs[parent].depth == MAX_DEPTH))
			parent = dirs[parent].parent;
		dirs[i] = (struct dir){ new_path(dirs[parent].path, ""), parent,
					dirs[parent].depth + 1, dirs[i - 1].weight_so_far };
		dirs[i].weight_so_far += log_normal();
	}
	for (size_t i = 0; i < file_count; i++)
		files[i] = new_file_path();
	/* The order of a checkout. */
	qsort(files, file_count, sizeof(*files), compare_paths);
}

static void make_parents(char *path)
{
	for (char *slash = path; (slash = strchr(slash, '/')); *slash++ = '/') {
		*slash = '\0';
		if (mkdir(path, 0755) && errno != EEXIST)
			err(1, "%s", path);
	}
}

static void write_file(char *path)
{
	static char bytes[MAX_FILE_BYTES];
	ssize_t size = fmin(ceil(mean_bytes * log_normal()), sizeof(bytes));
	int fd = open(path, O_WRONLY | O_CREAT | O_EXCL, 0644);

	if (fd < 0 && errno == ENOENT) {
		make_parents(path);
		fd = open(path, O_WRONLY | O_CREAT | O_EXCL, 0644);
	}
	if (fd < 0 || write(fd, bytes, size) != size || close(fd))
		err(1, "%s", path);
}

/* Allocated but never written, since the simulated disk keeps its data in memory. */
static void grow_large_file(const char *kind, int number, off_t bytes)
{
	char path[32];
	int fd;

	snprintf(path, sizeof(path), "large/%s%d", kind, number);
	make_parents(path);
	fd = open(path, O_WRONLY | O_CREAT, 0644);
	if (fd < 0 || fallocate(fd, 0, lseek(fd, 0, SEEK_END), bytes) || close(fd))
		err(1, "%s", path);
}

static void fill(int checkout)
{
	struct statvfs fs;
	double bytes;

	if (statvfs(".", &fs))
		err(1, "statvfs");
	bytes = (double)fs.f_blocks * fs.f_frsize;
	for (int i = STREAMS * checkout / CHECKOUTS; i < STREAMS * (checkout + 1) / CHECKOUTS; i++)
		grow_large_file("stream", i, bytes * STREAMS_SHARE / STREAMS);
	for (int i = 0; i < GROWING_FILES; i++)
		grow_large_file("growing", i, bytes * GROWING_SHARE / GROWING_FILES / CHECKOUTS);
}

static void check_out(double changed_share)
{
	for (size_t i = 0; i < file_count; i++) {
		if (uniform() >= changed_share)
			continue;
		if (unlink(files[i]))
			err(1, "%s", files[i]);
		if (uniform() < MOVED_SHARE) {
			free(files[i]);
			files[i] = new_file_path();
		}
		write_file(files[i]);
	}
	qsort(files, file_count, sizeof(*files), compare_paths);
}

static void sync_here(void)
{
	int fd = open(".", O_RDONLY);

	if (fd < 0 || syncfs(fd) || close(fd))
		err(1, "syncfs");
}

static void age(bool with_large_files)
{
	int weights = CHECKOUTS + howmany(CHECKOUTS, RELEASE_EVERY) * (FIRST_RC_WEIGHT - 1);

	for (int i = 0; i < CHECKOUTS; i++) {
		if (with_large_files)
			fill(i);
		check_out(DELETED_PER_FILE * (i % RELEASE_EVERY ? 1 : FIRST_RC_WEIGHT) / weights);
		sync_here();
	}
}

int main(int argc, char **argv)
{
	if (argc != 5)
		errx(2, "usage: diskorder-tree create|age|age-and-fill DIRECTORY FILES MEAN_BYTES");
	file_count = cli_number("FILES", argv[3]);
	mean_bytes = cli_number("MEAN_BYTES", argv[4]);
	if (chdir(argv[2]))
		err(1, "%s", argv[2]);
	plan();

	if (!strcmp(argv[1], "create")) {
		for (size_t i = 0; i < file_count; i++)
			write_file(files[i]);
		sync_here();
	} else if (!strcmp(argv[1], "age") || !strcmp(argv[1], "age-and-fill")) {
		age(strcmp(argv[1], "age") != 0);
	} else {
		errx(2, "%s: not create, age or age-and-fill", argv[1]);
	}
	return 0;
}
