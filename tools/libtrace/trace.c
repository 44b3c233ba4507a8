// SPDX-License-Identifier: GPL-2.0
/*
 * Two passes. The first checks every record and cuts the input into runs that are in time order:
 * one for a CPU's file, many for the interleaved buffers of blktrace -o -. The second merges them.
 */
#include <err.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "internal.h"

#define MAX_DEVICES	1024
/* How far into a dump the name of its first process is looked for. */
#define DUMP_HEAD_SIZE	(1 << 20)

struct trace *trace_new(void)
{
	return xcalloc(1, sizeof(struct trace));
}

void trace_free(struct trace *trace)
{
	sources_free(trace);
	for (size_t i = 0; i < trace->warnings.count; i++)
		free(trace->warnings.at[i]);
	free(trace->warnings.at);
	free(trace->devices.at);
	free(trace->runs.at);
	free(trace);
}

void trace_warn(struct trace *trace, const char *format, ...)
{
	char text[1024];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	warnx("warning: %s", text);
	*array_add(&trace->warnings) = xasprintf("%s", text);
}

const char *trace_warning(const struct trace *trace, size_t index)
{
	return index < trace->warnings.count ? trace->warnings.at[index] : NULL;
}

uint32_t trace_device(const struct trace *trace)
{
	return trace->selected.number;
}

bool trace_has_action(const struct trace *trace, enum blktrace_act action)
{
	return trace->selected.actions & (1U << action);
}

bool trace_parse_device(const char *text, uint32_t *device)
{
	char *separator, *end;
	unsigned long major = strtoul(text, &separator, 10), minor;

	if (separator != text && (*separator == ',' || *separator == ':')) {
		minor = strtoul(separator + 1, &end, 10);
		if (end != separator + 1 && !*end && major <= TRACE_MAJOR(UINT32_MAX) &&
		    minor <= TRACE_MINOR(UINT32_MAX)) {
			*device = major << TRACE_MINOR_BITS | minor;
			return true;
		}
	}
	warnx("'%s' is no device number: write MAJOR,MINOR, such as 8,0", text);
	return false;
}

static size_t decode(const struct source *source, size_t offset, struct trace_event *event)
{
	size_t size = record_decode(source->data + offset, source->size - offset, event);

	if (size && source->shift && trace_is_note(event) &&
	    (!trace_is_message(event) || (event->cgroup && source->shift_cgroup_messages)))
		event->time = event->time > source->shift ? event->time - source->shift : 0;
	return size;
}

static bool is_rebased_in_dumps(const struct trace_event *event)
{
	return !trace_is_note(event) || (trace_is_message(event) && !event->cgroup);
}

/* Whether the first message with a cgroup id lies later than the event that follows it. */
static bool cgroup_messages_are_ahead(struct trace *trace, const struct source *source)
{
	uint64_t message_time = 0;
	struct trace_event event;
	size_t size;

	for (size_t at = 0; (size = decode(source, at, &event)); at += size) {
		if (message_time && is_rebased_in_dumps(&event))
			return message_time > event.time;
		if (!message_time && trace_is_message(&event) && event.cgroup)
			message_time = event.time;
		sources_note_read(trace, size);
	}
	return true;
}

/*
 * blkparse -d counts time from the first event, yet leaves the kernel's clock in the notes of
 * process names and, in version 1.2, in messages with a cgroup id, such as "barrier". It does not
 * record the difference, but the kernel names a process just before that process's first event.
 */
static void find_dump_shift(struct trace *trace, struct source *source)
{
	struct trace_event event, name = { 0 };
	bool first = true;
	size_t size;

	for (size_t at = 0; at < DUMP_HEAD_SIZE && (size = decode(source, at, &event)); at += size) {
		if (trace_is_note(&event) && event.action == __BLK_TN_PROCESS && !name.time)
			name = event;
		if (!is_rebased_in_dumps(&event))
			continue;
		if (first && event.time)
			return;
		first = false;
		if (name.time > event.time && name.pid == event.pid) {
			source->shift_cgroup_messages = cgroup_messages_are_ahead(trace, source);
			source->shift = name.time - event.time;
			return;
		}
	}
}

static void count_event(struct trace *trace, const struct trace_event *event)
{
	struct device *device = NULL;

	if (trace_is_note(event) && !trace_is_message(event))
		return;
	for (size_t i = 0; i < trace->devices.count && !device; i++)
		if (trace->devices.at[i].number == event->device)
			device = &trace->devices.at[i];
	if (!device) {
		if (trace->devices.count == MAX_DEVICES)
			return;
		device = array_add(&trace->devices);
		device->number = event->device;
	}
	device->events++;
	if (!trace_is_note(event) && event->action < 32)
		device->actions |= 1U << event->action;
}

/* A record is trusted only if another, or the end, follows: half of it may be something else. */
static size_t decode_checked(const struct source *source, size_t offset, struct trace_event *event)
{
	size_t size = decode(source, offset, event), left = source->size - offset - size;

	if (left >= sizeof(uint32_t) && !record_starts_at(source->data + offset + size, left))
		return 0;
	return size;
}

static bool index_source(struct trace *trace, uint32_t index)
{
	struct source *source = &trace->sources.at[index];
	size_t offset = 0, good_bytes = 0, good_end = 0;
	struct run *run = NULL;
	uint64_t previous = 0;

	if (!source->size)
		return true;
	if (!record_starts_at(source->data, source->size)) {
		/* Cut within the magic number; the other CPUs' files are still of use. */
		if (source->size >= sizeof(uint32_t) || trace->sources.count == 1) {
			warnx("%s: %s", source->name, record_diagnose(source->data, source->size));
			return false;
		}
	}
	find_dump_shift(trace, source);

	while (offset < source->size) {
		struct trace_event event;
		size_t size = decode_checked(source, offset, &event);

		if (!size) {
			run = NULL;
			offset++;
			continue;
		}
		if (!run || event.time < previous) {
			run = array_add(&trace->runs);
			*run = (struct run) { .time = event.time, .next = offset, .source = index };
		}
		offset += size;
		run->end = offset;
		good_end = offset;
		good_bytes += size;
		previous = event.time;
		count_event(trace, &event);
		sources_note_read(trace, size);
	}

	if (!good_bytes && trace->sources.count == 1) {
		warnx("%s: %s", source->name, record_diagnose(source->data, source->size));
		return false;
	}
	if (good_bytes < good_end)
		trace_warn(trace, "%s is damaged: skipped %zu bytes that hold no event",
			   source->name, good_end - good_bytes);
	if (good_end < source->size)
		trace_warn(trace, "%s is truncated: read as far as byte %zu of %zu", source->name,
			   good_end, source->size);
	return true;
}

static bool select_device(struct trace *trace, uint32_t wanted)
{
	char list[256] = "";
	size_t used = 0;

	for (size_t i = 0; i < trace->devices.count; i++) {
		const struct device *device = &trace->devices.at[i];

		if (wanted == TRACE_BUSIEST_DEVICE ? device->events > trace->selected.events :
						     device->number == wanted)
			trace->selected = *device;
		if (used < sizeof(list))
			used += snprintf(list + used, sizeof(list) - used, " %u,%u",
					 TRACE_MAJOR(device->number), TRACE_MINOR(device->number));
	}
	if (!trace->selected.events) {
		warnx("%s: no events of device %u,%u; it has:%s", trace->sources.at[0].name,
		      TRACE_MAJOR(wanted), TRACE_MINOR(wanted), list);
		return false;
	}
	if (wanted == TRACE_BUSIEST_DEVICE && trace->devices.count > 1)
		trace_warn(trace, "%s holds several disks:%s; took the busiest, %u,%u (see --device)",
			   trace->sources.at[0].name, list, TRACE_MAJOR(trace_device(trace)),
			   TRACE_MINOR(trace_device(trace)));
	return true;
}

/* Events of the same instant keep the order of the input. */
static int compare_runs(const void *left, const void *right)
{
	const struct run *a = left, *b = right;

	if (a->time != b->time)
		return COMPARE(a->time, b->time);
	return a->source != b->source ? COMPARE(a->source, b->source) : COMPARE(a->next, b->next);
}

bool trace_start(struct trace *trace, uint32_t device)
{
	for (size_t i = 0; i < trace->sources.count; i++)
		if (!index_source(trace, i))
			return false;
	if (!trace->devices.count) {
		warnx("%s: %s", trace->sources.count ? trace->sources.at[0].name : "trace",
		      trace->runs.count ? "the trace holds no I/O: the disk was idle, or all came from the page cache" :
					  "empty: no event was recorded");
		return false;
	}
	array_sort(&trace->runs, compare_runs);	/* a sorted array is a heap */
	return select_device(trace, device);
}

static void sift_down(struct run *heap, size_t count)
{
	struct run moved = heap[0];
	size_t at = 0;

	for (size_t child = 1; child < count; child = 2 * at + 1) {
		if (child + 1 < count && compare_runs(&heap[child + 1], &heap[child]) < 0)
			child++;
		if (compare_runs(&moved, &heap[child]) <= 0)
			break;
		heap[at] = heap[child];
		at = child;
	}
	heap[at] = moved;
}

bool trace_next(struct trace *trace, struct trace_event *event)
{
	while (trace->runs.count) {
		struct run *run = &trace->runs.at[0];
		const struct source *source = &trace->sources.at[run->source];
		size_t size = decode(source, run->next, event);
		struct trace_event following;

		/* The size is 0 only if the file has been rewritten since the first pass. */
		run->next += size;
		if (size && run->next < run->end && decode(source, run->next, &following))
			run->time = following.time;
		else
			*run = trace->runs.at[--trace->runs.count];
		sift_down(trace->runs.at, trace->runs.count);
		sources_note_read(trace, size);
		if (size && event->device == trace->selected.number)
			return true;
	}
	return false;
}
