// SPDX-License-Identifier: GPL-2.0
/* The trace, the mount or the disk may go away in the middle of a call. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/mount.h>
#include <unistd.h>

#include "kselftest.h"
#include "lib/trace_rig.h"

#define ROUNDS	10

static struct rig_fs fs;
static ino_t inode;

static void check_new_trace(int fd)
{
	struct trace first, second;
	struct rig_writer writer;
	int error;

	trace_start(&first, fs.disk.path);
	rig_writer_start(&writer, fd);
	trace_stop(&first);
	trace_start(&second, fs.disk.path);
	error = rig_writer_finish(&writer);
	trace_stop(&second);

	ksft_test_result(!error &&
			 rig_calls_are(&first, writer.pid, inode, ENTER("write", RANGE(0, 4096))) &&
			 rig_calls_are(&second, writer.pid, inode, ""),
			 "a call does not end in a later trace\n");
	trace_free(&first);
	trace_free(&second);
}

static void check_late_trace(int fd)
{
	struct rig_writer writer;
	struct trace trace;
	int error;

	rig_writer_start(&writer, fd);
	trace_start(&trace, fs.disk.path);
	error = rig_writer_finish(&writer);
	trace_stop(&trace);
	ksft_test_result(!error && rig_calls_are(&trace, writer.pid, inode, ""),
			 "a call that began before the trace is not in it\n");
	trace_free(&trace);
}

static void check_churn(void)
{
	pid_t pid = MUST(fork());
	int pairs = 0, round;

	while (!pid) {
		int fd = open("disk/file", O_RDONLY | O_DIRECT);

		if (read(fd, rig_buffer, 4096) != 4096 || close(fd))
			_exit(1);
		usleep(100);
	}
	for (round = 0; round < ROUNDS; round++) {
		struct trace trace;
		int found;

		trace_start_with(&trace, fs.disk.path,
				 &(struct blk_user_trace_setup){ .buf_nr = 2 });
		usleep(10000);
		trace_stop(&trace);
		found = rig_count_pairs(&trace, pid);
		trace_free(&trace);
		if (found < 0)
			break;
		pairs += found;
	}
	MUST(kill(pid, SIGKILL));
	ksft_test_result(rig_reap(pid) == 128 + SIGKILL && round == ROUNDS && pairs,
			 "traces come and go under load\n");
}

static void check_unmount(int fd)
{
	struct rig_writer writer;
	struct trace trace;
	int error;

	trace_start(&trace, fs.disk.path);
	rig_writer_start(&writer, fd);
	close(fd);
	MUST(umount2(fs.dir, MNT_DETACH));
	error = rig_writer_finish(&writer);
	trace_stop(&trace);
	ksft_test_result(!error && rig_calls_are(&trace, writer.pid, inode,
						 PAIR("write", RANGE(0, 4096), 4096)),
			 "a call outlasts its mount\n");
	trace_free(&trace);
}

/* The next disk's trace keeps the hooks on, and is likely to reuse the old one's memory. */
static void check_removal(void)
{
	int fd = nullb_open(&fs.disk, O_WRONLY | O_DIRECT), error;
	struct trace removed, successor;
	struct rig_writer writer;
	struct nullb next;

	trace_start(&removed, fs.disk.path);
	rig_writer_start(&writer, fd);
	close(fd);
	trace_collect(&removed);
	close(removed.fd);
	nullb_destroy(&fs.disk);

	nullb_create(&next, &(struct nullb_config){ .profile = NULLB_INSTANT });
	trace_start(&successor, next.path);
	error = rig_writer_finish(&writer);
	trace_stop(&successor);
	ksft_test_result((error == ENOSPC || error == EIO) &&
			 rig_calls_are(&removed, writer.pid, 0, ENTER("write", RANGE(0, 4096))) &&
			 rig_calls_are(&successor, writer.pid, 0, ""),
			 "a call outlasts its disk\n");
	trace_free(&removed);
	trace_free(&successor);
}

int main(void)
{
	int fd;

	ksft_print_header();
	rig_fs_create(&fs, "disk");
	inode = rig_make_file("disk/file", 4096);
	fd = MUST(open("disk/file", O_WRONLY));

	ksft_set_plan(5);
	check_new_trace(fd);
	check_late_trace(fd);
	check_churn();
	check_unmount(fd);
	check_removal();
	ksft_finished();
}
