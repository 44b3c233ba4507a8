// SPDX-License-Identifier: GPL-2.0
/*
 * FIEMAP tells user space enough to read a tree in one sweep of the head.
 *
 * On ext4 and on XFS, makes a tree whose readdir order is scattered over the
 * disk, and reads it cold twice: as it is listed, and by first extent.
 */
#define _GNU_SOURCE
#include <dirent.h>
#include <fcntl.h>
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "lib/attr.h"
#include "lib/expect.h"
#include "lib/trace_rig.h"

#define NR_DIRS		6
/* Together, well beyond the drive's cache. */
#define NR_FILES	800
#define FILE_BYTES	49152
/* Steps of this prime take every file once, in a scattered order. */
#define STRIDE		131
#define NOT_FOUND	127

struct file {
	char path[NAME_MAX + 32];
	unsigned int number;
	uint64_t address;
};

struct pass {
	double seconds;
	unsigned int nr_intact;
	unsigned int nr_reads;		/* of file data, as the disk got them */
	unsigned int nr_backward;
	unsigned int nr_as_mapped;	/* that start where FIEMAP said */
};

static struct file files[NR_FILES];
static struct nullb disk;

static void make_filesystem(const char *type)
{
	pid_t pid = MUST(fork());
	int status;

	if (!pid) {
		dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
		if (!strcmp(type, "xfs"))
			execlp("mkfs.xfs", "mkfs.xfs", "-qK", "-d", "size=2g", disk.path, NULL);
		else
			execlp("mke2fs", "mke2fs", "-qF", "-t", "ext4", "-b", "4096", "-E",
			       "nodiscard,lazy_itable_init=1,lazy_journal_init=1", disk.path, "2G",
			       NULL);
		_exit(NOT_FOUND);
	}
	status = rig_reap(pid);
	if (status == NOT_FOUND)
		exit_skipped("needs a program to make %s", type);
	if (status)
		exit_failed("making %s ended with %d", type, status);
}

static void fill(uint32_t *words, unsigned int number)
{
	for (size_t i = 0; i < FILE_BYTES / sizeof(*words); i++)
		words[i] = number << 16 | i;
}

/* Names are made in one order and given data in another. */
static void make_tree(void)
{
	uint32_t words[FILE_BYTES / sizeof(uint32_t)];
	char path[64];

	for (unsigned int i = 0; i < NR_FILES; i++) {
		snprintf(path, sizeof(path), "fs/%u", i % NR_DIRS);
		if (i < NR_DIRS)
			MUST(mkdir(path, 0755));
		snprintf(path, sizeof(path), "fs/%u/%u", i % NR_DIRS, i);
		close(MUST(creat(path, 0644)));
	}
	for (unsigned int i = 0; i < NR_FILES; i++) {
		unsigned int number = i * STRIDE % NR_FILES;
		int fd;

		snprintf(path, sizeof(path), "fs/%u/%u", number % NR_DIRS, number);
		fd = MUST(open(path, O_WRONLY));
		MUST(fallocate(fd, 0, 0, FILE_BYTES));
		fill(words, number);
		if (write(fd, words, FILE_BYTES) != FILE_BYTES)
			exit_failed("cannot write %s", path);
		close(fd);
	}
}

static uint64_t first_address(const char *path)
{
	union {
		struct fiemap map;
		char room[sizeof(struct fiemap) + sizeof(struct fiemap_extent)];
	} request = { .map = { .fm_length = FIEMAP_MAX_OFFSET, .fm_extent_count = 1 } };
	int fd = MUST(open(path, O_RDONLY));

	MUST(ioctl(fd, FS_IOC_FIEMAP, &request.map));
	close(fd);
	if (!request.map.fm_mapped_extents)
		exit_failed("%s has no extent", path);
	return request.map.fm_extents[0].fe_physical;
}

/* Fills files[] in readdir order. Both passes map, so both then find the inodes cached. */
static void list_tree(void)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < NR_DIRS; i++) {
		const struct dirent *name;
		char path[16];
		DIR *dir;

		snprintf(path, sizeof(path), "fs/%u", i);
		dir = opendir(path);
		if (!dir)
			exit_failed("cannot open %s", path);
		while (count < NR_FILES && (name = readdir(dir))) {
			struct file *file = &files[count];

			if (name->d_name[0] == '.')
				continue;
			snprintf(file->path, sizeof(file->path), "%s/%s", path, name->d_name);
			file->number = strtoul(name->d_name, NULL, 10);
			file->address = first_address(file->path);
			count++;
		}
		closedir(dir);
	}
	if (count != NR_FILES)
		exit_failed("only %u files are listed", count);
}

static int by_address(const void *left, const void *right)
{
	const struct file *a = left, *b = right;

	return (a->address > b->address) - (a->address < b->address);
}

static bool is_intact(const struct file *file)
{
	uint32_t wanted[FILE_BYTES / sizeof(uint32_t)];
	int fd = MUST(open(file->path, O_RDONLY));
	long length = MUST(read(fd, rig_buffer, sizeof(rig_buffer)));

	close(fd);
	fill(wanted, file->number);
	return length == FILE_BYTES && !memcmp(rig_buffer, wanted, FILE_BYTES);
}

static void follow_head(const struct trace *trace, struct pass *pass)
{
	uint64_t head = 0;

	trace_for_each(event, trace) {
		if (!trace_is(event, __BLK_TA_ISSUE) || !trace_has(event, BLK_TC_READ) ||
		    trace_has(event, BLK_TC_META) || !event->io.bytes)
			continue;
		pass->nr_reads++;
		pass->nr_backward += event->io.sector < head;
		head = event->io.sector;
		for (unsigned int i = 0; i < NR_FILES; i++)
			pass->nr_as_mapped += files[i].address == head * 512;
	}
}

static double now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec + time.tv_nsec / 1e9;
}

/* The time includes listing, mapping and sorting. */
static struct pass read_tree(const char *type, bool sorted)
{
	struct pass pass = { 0 };
	struct trace trace;
	double start;

	MUST(mount(disk.path, "fs", type, MS_RDONLY, NULL));
	trace_start(&trace, disk.path);
	start = now();
	list_tree();
	if (sorted)
		qsort(files, NR_FILES, sizeof(*files), by_address);
	for (unsigned int i = 0; i < NR_FILES; i++)
		pass.nr_intact += is_intact(&files[i]);
	pass.seconds = now() - start;
	trace_stop(&trace);
	MUST(umount("fs"));

	follow_head(&trace, &pass);
	trace_free(&trace);
	ksft_print_msg("%s, %s order: %.2f s, %u reads, %u of them backward\n", type,
		       sorted ? "FIEMAP" : "readdir", pass.seconds, pass.nr_reads,
		       pass.nr_backward);
	return pass;
}

static void test_filesystem(const char *type)
{
	struct pass listed, sorted;

	nullb_create(&disk, &(struct nullb_config){ .stored = true, .scheduler = "none" });
	make_filesystem(type);
	MUST(mount(disk.path, "fs", type, 0, strcmp(type, "ext4") ? NULL : "noinit_itable"));
	make_tree();
	MUST(umount("fs"));

	listed = read_tree(type, false);
	sorted = read_tree(type, true);
	nullb_destroy(&disk);

	expect_at_least(listed.nr_backward, NR_FILES / 4.0, "%s: readdir order is scattered", type);
	expect(sorted.nr_as_mapped == NR_FILES, "%s: each file is where FIEMAP says", type);
	expect(sorted.nr_reads >= NR_FILES && !sorted.nr_backward,
	       "%s: in FIEMAP order the head moves one way", type);
	expect(listed.nr_intact == NR_FILES && sorted.nr_intact == NR_FILES,
	       "%s: both orders return the bytes that were written", type);
	expect_at_least(listed.seconds / sorted.seconds, 2, "%s: FIEMAP order is faster", type);
}

int main(void)
{
	ksft_print_header();
	if (geteuid())
		exit_skipped("must be root to mount");
	MUST(unshare(CLONE_NEWNS));
	MUST(mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL));
	MUST(mount("scratch", "/tmp", "tmpfs", 0, NULL));
	MUST(chdir("/tmp"));
	MUST(mkdir("fs", 0755));

	test_filesystem("ext4");
	test_filesystem("xfs");
	expect_finish();
}
