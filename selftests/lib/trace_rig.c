// SPDX-License-Identifier: GPL-2.0
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "attr.h"
#include "kselftest.h"
#include "trace_rig.h"

#define NOT_FOUND	127

char rig_buffer[RIG_BUFFER_SIZE] __attribute__((aligned(RIG_BUFFER_SIZE)));

long rig_must(long result, const char *call)
{
	if (result < 0)
		exit_failed("%s: %s", call, strerror(errno));
	return result;
}

static void enter_private_directory(void)
{
	static bool entered;

	if (entered)
		return;
	entered = true;
	MUST(unshare(CLONE_NEWNS));
	MUST(mount(NULL, "/", NULL, MS_REC | MS_PRIVATE, NULL));
	MUST(mount("scratch", "/tmp", "tmpfs", 0, NULL));
	MUST(chdir("/tmp"));
}

static void make_ext4(const char *device)
{
	pid_t pid = MUST(fork());
	int status;

	if (!pid) {
		dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO);
		execlp("mke2fs", "mke2fs", "-qF", "-t", "ext4", "-b", "4096", "-E",
		       "nodiscard,lazy_itable_init=0,lazy_journal_init=0", device, "16M", NULL);
		_exit(NOT_FOUND);
	}
	status = rig_reap(pid);
	if (status == NOT_FOUND)
		exit_skipped("needs mke2fs");
	if (status)
		exit_failed("mke2fs %s ended with %d", device, status);
}

void rig_fs_create(struct rig_fs *fs, const char *dir)
{
	nullb_create(&fs->disk, &(struct nullb_config){
		.profile = NULLB_SSD, .queue_depth = 8, .stored = true, .scheduler = "none",
	});
	fs->dir = dir;
	enter_private_directory();
	make_ext4(fs->disk.path);
	MUST(mkdir(dir, 0755));
	rig_fs_mount(fs);
}

void rig_fs_mount(const struct rig_fs *fs)
{
	MUST(mount(fs->disk.path, fs->dir, "ext4", MS_NOATIME,
		   "inode_readahead_blks=0,no_prefetch_block_bitmaps,noinit_itable"));
}

void rig_fs_remount(const struct rig_fs *fs)
{
	MUST(umount(fs->dir));
	rig_fs_mount(fs);
}

void rig_fs_destroy(struct rig_fs *fs)
{
	MUST(umount(fs->dir));
	nullb_destroy(&fs->disk);
}

ino_t rig_inode(const char *path)
{
	struct stat st;

	MUST(lstat(path, &st));
	return st.st_ino;
}

ino_t rig_make_file(const char *path, size_t size)
{
	int fd = MUST(open(path, O_WRONLY | O_CREAT | O_TRUNC, 0644));

	while (size)
		size -= MUST(write(fd, rig_buffer,
				   size < RIG_BUFFER_SIZE ? size : RIG_BUFFER_SIZE));
	MUST(fsync(fd));
	close(fd);
	return rig_inode(path);
}

void rig_wait_asleep(pid_t pid)
{
	char path[32], line[1024];

	snprintf(path, sizeof(path), "/proc/%d/stat", pid);
	for (int ms = 0; ms < 20000; ms++) {
		if (strstr(attr_read(path, line, sizeof(line)), ") S "))
			return;
		usleep(1000);
	}
	exit_failed("process %d does not block", pid);
}

int rig_reap(pid_t pid)
{
	int status;

	MUST(waitpid(pid, &status, 0));
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

/* A splice from an empty pipe waits inside the file's own write method. */
void rig_writer_start(struct rig_writer *writer, int fd)
{
	loff_t offset = 0;
	int ends[2];

	MUST(pipe(ends));
	writer->pid = MUST(fork());
	if (!writer->pid) {
		close(ends[1]);
		_exit(splice(ends[0], NULL, fd, &offset, 4096, 0) < 0 ? errno : 0);
	}
	close(ends[0]);
	writer->pipe = ends[1];
	rig_wait_asleep(writer->pid);
}

int rig_writer_finish(const struct rig_writer *writer)
{
	MUST(write(writer->pipe, rig_buffer, 4096));
	close(writer->pipe);
	return rig_reap(writer->pid);
}

static bool is_call(const struct trace_event *event, pid_t pid, const char *half)
{
	return event->io.pid == (__u32)pid && trace_message(event, half);
}

static FILE *open_text(char **text, size_t *size)
{
	FILE *file = open_memstream(text, size);

	if (!file)
		exit_failed("out of memory");
	return file;
}

static char *list_calls(const struct trace *trace, pid_t pid)
{
	char *text;
	size_t size;
	FILE *list = open_text(&text, &size);

	trace_for_each(event, trace)
		if (is_call(event, pid, "enter ") || is_call(event, pid, "leave "))
			fprintf(list, "%s\n", event->payload);
	fclose(list);
	return text;
}

static char *fill_in(const char *expected, pid_t pid, ino_t inode)
{
	char *text;
	size_t size;
	FILE *list = open_text(&text, &size);

	while (*expected) {
		int head = strlen("enter ");

		head += strcspn(expected + head, " @\n");
		fprintf(list, "%.*s pid=%d", head, expected, pid);
		expected += head;
		do {
			if (*expected != '@')
				fputc(*expected, list);
			else if (inode)
				fprintf(list, " inode=%llu", (unsigned long long)inode);
		} while (*expected++ != '\n');
	}
	fclose(list);
	return text;
}

static void print_lines(const char *label, char *text)
{
	for (char *line = strtok(text, "\n"); line; line = strtok(NULL, "\n"))
		ksft_print_msg("%s %s\n", label, line);
}

bool rig_calls_are(const struct trace *trace, pid_t pid, ino_t inode, const char *expected)
{
	char *wanted = fill_in(expected, pid, inode), *got = list_calls(trace, pid);
	bool same = strcmp(wanted, got) == 0;

	if (!same) {
		print_lines("wanted:", wanted);
		print_lines("got:   ", got);
	}
	free(wanted);
	free(got);
	return same;
}

int rig_count_pairs(const struct trace *trace, pid_t pid)
{
	int halves = 0;

	trace_for_each(event, trace)
		if (event->io.pid == (__u32)pid && trace_message(event, "") &&
		    !trace_message(event, halves++ % 2 ? "leave " : "enter "))
			return -1;
	return halves / 2;
}

const struct trace_event *rig_completion(const struct trace *trace,
					 const struct trace_event *queued)
{
	__u64 last = queued->io.sector + queued->io.bytes / 512 - 1;

	trace_for_each(event, trace) {
		if (event < queued || !trace_is(event, __BLK_TA_COMPLETE))
			continue;
		if (!queued->io.bytes && !event->io.bytes)
			return event;
		if (event->io.sector <= last && last < event->io.sector + event->io.bytes / 512)
			return event;
	}
	return NULL;
}

bool rig_calls_enclose_io(const struct trace *trace, pid_t pid)
{
	const struct trace_event *busy_until = NULL;
	int depth = 0;

	trace_for_each(event, trace) {
		if (is_call(event, pid, "enter ")) {
			depth++;
		} else if (is_call(event, pid, "leave ")) {
			if (!--depth && busy_until && busy_until > event) {
				ksft_print_msg("I/O outlasts \"%s\"\n", event->payload);
				return false;
			}
		} else if (event->io.pid == (__u32)pid && trace_is(event, __BLK_TA_QUEUE)) {
			const struct trace_event *done = rig_completion(trace, event);

			if (!depth || !done) {
				ksft_print_msg("I/O at sector %llu %s\n", event->io.sector,
					       depth ? "never ends" : "is in no call");
				return false;
			}
			if (!busy_until || done > busy_until)
				busy_until = done;
		}
	}
	if (!busy_until)
		ksft_print_msg("thread %d queued no I/O\n", pid);
	return busy_until && !depth;
}
