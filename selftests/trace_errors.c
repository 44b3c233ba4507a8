// SPDX-License-Identifier: GPL-2.0
/* A call that fails, or that a signal ends, still has its leave message. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kselftest.h"
#include "lib/attr.h"
#include "lib/trace_rig.h"

#define INTERRUPTED	PAIR("write", RANGE(0, 4096), -4)

static struct trace trace;
static struct rig_fs fs;

static void expect(const char *name, bool outcome, pid_t pid, ino_t inode, const char *calls)
{
	trace_stop(&trace);
	ksft_test_result(rig_calls_are(&trace, pid, inode, calls) && outcome, "%s\n", name);
	trace_free(&trace);
}

static bool fails(long result, int error)
{
	return result < 0 && errno == error;
}

static void check_file_errors(ino_t inode)
{
	void *unreadable = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	int fd = MUST(open("disk/file", O_RDWR | O_DIRECT));

	trace_start(&trace, fs.disk.path);
	expect("misaligned read", fails(pread(fd, rig_buffer, 100, 1), EINVAL), getpid(), inode,
	       PAIR("read", RANGE(1, 100), -22));

	trace_start(&trace, fs.disk.path);
	expect("write from a bad address", fails(pwrite(fd, unreadable, 4096, 0), EFAULT),
	       getpid(), inode, PAIR("write", RANGE(0, 4096), -14));
	close(fd);

	trace_start(&trace, fs.disk.path);
	expect("open of a missing file", fails(open("disk/missing", O_RDONLY), ENOENT),
	       getpid(), 0, PAIR("open", "", -2));

	/* The name's absence is cached now, so these fail without leaving RCU. */
	trace_start(&trace, fs.disk.path);
	expect("open of a file known to be missing", fails(open("disk/missing", O_RDONLY), ENOENT),
	       getpid(), 0, PAIR("open", "", -2));

	trace_start(&trace, fs.disk.path);
	expect("stat of a file known to be missing",
	       fails(stat("disk/missing", &(struct stat){}), ENOENT), getpid(), 0,
	       PAIR("stat", "", -2));

	trace_start(&trace, fs.disk.path);
	expect("open below a bad descriptor", fails(openat(-1, "file", O_RDONLY), EBADF),
	       getpid(), 0, "");

	trace_start(&trace, fs.disk.path);
	expect("stat in a missing directory", fails(stat("disk/no/file", &(struct stat){}), ENOENT),
	       getpid(), 0, PAIR("stat", "", -2));

	trace_start(&trace, fs.disk.path);
	expect("exclusive open of an existing file",
	       fails(open("disk/file", O_CREAT | O_EXCL, 0644), EEXIST), getpid(), 0,
	       PAIR("open", "", -17));
}

static void check_media_errors(void)
{
	int fd = nullb_open(&fs.disk, O_RDWR);
	char path[PATH_MAX];

	attr_write(nullb_config_path(&fs.disk, "badblocks", path, sizeof(path)), "+0-7");
	trace_start(&trace, fs.disk.path);
	expect("read of a bad sector", fails(pread(fd, rig_buffer, 4096, 0), EIO), getpid(), 0,
	       PAIR("read", RANGE(0, 4096), -5));

	MUST(pwrite(fd, rig_buffer, 4096, 0));
	trace_start(&trace, fs.disk.path);
	expect("fsync to a bad sector", fails(fsync(fd), EIO), getpid(), 0, PAIR("fsync", "@", -5));
	close(fd);
}

static int handled[2];

static void handle(int sig)
{
	if (write(handled[1], &sig, 1) != 1)
		_exit(1);
}

/* Leaves the signal to be dealt with as @flags say, in children started from now on. */
static void catch_signal(int flags)
{
	MUST(sigaction(SIGUSR1, &(struct sigaction){ .sa_handler = handle, .sa_flags = flags },
		       NULL));
}

static void interrupt(pid_t pid)
{
	MUST(kill(pid, SIGUSR1));
	MUST(read(handled[0], &(char){ 0 }, 1));
}

static void check_signals(ino_t inode)
{
	int fd = MUST(open("disk/file", O_WRONLY));
	struct rig_writer writer;
	pid_t pid;

	MUST(pipe(handled));
	catch_signal(SA_RESTART);
	trace_start(&trace, fs.disk.path);
	rig_writer_start(&writer, fd);
	interrupt(writer.pid);
	expect("restarted write", !rig_writer_finish(&writer), writer.pid, inode,
	       INTERRUPTED PAIR("write", RANGE(0, 4096), 4096));

	catch_signal(0);
	trace_start(&trace, fs.disk.path);
	rig_writer_start(&writer, fd);
	interrupt(writer.pid);
	expect("interrupted write", rig_reap(writer.pid) == EINTR, writer.pid, inode, INTERRUPTED);

	trace_start(&trace, fs.disk.path);
	rig_writer_start(&writer, fd);
	MUST(kill(writer.pid, SIGKILL));
	expect("killed writer", rig_reap(writer.pid) == 128 + SIGKILL, writer.pid, inode,
	       INTERRUPTED);
	close(fd);

	MUST(mkfifo("disk/fifo", 0644));
	trace_start(&trace, fs.disk.path);
	pid = MUST(fork());
	if (!pid)
		_exit(open("disk/fifo", O_RDONLY) < 0 ? errno : 0);
	rig_wait_asleep(pid);
	interrupt(pid);
	expect("interrupted open", rig_reap(pid) == EINTR, pid, 0, PAIR("open", "", -4));
}

int main(void)
{
	ino_t inode;

	ksft_print_header();
	rig_fs_create(&fs, "disk");
	inode = rig_make_file("disk/file", 8192);

	ksft_set_plan(14);
	check_file_errors(inode);
	check_signals(inode);
	MUST(umount(fs.dir));
	check_media_errors();
	ksft_finished();
}
