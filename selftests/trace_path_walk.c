// SPDX-License-Identifier: GPL-2.0
/* The pairs of open, stat and readdir enclose the I/O on directories and inodes. */
#define _GNU_SOURCE
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kselftest.h"
#include "lib/trace_rig.h"

#define DIRECTORY	"disk/a/b"
#define FILE_PATH	DIRECTORY "/file"
#define NEW_PATH	DIRECTORY "/new"
#define LINK_PATH	"disk/link"
/* Too long to be kept in the inode, so following it reads a block. */
#define LINK_TARGET	"a/././././././././././././././././././././././././././././././b/file"

static int prepared = -1;

static void do_open(void)
{
	close(MUST(open(FILE_PATH, O_RDONLY)));
}

static void do_open_path(void)
{
	close(MUST(open(FILE_PATH, O_PATH)));
}

static void do_open_last(void)
{
	close(MUST(openat(prepared, "file", O_RDONLY)));
}

static void do_create(void)
{
	close(MUST(open(NEW_PATH, O_WRONLY | O_CREAT | O_EXCL, 0644)));
}

static void do_truncate(void)
{
	close(MUST(open(DIRECTORY "/victim", O_WRONLY | O_TRUNC)));
}

static void do_stat(void)
{
	MUST(stat(FILE_PATH, &(struct stat){}));
}

static void do_statx(void)
{
	MUST(statx(AT_FDCWD, FILE_PATH, 0, STATX_BASIC_STATS, &(struct statx){}));
}

static void do_stat_link(void)
{
	MUST(stat(LINK_PATH, &(struct stat){}));
}

static void do_fstat(void)
{
	MUST(fstat(prepared, &(struct stat){}));
}

static void do_statx_fd(void)
{
	MUST(statx(prepared, "", AT_EMPTY_PATH, STATX_BASIC_STATS, &(struct statx){}));
}

static void do_readdir(void)
{
	MUST(getdents64(prepared, rig_buffer, RIG_BUFFER_SIZE));
}

#define OPEN	WALK_FOUND("open")
#define STAT	WALK_FOUND("stat")

static const struct walk {
	const char *name;
	const char *cached;	/* opened before the trace starts, if not NULL */
	int flags;		/* for that */
	void (*run)(void);
	const char *found;
	const char *expected;
	bool needs_disk;
} walks[] = {
	{ "open", NULL, 0, do_open, FILE_PATH, OPEN, true },
	{ "open with O_PATH", NULL, 0, do_open_path, FILE_PATH, OPEN, true },
	{ "openat", DIRECTORY, O_PATH, do_open_last, FILE_PATH, OPEN, true },
	{ "open that creates", NULL, 0, do_create, NEW_PATH, OPEN, true },
	{ "open that truncates", DIRECTORY "/victim", O_PATH, do_truncate, DIRECTORY "/victim",
	  OPEN, true },
	{ "cached open", FILE_PATH, O_PATH, do_open, FILE_PATH, OPEN, false },
	{ "stat", NULL, 0, do_stat, FILE_PATH, STAT, true },
	{ "statx", NULL, 0, do_statx, FILE_PATH, STAT, true },
	{ "stat through a long symlink", LINK_PATH, O_PATH | O_NOFOLLOW, do_stat_link, FILE_PATH,
	  STAT, true },
	{ "cached stat", FILE_PATH, O_PATH, do_stat, FILE_PATH, STAT, false },
	{ "fstat", FILE_PATH, O_RDONLY, do_fstat, FILE_PATH, STAT, false },
	{ "statx of a descriptor", FILE_PATH, O_RDONLY, do_statx_fd, FILE_PATH, STAT, false },
	{ "readdir", DIRECTORY, O_RDONLY, do_readdir, DIRECTORY, PAIR("readdir", "@", 0), true },
};

static void check(const struct walk *walk, const struct rig_fs *fs)
{
	struct trace trace;

	rig_fs_remount(fs);
	if (walk->cached)
		prepared = MUST(open(walk->cached, walk->flags));
	trace_start(&trace, fs->disk.path);
	walk->run();
	trace_stop(&trace);
	if (walk->cached)
		close(prepared);

	ksft_test_result(rig_calls_are(&trace, getpid(), rig_inode(walk->found), walk->expected) &&
			 (!walk->needs_disk || rig_calls_enclose_io(&trace, getpid())),
			 "%s\n", walk->name);
	trace_free(&trace);
}

int main(void)
{
	struct rig_fs fs;

	ksft_print_header();
	rig_fs_create(&fs, "disk");
	MUST(mkdir("disk/a", 0755));
	MUST(mkdir(DIRECTORY, 0755));
	MUST(symlink(LINK_TARGET, LINK_PATH));
	rig_make_file(FILE_PATH, 4096);
	rig_make_file(DIRECTORY "/victim", 4096);

	ksft_set_plan(ARRAY_SIZE(walks));
	for (size_t i = 0; i < ARRAY_SIZE(walks); i++)
		check(&walks[i], &fs);
	rig_fs_destroy(&fs);
	ksft_finished();
}
