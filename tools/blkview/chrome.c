// SPDX-License-Identifier: GPL-2.0
/*
 * Chrome's Trace Event format, for Perfetto. A trace becomes a "process" with a thread for each
 * lane's calls and one for who holds the disk. Requests overlap, so they are asynchronous slices.
 */
#include <inttypes.h>

#include "output.h"
#include "text.h"

/* Neither can be a pid: the kernel's stop at 2^22. */
#define DISK_THREAD	(1U << 30)
#define UNKNOWN_THREAD	(DISK_THREAD + 1)
#define RATE_STEPS	500

struct export {
	FILE *out;
	const struct timeline *timeline;
	unsigned int process;
};

static uint32_t thread_of(const struct export *export, uint32_t lane)
{
	uint32_t pid = export->timeline->lanes.at[lane].pid;

	return pid == NO_PID ? UNKNOWN_THREAD : pid;
}

/* Calls and requests come in millions, and fprintf() would take most of the time. */
static void put_digits(FILE *out, uint64_t value, int least)
{
	char digits[20];
	int count = 0;

	for (; value || count < least; value /= 10)
		digits[count++] = '0' + value % 10;
	while (count)
		putc_unlocked(digits[--count], out);
}

static void put(FILE *out, const char *text)
{
	for (; *text; text++)
		putc_unlocked(*text, out);
}

static void put_key(FILE *out, const char *key)
{
	put(out, ",\"");
	put(out, key);
	put(out, "\":");
}

static void put_number(FILE *out, const char *key, uint64_t value)
{
	put_key(out, key);
	put_digits(out, value, 1);
}

static void put_string(FILE *out, const char *key, const char *text)
{
	put_key(out, key);
	text_put_json(out, text);
}

static void put_time(FILE *out, const char *key, uint64_t ns)
{
	put_number(out, key, ns / 1000);
	putc_unlocked('.', out);
	put_digits(out, ns % 1000, 3);
}

/* Leaves the object open. */
static void begin(const struct export *export, char phase, const char *name, uint32_t thread,
		  uint64_t time)
{
	put(export->out, ",\n{\"ph\":\"");
	putc_unlocked(phase, export->out);
	putc_unlocked('"', export->out);
	put_number(export->out, "pid", export->process);
	put_number(export->out, "tid", thread);
	put_string(export->out, "name", name);
	put_time(export->out, "ts", time);
}

static void put_thread_name(const struct export *export, uint32_t thread, const char *name)
{
	begin(export, 'M', "thread_name", thread, 0);
	put(export->out, ",\"args\":{\"name\":");
	text_put_json(export->out, name);
	put(export->out, "}}");
}

/* Ties the two ends of an asynchronous slice together. */
static void put_id(FILE *out, const char *category, size_t index)
{
	put_string(out, "cat", category);
	put(out, ",\"id2\":{\"local\":\"");
	put_digits(out, index, 1);
	put(out, "\"}");
}

static void put_call(const struct export *export, size_t index)
{
	const struct call *call = &export->timeline->calls.at[index];
	const char *name = call_op_names[call->op];
	uint32_t thread = thread_of(export, call->lane);
	FILE *out = export->out;

	if (call->flags & CALL_ASYNC) {
		begin(export, 'b', name, thread, call->entered);
		put_id(out, "async call", index);
		put(out, "}");
		begin(export, 'e', name, thread, call->left);
		put_id(out, "async call", index);
	} else {
		begin(export, 'X', name, thread, call->entered);
		put_time(out, "dur", call->left - call->entered);
		put_string(out, "cat", "call");
	}
	put(out, ",\"args\":{\"finished\":");
	put(out, call->flags & CALL_UNFINISHED ? "false" : "true");
	if (call->flags & CALL_HAS_INODE)
		put_number(out, "inode", call->inode);
	if (call->flags & CALL_HAS_OFFSET)
		put_number(out, "offset", call->offset);
	if (call->flags & CALL_HAS_LENGTH)
		put_number(out, "length", call->length);
	if (call->flags & CALL_HAS_RESULT) {
		put(out, call->result < 0 ? ",\"result\":-" : ",\"result\":");
		put_digits(out, call_result_magnitude(call), 1);
	}
	put(out, "}}");
}

static void put_request_end(const struct export *export, size_t index, char phase, uint64_t time)
{
	uint32_t lane = export->timeline->requests.at[index].lane;

	begin(export, phase, export->timeline->lanes.at[lane].name, thread_of(export, lane), time);
	put_id(export->out, "request", index);
	put(export->out, "}");
}

static void put_request(const struct export *export, size_t index)
{
	const struct request *request = &export->timeline->requests.at[index];
	uint64_t served = request_service_start(export->timeline, index);
	FILE *out = export->out;

	put_request_end(export, index, 'b', request->queued);
	put_request_end(export, index, 'e', request->completed);

	begin(export, 'X', export->timeline->lanes.at[request->lane].name, DISK_THREAD, served);
	put_time(out, "dur", request->completed - served);
	put(out, ",\"cat\":\"disk\",\"args\":{\"owner\":");
	put_digits(out, thread_of(export, request->lane), 1);
	put_string(out, "kind", request_kind_names[request->kind]);
	put_string(out, "class", request_class_names[request->class]);
	put_number(out, "sector", request->sector);
	put_number(out, "bytes", request->bytes);
	put_number(out, "error", request->error);
	put_time(out, "queued_us", request->dispatched - request->queued);
	put_time(out, "in_drive_us", request->completed - request->dispatched);
	put(out, "}}");

	if (request_moves_data(request)) {
		begin(export, 'C', "head", DISK_THREAD, request->completed);
		put(out, ",\"args\":{\"sector\":");
		put_digits(out, request->sector, 1);
		put(out, "}}");
	}
}

static void put_bandwidth(const struct export *export)
{
	const struct timeline *timeline = export->timeline;
	uint64_t step = timeline->duration / RATE_STEPS + 1;

	for (size_t slot = 0, next = 0; next < timeline->requests.count; slot++) {
		double bytes = 0;

		for (; next < timeline->requests.count &&
		       timeline->requests.at[next].completed / step <= slot; next++)
			if (request_moves_data(&timeline->requests.at[next]))
				bytes += timeline->requests.at[next].bytes;
		begin(export, 'C', "bandwidth", DISK_THREAD, slot * step);
		fprintf(export->out, ",\"args\":{\"bytes/s\":%.0f}}", bytes * 1e9 / (double)step);
	}
}

static void put_notes(const struct export *export)
{
	const struct timeline *timeline = export->timeline;

	for (size_t i = 0; i < timeline->reservations.count; i++) {
		const struct reservation *held = &timeline->reservations.at[i];
		char name[40];

		snprintf(name, sizeof(name), "reservation %" PRIu64, held->id);
		begin(export, 'C', name, DISK_THREAD, held->from);
		fprintf(export->out, ",\"args\":{\"bytes/s\":%" PRIu64 "}}", held->rate);
	}
	for (size_t i = 0; i < timeline->misses.count; i++) {
		const struct miss *miss = &timeline->misses.at[i];

		begin(export, 'i', "miss", thread_of(export, miss->lane), miss->time);
		fprintf(export->out, ",\"cat\":\"miss\",\"s\":\"t\",\"args\":{\"late_ns\":%" PRIu64
			"}}", miss->late);
	}
	for (size_t i = 0; i < timeline->messages.count; i++) {
		begin(export, 'i', timeline->messages.at[i].text, DISK_THREAD,
		      timeline->messages.at[i].time);
		put(export->out, ",\"cat\":\"message\",\"s\":\"p\"}");
	}
	for (size_t i = 0; i < timeline->warnings.count; i++) {
		begin(export, 'i', timeline->warnings.at[i], DISK_THREAD, timeline->duration);
		put(export->out, ",\"cat\":\"warning\",\"s\":\"p\"}");
	}
}

void write_chrome_json(FILE *out, const struct timeline *timelines, size_t count)
{
	put(out, "{\"displayTimeUnit\":\"ms\",\"traceEvents\":[");
	for (size_t n = 0; n < count; n++) {
		const struct timeline *timeline = &timelines[n];
		const struct export export = { out, timeline, n + 1 };

		fprintf(out, "%s\n{\"ph\":\"M\",\"pid\":%u,\"name\":\"process_name\",\"args\":{\"name\":",
			n ? "," : "", export.process);
		text_put_json(out, timeline->title);
		put(out, "}}");
		put_thread_name(&export, DISK_THREAD, "disk");
		for (size_t i = 0; i < timeline->lanes.count; i++)
			put_thread_name(&export, thread_of(&export, i), timeline->lanes.at[i].name);
		for (size_t i = 0; i < timeline->calls.count; i++)
			put_call(&export, i);
		for (size_t i = 0; i < timeline->requests.count; i++)
			put_request(&export, i);
		put_bandwidth(&export);
		put_notes(&export);
	}
	put(out, "\n]}\n");
}
