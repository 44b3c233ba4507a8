// SPDX-License-Identifier: GPL-2.0
/* An unmodified blkparse prints every message, from files and from a pipe. */
#define _GNU_SOURCE
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include "kselftest.h"
#include "lib/attr.h"
#include "lib/trace_rig.h"

#define MESSAGES	14

static void make_calls(void)
{
	int file = MUST(open("disk/file", O_RDWR)), dir = MUST(open("disk", O_RDONLY));

	MUST(stat("disk/file", &(struct stat){}));
	MUST(read(file, rig_buffer, 4096));
	MUST(write(file, rig_buffer, 4096));
	MUST(fsync(file));
	MUST(getdents64(dir, rig_buffer, RIG_BUFFER_SIZE));
	close(file);
	close(dir);
}

/* As blktrace would leave them. */
static void save_by_cpu(const struct trace *trace)
{
	for (int cpu = 0; cpu < get_nprocs_conf(); cpu++) {
		struct trace_event events[trace->nr_events];
		struct trace part = { .events = events };
		char path[32];

		trace_for_each(event, trace)
			if (event->io.cpu == (__u32)cpu)
				events[part.nr_events++] = *event;
		snprintf(path, sizeof(path), "calls.blktrace.%d", cpu);
		trace_save(&part, path);
	}
}

static void run_blkparse(const char *input, char *output, size_t size)
{
	pid_t pid = MUST(fork());
	int status;

	if (!pid) {
		dup2(open("merged", O_RDONLY), STDIN_FILENO);
		dup2(open("output", O_WRONLY | O_CREAT | O_TRUNC, 0644), STDOUT_FILENO);
		execlp("blkparse", "blkparse", "-i", input, NULL);
		_exit(127);
	}
	status = rig_reap(pid);
	if (status == 127)
		exit_skipped("needs blkparse");
	if (status)
		exit_failed("blkparse -i %s ended with %d", input, status);
	attr_read("output", output, size);
}

static bool prints_all(const char *output, const struct trace *trace)
{
	int printed = 0;

	trace_for_each(event, trace) {
		char line[160];

		if (event->io.pid != (__u32)getpid() || !trace_message(event, ""))
			continue;
		snprintf(line, sizeof(line), " m   N %s\n", event->payload);
		output = strstr(output, line);
		if (!output) {
			ksft_print_msg("not printed: %s\n", event->payload);
			return false;
		}
		printed++;
	}
	return printed == MESSAGES && strstr(output, "Skips: 0 forward");
}

int main(void)
{
	static char from_files[65536], from_pipe[65536];
	struct trace trace;
	struct rig_fs fs;

	ksft_print_header();
	rig_fs_create(&fs, "disk");
	rig_make_file("disk/file", 4096);
	rig_fs_remount(&fs);
	trace_start(&trace, fs.disk.path);
	make_calls();
	trace_stop(&trace);
	rig_fs_destroy(&fs);

	save_by_cpu(&trace);
	trace_save(&trace, "merged");
	run_blkparse("calls", from_files, sizeof(from_files));
	run_blkparse("-", from_pipe, sizeof(from_pipe));

	ksft_set_plan(2);
	ksft_test_result(prints_all(from_files, &trace), "from files\n");
	ksft_test_result(prints_all(from_pipe, &trace), "from a pipe\n");
	trace_free(&trace);
	ksft_finished();
}
