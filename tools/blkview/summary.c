// SPDX-License-Identifier: GPL-2.0
/* The text summary. */
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#include "output.h"
#include "units.h"

#define SLOWEST_CALLS	5
#define TOP_HOLDERS	3

#define TIME(ns)	(units_rounded(UNITS_TIME, ns).text)
#define RATE(rate)	(units_rounded(UNITS_RATE, rate).text)

static void put_tally(FILE *out, const char *name, const struct tally tally[2])
{
	fprintf(out, "%-10s %10" PRIu64 " %14" PRIu64 " %10" PRIu64 " %14" PRIu64 "\n", name,
		tally[0].count, tally[0].bytes, tally[1].count, tally[1].bytes);
}

static void put_totals(FILE *out, const struct timeline *timeline)
{
	const struct totals *totals = &timeline->totals;
	uint64_t classes[CLASS_COUNT] = { 0 }, busy = 0, bytes = 0, errors = 0;

	for (size_t i = 0; i < timeline->requests.count; i++) {
		classes[timeline->requests.at[i].class]++;
		errors += !!timeline->requests.at[i].error;
	}
	for (size_t i = 0; i < timeline->lanes.count; i++) {
		busy += timeline->lanes.at[i].disk_time;
		bytes += timeline->lanes.at[i].bytes;
	}
	fprintf(out, "Trace: %s\nDevice: %u,%u\nEvents: %" PRIu64 "\nDuration: %.6f s\n",
		timeline->title, TRACE_MAJOR(timeline->device), TRACE_MINOR(timeline->device),
		timeline->events, (double)timeline->duration / 1e9);
	fprintf(out, "Busy: %.6f s\nBandwidth: %s\nRequests:", (double)busy / 1e9,
		RATE(bytes_per_second(bytes, timeline->duration)));
	for (int i = 0; i < CLASS_COUNT; i++)
		fprintf(out, " %" PRIu64 " %s,", classes[i], request_class_names[i]);
	fprintf(out, " %" PRIu64 " failed\nMisses: %zu\n", errors, timeline->misses.count);
	for (size_t i = 0; i < timeline->warnings.count; i++)
		fprintf(out, "Warning: %s\n", timeline->warnings.at[i]);
	for (size_t i = 0; i < timeline->remarks.count; i++)
		fprintf(out, "Note: %s\n", timeline->remarks.at[i]);

	fprintf(out, "\n%-10s %10s %14s %10s %14s\n", "", "reads", "bytes", "writes", "bytes");
	put_tally(out, "queued", totals->queued);
	put_tally(out, "merged", totals->merged);
	put_tally(out, "dispatched", totals->dispatched);
	put_tally(out, "requeued", totals->requeued);
	put_tally(out, "completed", totals->completed);
}

static void put_lanes(FILE *out, const struct timeline *timeline)
{
	fprintf(out, "\n%7s %8s %12s %11s %9s %7s %9s %11s %6s  %s\n", "PID", "REQUESTS", "BYTES",
		"RATE", "DISK-TIME", "CALLS", "SLOWEST", "RESERVED", "MISSES", "NAME");
	for (size_t i = 0; i < timeline->lanes.count; i++) {
		const struct lane *lane = &timeline->lanes.at[i];
		const struct reservation *held = lane_reservation(timeline, lane);

		if (lane->pid == NO_PID)
			fprintf(out, "%7s", "-");
		else
			fprintf(out, "%7u", lane->pid);
		fprintf(out, " %8" PRIu64 " %12" PRIu64 " %11s %9s", lane->requests, lane->bytes,
			RATE(lane_rate(lane)), TIME(lane->disk_time));
		fprintf(out, " %7" PRIu64 " %9s %11s %6" PRIu64 "  %s\n", lane->calls,
			lane->calls ? TIME(lane->slowest_call) : "-", held ? RATE(held->rate) : "-",
			lane->misses, lane->name);
	}
}

static void put_lane_name(FILE *out, const struct lane *lane)
{
	fputs(lane->name, out);
	if (lane->pid != NO_PID)
		fprintf(out, " (%u)", lane->pid);
}

/* Says who held the disk while @call was blocked. */
static void explain(FILE *out, const struct timeline *timeline, const struct call *call)
{
	uint64_t *held = xcalloc(timeline->lanes.count, sizeof(*held)), others = 0, own;

	for (size_t i = 0; i < timeline->requests.count; i++) {
		const struct request *request = &timeline->requests.at[i];
		uint64_t from = MAX(request_service_start(timeline, i), call->entered);
		uint64_t to = MIN(request->completed, call->left);

		if (from < to) {
			held[request->lane] += to - from;
			others += to - from;
		}
	}
	own = held[call->lane];
	others -= own;
	held[call->lane] = 0;

	fprintf(out, "%9s  %s%s at %.6f s by ", TIME(call->left - call->entered),
		call->flags & CALL_UNFINISHED ? "unfinished " : "", call_op_names[call->op],
		(double)call->entered / 1e9);
	put_lane_name(out, &timeline->lanes.at[call->lane]);
	fprintf(out, "\n%11sown requests %s, disk idle %s, others %s\n", "", TIME(own),
		TIME(call->left - call->entered - own - others), TIME(others));
	for (int rank = 0; rank < TOP_HOLDERS; rank++) {
		size_t top = 0;

		for (size_t i = 1; i < timeline->lanes.count; i++)
			if (held[i] > held[top])
				top = i;
		if (!held[top])
			break;
		fprintf(out, "%20s  ", TIME(held[top]));
		put_lane_name(out, &timeline->lanes.at[top]);
		putc('\n', out);
		held[top] = 0;
	}
	free(held);
}

static void put_slowest_calls(FILE *out, const struct timeline *timeline)
{
	const struct call *slowest[SLOWEST_CALLS + 1];
	size_t count = 0;

	for (size_t i = 0; i < timeline->calls.count; i++) {
		const struct call *call = &timeline->calls.at[i];
		size_t at = count;

		for (; at && slowest[at - 1]->left - slowest[at - 1]->entered <
			     call->left - call->entered; at--)
			slowest[at] = slowest[at - 1];
		slowest[at] = call;
		count = MIN(count + 1, SLOWEST_CALLS);
	}
	if (count)
		fputs("\nSlowest calls, and who held the disk meanwhile:\n", out);
	for (size_t i = 0; i < count; i++)
		explain(out, timeline, slowest[i]);
}

void write_summary(FILE *out, const struct timeline *timelines, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (i)
			putc('\n', out);
		put_totals(out, &timelines[i]);
		put_lanes(out, &timelines[i]);
		put_slowest_calls(out, &timelines[i]);
	}
}
