// SPDX-License-Identifier: GPL-2.0
/* The calls also appear in ftrace's blk tracer, which is switched through sysfs. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kselftest.h"
#include "lib/attr.h"
#include "lib/trace_rig.h"

/* Where the message ends in @text, or NULL. */
static const char *find(const char *text, const char *half, int offset, const char *tail)
{
	char line[128];

	snprintf(line, sizeof(line), " m   N %s vfs_read pid=%d offset=%d length=4096%s", half,
		 getpid(), offset, tail);
	text = strstr(text, line);
	return text ? text + strlen(line) : NULL;
}

int main(void)
{
	static char text[65536];
	char enable[PATH_MAX];
	const char *entered;
	struct rig_fs fs;
	int fd;

	ksft_print_header();
	rig_fs_create(&fs, "disk");
	MUST(mkdir("tracing", 0755));
	MUST(mount("tracefs", "tracing", "tracefs", 0, NULL));
	if (strcmp(attr_read("tracing/current_tracer", text, sizeof(text)), "nop") != 0)
		exit_skipped("ftrace is in use");
	snprintf(enable, sizeof(enable), "/sys/block/%s/trace/enable", fs.disk.name);
	fd = nullb_open(&fs.disk, O_RDONLY | O_DIRECT);
	ksft_set_plan(2);

	attr_write("tracing/current_tracer", "blk");
	attr_write(enable, "1");
	MUST(pread(fd, rig_buffer, 4096, 0));
	attr_write(enable, "0");
	MUST(pread(fd, rig_buffer, 4096, 4096));
	attr_read("tracing/trace", text, sizeof(text));
	attr_write("tracing/current_tracer", "nop");

	entered = find(text, "enter", 0, "");
	ksft_test_result(entered && find(entered, "leave", 0, " result=4096"),
			 "a read has its pair\n");
	ksft_test_result(entered && !find(text, "enter", 4096, ""),
			 "and none once the disk's trace is off\n");
	close(fd);
	rig_fs_destroy(&fs);
	ksft_finished();
}
