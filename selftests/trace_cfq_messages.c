// SPDX-License-Identifier: GPL-2.0
/* cfq tells the trace a reservation's parameters at each call, and each miss. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "kselftest.h"
#include "lib/attr.h"
#include "lib/ioprio.h"
#include "lib/trace_rig.h"

#define CALLS		8
#define RATE		(3ULL << 20)
#define BURST		(1ULL << 20)
#define AMPLE_NS	1000000000ULL
/* Less than any of these reads' seeks takes. */
#define HOPELESS_NS	1000000ULL

static struct nullb disk;
/* Each run reads new places, or the drive's cache would have them. */
static uint64_t shift;

static uint64_t offset_of_call(int call)
{
	return ((call % 2 ? 10ULL + call : 400ULL + call) << 30) + shift;
}

static void trace_reads(struct trace *trace)
{
	int fd = nullb_open(&disk, O_RDONLY | O_DIRECT);

	shift += 16 << 20;
	trace_start(trace, disk.path);
	for (int call = 0; call < CALLS; call++) {
		MUST(pread(fd, rig_buffer, 4096, offset_of_call(call)));
		usleep(200000);
	}
	trace_stop(trace);
	close(fd);
}

static int count(const struct trace *trace, const char *prefix)
{
	int found = 0;

	trace_for_each(event, trace)
		found += !!trace_message(event, prefix);
	return found;
}

static uint64_t reservation_id(void)
{
	char lines[4096], mine[64];

	snprintf(mine, sizeof(mine), " disk=%s ", disk.name);
	attr_read("/proc/cfq_reservations", lines, sizeof(lines));
	for (char *line = strtok(lines, "\n"); line; line = strtok(NULL, "\n"))
		if (strstr(line, mine) && attr_field(line, "deadline_ns") == HOPELESS_NS)
			return attr_field(line, "id");
	exit_failed("the reservation is not in /proc/cfq_reservations");
}

/* Each miss names the read in progress, and is no later than that read was. */
static bool misses_are_right(const struct trace *trace, uint64_t id)
{
	uint64_t began = 0;
	int call = -1;

	trace_for_each(event, trace) {
		const char *miss = trace_message(event, "cfq miss ");

		if (trace_message(event, "enter vfs_read") && event->io.pid == (__u32)getpid()) {
			began = event->io.time;
			call++;
		}
		if (miss && (attr_field(miss, "id") != id ||
			     attr_field(miss, "pid") != (uint64_t)getpid() ||
			     attr_field(miss, "sector") != offset_of_call(call) / 512 ||
			     !attr_field(miss, "late_ns") ||
			     attr_field(miss, "late_ns") + HOPELESS_NS > event->io.time - began)) {
			ksft_print_msg("wrong for call %d: %s\n", call, miss);
			return false;
		}
	}
	return true;
}

int main(void)
{
	char expected[128], stats[256];
	struct trace trace;
	uint64_t id;

	ksft_print_header();
	if (!ioprio_bw_supported())
		exit_skipped("the kernel has no bandwidth class");
	nullb_create(&disk, &(struct nullb_config){ .scheduler = "cfq" });
	ksft_set_plan(5);

	trace_reads(&trace);
	ksft_test_result(count(&trace, "enter vfs_read") >= CALLS && !count(&trace, "cfq "),
			 "best effort has no messages from cfq\n");
	trace_free(&trace);

	MUST(ioprio_reserve(0, RATE, BURST, AMPLE_NS));
	trace_reads(&trace);
	ksft_test_result(count(&trace, "cfq reservation ") == CALLS && !count(&trace, "cfq miss "),
			 "calls in time have no misses\n");
	trace_free(&trace);

	MUST(ioprio_reserve(0, RATE, BURST, HOPELESS_NS));
	trace_reads(&trace);
	id = reservation_id();
	snprintf(expected, sizeof(expected),
		 "cfq reservation id=%llu pid=%d rate=%llu burst=%llu deadline_ns=%llu",
		 (unsigned long long)id, getpid(), RATE, BURST, HOPELESS_NS);
	ksft_test_result(count(&trace, expected) == CALLS, "each call has the parameters\n");
	nullb_get(&disk, "iosched/bw_stats", stats, sizeof(stats));
	ksft_test_result(count(&trace, "cfq miss ") == CALLS &&
			 attr_field(stats, "misses") == CALLS,
			 "each late call has a miss, as the counter says\n");
	ksft_test_result(count(&trace, "cfq miss ") && misses_are_right(&trace, id),
			 "a miss says whose, where and how late\n");
	trace_free(&trace);
	ksft_finished();
}
