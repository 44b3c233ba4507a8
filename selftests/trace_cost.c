// SPDX-License-Identifier: GPL-2.0
/*
 * The hooks are switched off again when the last trace ends. Needs a clock that
 * counts instructions, such as QEMU's with -icount shift=0. Run it on a kernel
 * without the hooks too: the first line of figures then gives their idle cost.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <limits.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "kselftest.h"
#include "lib/attr.h"
#include "lib/trace_rig.h"

#define BATCHES	50
#define CALLS	100

static int fd;

static void do_read(void)
{
	MUST(pread(fd, rig_buffer, 1, 0));
}

static void do_write(void)
{
	MUST(pwrite(fd, rig_buffer, 1, 0));
}

static void do_stat(void)
{
	MUST(stat("disk/file", &(struct stat){}));
}

static void do_open(void)
{
	close(MUST(open("disk/file", O_RDONLY)));
}

static long long now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * 1000000000LL + time.tv_nsec;
}

/* Nanoseconds a call in the quickest batch, which no interrupt disturbed. */
static long long cost(void (*call)(void))
{
	long long best = LLONG_MAX;

	for (int batch = 0; batch < BATCHES; batch++) {
		long long start = now(), took;

		for (int i = 0; i < CALLS; i++)
			call();
		took = now() - start;
		if (took < best)
			best = took;
	}
	return best / CALLS;
}

static long long report(const char *when)
{
	long long read = cost(do_read), write = cost(do_write);
	long long stat = cost(do_stat), open = cost(do_open);

	ksft_print_msg("%-20s read %lld, write %lld, stat %lld, open and close %lld ns\n", when,
		       read, write, stat, open);
	return read;
}

/* On a real clock, even reading it does not take the same time every time. */
static bool clock_counts_instructions(void)
{
	long long times[1000];
	int alike = 0;

	for (size_t i = 0; i < ARRAY_SIZE(times); i++)
		times[i] = now();
	for (size_t i = 2; i < ARRAY_SIZE(times); i++)
		alike += times[i] > times[i - 1] &&
			 times[i] - times[i - 1] == times[i - 1] - times[i - 2];
	return alike >= 990;
}

int main(void)
{
	long long before, nearby, traced, after;
	struct trace trace;
	struct nullb other;
	struct rig_fs fs;

	ksft_print_header();
	if (!clock_counts_instructions())
		exit_skipped("needs a clock that counts instructions");
	rig_fs_create(&fs, "disk");
	nullb_create(&other, &(struct nullb_config){ .profile = NULLB_INSTANT });
	rig_make_file("disk/file", 4096);
	fd = MUST(open("disk/file", O_RDWR));
	ksft_set_plan(2);

	before = report("no trace:");
	trace_start(&trace, other.path);
	nearby = report("another disk traced:");
	trace_stop(&trace);
	trace_free(&trace);
	trace_start(&trace, fs.disk.path);
	traced = report("this disk traced:");
	trace_stop(&trace);
	trace_free(&trace);
	after = report("no trace again:");

	ksft_test_result(before < nearby && nearby < traced, "a trace switches the hooks on\n");
	ksft_test_result(after == before, "its end switches them off\n");
	close(fd);
	rig_fs_destroy(&fs);
	ksft_finished();
}
