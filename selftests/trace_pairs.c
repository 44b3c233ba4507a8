// SPDX-License-Identifier: GPL-2.0
/* Each way to read, write or sync gives a pair of messages around its own I/O. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/sendfile.h>
#include <sys/uio.h>
#include <unistd.h>

#include "kselftest.h"
#include "lib/trace_rig.h"

static const struct iovec halves[] = { { rig_buffer, 4096 }, { rig_buffer + 8192, 4096 } };
static int pipe_ends[2], elsewhere;

static void do_read(int fd)
{
	MUST(lseek(fd, 4096, SEEK_SET));
	MUST(read(fd, rig_buffer, 8192));
}

static void do_pread(int fd)
{
	MUST(pread(fd, rig_buffer, 8192, 4096));
}

static void do_preadv(int fd)
{
	MUST(preadv(fd, halves, 2, 4096));
}

static void do_splice_out(int fd)
{
	MUST(splice(fd, &(loff_t){ 4096 }, pipe_ends[1], NULL, 8192, 0));
	MUST(read(pipe_ends[0], rig_buffer, 8192));
}

static void do_sendfile_out(int fd)
{
	MUST(sendfile(elsewhere, fd, &(off_t){ 4096 }, 8192));
}

static void do_write(int fd)
{
	MUST(lseek(fd, 4096, SEEK_SET));
	MUST(write(fd, rig_buffer, 8192));
}

static void do_pwritev(int fd)
{
	MUST(pwritev(fd, halves, 2, 4096));
}

static void do_splice_in(int fd)
{
	MUST(write(pipe_ends[1], rig_buffer, 8192));
	MUST(splice(pipe_ends[0], NULL, fd, &(loff_t){ 4096 }, 8192, 0));
}

static void do_sendfile_in(int fd)
{
	MUST(lseek(fd, 4096, SEEK_SET));
	MUST(sendfile(fd, elsewhere, &(off_t){ 0 }, 8192));
}

static void do_fsync(int fd)
{
	do_write(fd);
	MUST(fsync(fd));
}

static void do_fdatasync(int fd)
{
	do_write(fd);
	MUST(fdatasync(fd));
}

static void do_msync(int fd)
{
	void *map = mmap(NULL, 8192, PROT_WRITE, MAP_SHARED, fd, 4096);

	do_write(fd);
	MUST(msync(map, 8192, MS_SYNC));
	MUST(munmap(map, 8192));
}

static void do_copy(int fd)
{
	MUST(copy_file_range(fd, &(loff_t){ 4096 }, fd, &(loff_t){ 16384 }, 8192, 0));
}

#define READ	PAIR("read", RANGE(4096, 8192), 8192)
#define WRITE	PAIR("write", RANGE(4096, 8192), 8192)

static const struct way {
	const char *name;
	void (*run)(int fd);
	int flags;
	const char *expected;
	bool files_only;
} ways[] = {
	{ "read", do_read, 0, READ, false },
	{ "direct pread", do_pread, O_DIRECT, READ, false },
	{ "preadv", do_preadv, 0, READ, false },
	{ "splice to a pipe", do_splice_out, 0, READ, false },
	{ "direct splice to a pipe", do_splice_out, O_DIRECT, READ, false },
	{ "sendfile from it", do_sendfile_out, 0, READ, false },
	{ "direct write", do_write, O_DIRECT, WRITE, false },
	{ "direct pwritev", do_pwritev, O_DIRECT, WRITE, false },
	{ "direct splice from a pipe", do_splice_in, O_DIRECT, WRITE, false },
	{ "direct sendfile to it", do_sendfile_in, O_DIRECT, WRITE, false },
	{ "fsync", do_fsync, 0, WRITE PAIR("fsync", "@", 0), false },
	{ "fdatasync", do_fdatasync, 0, WRITE PAIR("fsync", "@", 0), false },
	{ "msync", do_msync, 0, WRITE PAIR("fsync", RANGE(4096, 8192), 0), false },
	{ "O_SYNC write", do_write, O_SYNC,
	  ENTER("write", RANGE(4096, 8192)) PAIR("fsync", RANGE(4096, 8192), 0)
	  LEAVE("write", RANGE(4096, 8192), 8192), false },
	{ "copy_file_range", do_copy, O_DIRECT,
	  READ PAIR("write", RANGE(16384, 8192), 8192), true },
};

static void check(const struct way *way, const struct nullb *disk, const char *path, ino_t inode)
{
	int fd = MUST(open(path, O_RDWR | way->flags));
	struct trace trace;

	/* Read-ahead rightly outlasts the call that starts it. */
	posix_fadvise(fd, 0, 0, POSIX_FADV_RANDOM);
	posix_fadvise(fd, 0, RIG_BUFFER_SIZE, POSIX_FADV_DONTNEED);
	trace_start(&trace, disk->path);
	way->run(fd);
	trace_stop(&trace);
	close(fd);

	ksft_test_result(rig_calls_are(&trace, getpid(), inode, way->expected) &&
			 rig_calls_enclose_io(&trace, getpid()),
			 "%s: %s\n", inode ? "file" : "raw device", way->name);
	trace_free(&trace);
}

static void check_cached_read(const struct nullb *disk, const char *path, ino_t inode)
{
	int fd = MUST(open(path, O_RDONLY)), queued = 0;
	bool named = false;
	struct trace trace;

	MUST(read(fd, rig_buffer, RIG_BUFFER_SIZE));
	trace_start(&trace, disk->path);
	MUST(pread(fd, rig_buffer, 100, 65500));
	trace_stop(&trace);
	close(fd);

	trace_for_each(event, &trace) {
		if (event->io.pid != (__u32)getpid())
			continue;
		queued += trace_is(event, __BLK_TA_QUEUE);
		named |= event->io.action == BLK_TN_PROCESS;
	}
	ksft_test_result(rig_calls_are(&trace, getpid(), inode,
				       PAIR("read", RANGE(65500, 100), 36)) && !queued,
			 "a short read from the cache has a pair too\n");
	ksft_test_result(named, "a thread that does no I/O has its name in the trace\n");
	trace_free(&trace);
}

static void check_append(const struct nullb *disk, const char *path, ino_t inode)
{
	int fd = MUST(open(path, O_WRONLY | O_APPEND));
	struct trace trace;

	trace_start(&trace, disk->path);
	MUST(write(fd, rig_buffer, 100));
	trace_stop(&trace);
	close(fd);

	ksft_test_result(rig_calls_are(&trace, getpid(), inode, ENTER("write", "@ length=100")
				       LEAVE("write", RANGE(65536, 100), 100)),
			 "an append has its offset on leaving\n");
	trace_free(&trace);
}

int main(void)
{
	unsigned int plan = 3;
	struct rig_fs fs;
	ino_t inode;

	ksft_print_header();
	rig_fs_create(&fs, "disk");
	inode = rig_make_file("disk/file", RIG_BUFFER_SIZE);
	rig_make_file("elsewhere", RIG_BUFFER_SIZE);
	elsewhere = MUST(open("elsewhere", O_RDWR));
	MUST(pipe(pipe_ends));
	for (size_t i = 0; i < ARRAY_SIZE(ways); i++)
		plan += ways[i].files_only ? 1 : 2;
	ksft_set_plan(plan);

	for (size_t i = 0; i < ARRAY_SIZE(ways); i++)
		check(&ways[i], &fs.disk, "disk/file", inode);
	check_cached_read(&fs.disk, "disk/file", inode);
	check_append(&fs.disk, "disk/file", inode);

	MUST(umount(fs.dir));
	for (size_t i = 0; i < ARRAY_SIZE(ways); i++)
		if (!ways[i].files_only)
			check(&ways[i], &fs.disk, fs.disk.path, 0);
	ksft_finished();
}
