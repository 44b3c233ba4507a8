// SPDX-License-Identifier: GPL-2.0
/* A trace shows the calls on its own disk, partition and thread, and no others. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/blkpg.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kselftest.h"
#include "lib/trace_rig.h"

#define READ	PAIR("read", RANGE(0, 4096), 4096)

/* The inner file system is mounted on a directory of the outer. */
static struct rig_fs outer, inner;
static struct trace outer_trace, inner_trace;

static void start_both(void)
{
	trace_start(&outer_trace, outer.disk.path);
	trace_start(&inner_trace, inner.disk.path);
}

static void expect(const char *name, ino_t inode, const char *on_outer, const char *on_inner)
{
	trace_stop(&outer_trace);
	trace_stop(&inner_trace);
	ksft_test_result(rig_calls_are(&outer_trace, getpid(), inode, on_outer) &&
			 rig_calls_are(&inner_trace, getpid(), inode, on_inner), "%s\n", name);
	trace_free(&outer_trace);
	trace_free(&inner_trace);
}

static void use_file(const char *path)
{
	int fd = MUST(open(path, O_RDWR));

	MUST(stat(path, &(struct stat){}));
	MUST(pread(fd, rig_buffer, 4096, 0));
	MUST(pwrite(fd, rig_buffer, 4096, 0));
	MUST(fsync(fd));
	close(fd);
}

#define USE_FILE \
	WALK_FOUND("open") WALK_FOUND("stat") READ PAIR("write", RANGE(0, 4096), 4096) \
	PAIR("fsync", "@", 0)

static void check_files(void)
{
	ino_t inode = rig_make_file("outer/inner/file", 4096);

	start_both();
	use_file("outer/inner/file");
	expect("a walk through cached directories shows only where it ends", inode, "", USE_FILE);

	rig_make_file("in-memory", 4096);
	start_both();
	use_file("in-memory");
	expect("a file with no disk", 0, "", "");

	/* The outer disk has to be read to find "detour". */
	MUST(mkdir("outer/detour", 0755));
	MUST(umount(inner.dir));
	rig_fs_remount(&outer);
	rig_fs_mount(&inner);
	start_both();
	close(MUST(open("outer/detour/../inner/file", O_RDONLY)));
	expect("each disk shows its own part of a walk", inode,
	       ENTER("open", "") "leave vfs_open result=0 crossed=1\n", WALK_FOUND("open"));
}

static void check_special_files(void)
{
	struct stat device;
	int fifo, raw;

	MUST(stat(inner.disk.path, &device));
	MUST(mknod("outer/device", S_IFBLK | 0600, device.st_rdev));
	MUST(mkfifo("outer/fifo", 0600));
	raw = MUST(open("outer/device", O_RDONLY));
	fifo = MUST(open("outer/fifo", O_RDWR));

	start_both();
	MUST(read(raw, rig_buffer, 4096));
	expect("a device node's reads go to its device", 0, "", READ);

	start_both();
	MUST(write(fifo, rig_buffer, 4096));
	MUST(read(fifo, rig_buffer, 4096));
	expect("a FIFO's reads and writes go nowhere", 0, "", "");
	close(raw);
	close(fifo);
}

static int open_partition(const struct nullb *disk, int number, char *path, size_t size)
{
	struct blkpg_partition part = { .start = number << 20, .length = 1 << 20, .pno = number };
	int fd = nullb_open(disk, O_RDONLY);

	MUST(ioctl(fd, BLKPG, &((struct blkpg_ioctl_arg){
		.op = BLKPG_ADD_PARTITION, .datalen = sizeof(part), .data = &part,
	})));
	close(fd);
	snprintf(path, size, "%sp%d", disk->path, number);
	return MUST(open(path, O_RDONLY));
}

static void check_filter(const char *name, const char *device,
			 const struct blk_user_trace_setup *setup, int fd, const char *expected)
{
	struct trace trace;

	trace_start_with(&trace, device, setup);
	MUST(pread(fd, rig_buffer, 4096, 0));
	trace_stop(&trace);
	ksft_test_result(rig_calls_are(&trace, getpid(), 0, expected), "%s\n", name);
	trace_free(&trace);
}

static void check_filters(void)
{
	const struct blk_user_trace_setup all = {}, mine = { .pid = getpid() },
		parents = { .pid = getppid() }, no_notes = { .act_mask = BLK_TC_READ };
	char paths[3][64];
	struct nullb disk;
	int parts[3];

	nullb_create(&disk, &(struct nullb_config){ .profile = NULLB_INSTANT });
	for (int i = 0; i < 3; i++)
		parts[i] = open_partition(&disk, i + 1, paths[i], sizeof(paths[i]));

	check_filter("the traced partition", paths[1], &all, parts[1], READ);
	check_filter("the partition before it", paths[1], &all, parts[0], "");
	check_filter("the partition after it", paths[1], &all, parts[2], "");
	check_filter("a partition of the traced disk", disk.path, &all, parts[2], READ);
	check_filter("the traced thread", disk.path, &mine, parts[0], READ);
	check_filter("another thread", disk.path, &parents, parts[0], "");
	check_filter("a trace that takes no messages", disk.path, &no_notes, parts[0], "");
}

int main(void)
{
	ksft_print_header();
	rig_fs_create(&outer, "outer");
	rig_fs_create(&inner, "outer/inner");

	ksft_set_plan(12);
	check_files();
	check_special_files();
	check_filters();
	rig_fs_destroy(&inner);
	rig_fs_destroy(&outer);
	ksft_finished();
}
