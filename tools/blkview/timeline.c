// SPDX-License-Identifier: GPL-2.0
/* Reads a trace into a timeline, and works out each lane's figures. */
#include <err.h>
#include <inttypes.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "builder.h"
#include "text.h"

#define US		1000ULL
#define MS		(1000 * US)
#define MAX_NAME_LENGTH	64

const char *const call_op_names[OP_COUNT] = { "read", "write", "fsync", "open", "stat", "readdir" };
const char *const request_kind_names[] = { "read", "write", "flush", "discard", "command" };
const char *const request_class_names[CLASS_COUNT] = { "cached", "sequential", "seek", "untimed" };

const uint64_t histogram_edges[HISTOGRAM_BINS - 1] = {
	10 * US, 20 * US, 50 * US, 100 * US, 200 * US, 500 * US,
	1 * MS, 2 * MS, 5 * MS, 10 * MS, 20 * MS, 50 * MS, 100 * MS, 200 * MS, 500 * MS,
	1000 * MS, 2000 * MS, 5000 * MS, 10000 * MS,
};

static int compare_tasks(const void *a, const void *b)
{
	return COMPARE(((const struct task *)a)->pid, ((const struct task *)b)->pid);
}

struct task *builder_task(struct builder *builder, uint32_t pid)
{
	struct task key, **found;

	if (builder->last_task && builder->last_task->pid == pid)
		return builder->last_task;
	key.pid = pid;
	found = tfind(&key, &builder->tasks, compare_tasks);
	if (found) {
		builder->last_task = *found;
	} else {
		builder->last_task = xcalloc(1, sizeof(key));
		builder->last_task->pid = pid;
		if (!tsearch(builder->last_task, &builder->tasks, compare_tasks))
			errx(1, "out of memory");
	}
	return builder->last_task;
}

uint32_t builder_lane(struct builder *builder, uint32_t pid)
{
	struct task *task = builder_task(builder, pid);

	if (!task->lane) {
		array_add(&builder->timeline->lanes)->pid = pid;
		task->lane = builder->timeline->lanes.count;
	}
	return task->lane - 1;
}

static void name_task(struct builder *builder, const struct trace_event *event)
{
	struct task *task = builder_task(builder, event->pid);
	size_t length = strnlen(event->payload, MIN(event->payload_length, MAX_NAME_LENGTH));

	free(task->name);
	task->name = text_printable(event->payload, length);
}

static void read_events(struct builder *builder, struct trace *trace)
{
	struct timeline *timeline = builder->timeline;
	struct trace_event event;
	uint64_t start = 0;

	while (trace_next(trace, &event)) {
		/* These notes also come when other disks are used, so they set no bounds. */
		if (trace_is_note(&event) && !trace_is_message(&event)) {
			if (event.action == __BLK_TN_PROCESS)
				name_task(builder, &event);
			continue;
		}
		if (!timeline->events++)
			start = event.time;
		event.time -= start;
		timeline->duration = event.time;
		if (trace_is_message(&event))
			notes_add_message(builder, &event);
		else
			requests_add_event(builder, &event);
	}
}

static void end_task(const void *node, VISIT visit, void *context)
{
	struct task *task = *(struct task *const *)node;
	struct builder *builder = context;

	if (visit != postorder && visit != leaf)
		return;
	calls_end_task(builder, task);
	if (task->lane)
		builder->timeline->lanes.at[task->lane - 1].name =
			task->name ? task->name :
				     xasprintf(task->pid == NO_PID ? "(unknown)" : "(unnamed)");
	else
		free(task->name);
}

static int compare_lanes(const void *left, const void *right, void *context)
{
	const struct lane *lanes = context;
	const struct lane *a = &lanes[*(const uint32_t *)left], *b = &lanes[*(const uint32_t *)right];
	int order = COMPARE(!a->reservation, !b->reservation);

	if (!order)
		order = COMPARE(a->pid == NO_PID, b->pid == NO_PID);
	if (!order)
		order = strverscmp(a->name, b->name);
	return order ? order : COMPARE(a->pid, b->pid);
}

static void sort_lanes(struct timeline *timeline)
{
	size_t count = timeline->lanes.count;
	uint32_t *order = xcalloc(count, sizeof(*order)), *place = xcalloc(count, sizeof(*place));
	struct lane *sorted = xcalloc(count, sizeof(*sorted));

	for (size_t i = 0; i < count; i++)
		order[i] = i;
	qsort_r(order, count, sizeof(*order), compare_lanes, timeline->lanes.at);
	for (size_t i = 0; i < count; i++) {
		sorted[i] = timeline->lanes.at[order[i]];
		place[order[i]] = i;
	}
	free(timeline->lanes.at);
	timeline->lanes.at = sorted;
	timeline->lanes.capacity = count;

	for (size_t i = 0; i < timeline->requests.count; i++)
		timeline->requests.at[i].lane = place[timeline->requests.at[i].lane];
	for (size_t i = 0; i < timeline->calls.count; i++)
		timeline->calls.at[i].lane = place[timeline->calls.at[i].lane];
	for (size_t i = 0; i < timeline->misses.count; i++)
		timeline->misses.at[i].lane = place[timeline->misses.at[i].lane];
	free(order);
	free(place);
}

static void histogram_add(uint32_t bins[HISTOGRAM_BINS], uint64_t time)
{
	int bin = 0;

	while (bin < HISTOGRAM_BINS - 1 && time >= histogram_edges[bin])
		bin++;
	bins[bin]++;
}

static void sum_requests(struct timeline *timeline)
{
	uint64_t low = UINT64_MAX, high = 0;

	for (size_t i = 0; i < timeline->requests.count; i++) {
		const struct request *request = &timeline->requests.at[i];
		struct lane *lane = &timeline->lanes.at[request->lane];

		if (!lane->requests++ || request->queued < lane->first_queued)
			lane->first_queued = request->queued;
		lane->last_completed = request->completed;
		lane->disk_time += request->completed - request_service_start(timeline, i);
		if (request->class != CLASS_UNTIMED)
			histogram_add(lane->drive_times, request->completed - request->dispatched);
		if (lane->reservation) {
			struct reservation *held = &timeline->reservations.at[lane->reservation - 1];

			held->to = MAX(held->to, request->completed);
		}
		if (request_moves_data(request)) {
			lane->bytes += request->bytes;
			low = MIN(low, request->sector);
			high = MAX(high, request->sector);
		}
	}
	timeline->low_sector = MIN(low, high);
	timeline->high_sector = high;
}

static void sum_calls(struct timeline *timeline)
{
	for (size_t i = 0; i < timeline->calls.count; i++) {
		const struct call *call = &timeline->calls.at[i];
		struct lane *lane = &timeline->lanes.at[call->lane];

		lane->calls++;
		lane->slowest_call = MAX(lane->slowest_call, call->left - call->entered);
		/* An open that fails, or goes on in another file system, has no inode. */
		if (call->op == OP_OPEN && (call->flags & CALL_HAS_INODE))
			lane->files_opened++;
		if (call->op == OP_READ && !(call->flags & CALL_UNFINISHED))
			histogram_add(lane->read_times, call->left - call->entered);
	}
	for (size_t i = 0; i < timeline->misses.count; i++)
		timeline->lanes.at[timeline->misses.at[i].lane].misses++;
}

static void remark(struct timeline *timeline, const char *what, uint64_t count)
{
	if (count)
		*array_add(&timeline->remarks) = xasprintf("%s: %" PRIu64, what, count);
}

static void add_remarks(const struct builder *builder, const struct trace *trace)
{
	struct timeline *timeline = builder->timeline;
	const char *warning;

	for (size_t i = 0; (warning = trace_warning(trace, i)); i++)
		*array_add(&timeline->warnings) = text_printable(warning, strlen(warning));

	if (!timeline->calls.count)
		*array_add(&timeline->remarks) = xasprintf("No calls: a stock kernel records none");
	if (!builder->has_dispatch_events && timeline->requests.count)
		*array_add(&timeline->remarks) =
			xasprintf("No dispatches: requests are timed from when they were queued");
	remark(timeline, "Completions with no dispatch", builder->lone_completions);
	remark(timeline, "Dispatches with no completion",
	       builder->in_drive.count + builder->in_drive.forgotten);
	remark(timeline, "Queued but never dispatched",
	       builder->queued.count + builder->queued.forgotten);
	remark(timeline, "Calls with only one end",
	       builder->lone_call_notes + builder->async_calls.count + builder->async_calls.forgotten);
	remark(timeline, "Further messages, not shown", builder->excess_messages);
}

void timeline_build(struct timeline *timeline, struct trace *trace, const char *title)
{
	struct builder builder = {
		.timeline = timeline,
		.has_queue_events = trace_has_action(trace, __BLK_TA_QUEUE),
		.has_dispatch_events = trace_has_action(trace, __BLK_TA_ISSUE),
	};

	*timeline = (struct timeline) {
		.title = text_printable(title, strlen(title)),
		.device = trace_device(trace),
	};
	read_events(&builder, trace);
	twalk_r(builder.tasks, end_task, &builder);
	sort_lanes(timeline);
	sum_requests(timeline);
	sum_calls(timeline);
	add_remarks(&builder, trace);

	tdestroy(builder.tasks, free);
	tdestroy(builder.reservation_ids, free);
	pending_free(&builder.queued);
	pending_free(&builder.in_drive);
	pending_free(&builder.async_calls);
}

uint64_t bytes_per_second(uint64_t bytes, uint64_t time)
{
	double rate = time ? (double)bytes * 1e9 / (double)time : 0;

	return (uint64_t)MIN(rate, 1e18);
}

void timeline_free(struct timeline *timeline)
{
	for (size_t i = 0; i < timeline->lanes.count; i++)
		free(timeline->lanes.at[i].name);
	for (size_t i = 0; i < timeline->messages.count; i++)
		free(timeline->messages.at[i].text);
	for (size_t i = 0; i < timeline->warnings.count; i++)
		free(timeline->warnings.at[i]);
	for (size_t i = 0; i < timeline->remarks.count; i++)
		free(timeline->remarks.at[i]);
	free(timeline->title);
	free(timeline->lanes.at);
	free(timeline->requests.at);
	free(timeline->calls.at);
	free(timeline->reservations.at);
	free(timeline->misses.at);
	free(timeline->messages.at);
	free(timeline->warnings.at);
	free(timeline->remarks.at);
}
