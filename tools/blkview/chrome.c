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

static void put_time(FILE *out, const char *key, uint64_t ns)
{
	fprintf(out, ",\"%s\":%" PRIu64 ".%03u", key, ns / 1000, (unsigned int)(ns % 1000));
}

/* Leaves the object open. */
static void begin(const struct export *export, char phase, const char *name, uint32_t thread,
		  uint64_t time)
{
	fprintf(export->out, ",\n{\"ph\":\"%c\",\"pid\":%u,\"tid\":%u,\"name\":", phase,
		export->process, thread);
	text_put_json(export->out, name);
	put_time(export->out, "ts", time);
}

static void put_thread_name(const struct export *export, uint32_t thread, const char *name)
{
	begin(export, 'M', "thread_name", thread, 0);
	fputs(",\"args\":{\"name\":", export->out);
	text_put_json(export->out, name);
	fputs("}}", export->out);
}

static void put_call(const struct export *export, const struct call *call)
{
	FILE *out = export->out;

	begin(export, 'X', call_op_names[call->op], thread_of(export, call->lane), call->entered);
	put_time(out, "dur", call->left - call->entered);
	fprintf(out, ",\"cat\":\"call\",\"args\":{\"finished\":%s",
		call->flags & CALL_UNFINISHED ? "false" : "true");
	if (call->flags & CALL_HAS_INODE)
		fprintf(out, ",\"inode\":%" PRIu64, call->inode);
	if (call->flags & CALL_HAS_OFFSET)
		fprintf(out, ",\"offset\":%" PRIu64, call->offset);
	if (call->flags & CALL_HAS_LENGTH)
		fprintf(out, ",\"length\":%" PRIu64, call->length);
	if (call->flags & CALL_HAS_RESULT)
		fprintf(out, ",\"result\":%" PRId64, call->result);
	fputs("}}", out);
}

static void put_request(const struct export *export, size_t index)
{
	const struct request *request = &export->timeline->requests.at[index];
	const char *owner = export->timeline->lanes.at[request->lane].name;
	uint64_t served = request_service_start(export->timeline, index);
	uint32_t thread = thread_of(export, request->lane);
	FILE *out = export->out;

	begin(export, 'b', owner, thread, request->queued);
	fprintf(out, ",\"cat\":\"request\",\"id2\":{\"local\":\"0x%zx\"}}", index);
	begin(export, 'e', owner, thread, request->completed);
	fprintf(out, ",\"cat\":\"request\",\"id2\":{\"local\":\"0x%zx\"}}", index);

	begin(export, 'X', owner, DISK_THREAD, served);
	put_time(out, "dur", request->completed - served);
	fprintf(out, ",\"cat\":\"disk\",\"args\":{\"kind\":\"%s\",\"class\":\"%s\",\"owner\":%u",
		request_kind_names[request->kind], request_class_names[request->class], thread);
	fprintf(out, ",\"sector\":%" PRIu64 ",\"bytes\":%u,\"error\":%u", request->sector,
		request->bytes, request->error);
	put_time(out, "queued_us", request->dispatched - request->queued);
	put_time(out, "in_drive_us", request->completed - request->dispatched);
	fputs("}}", out);

	if (request_moves_data(request)) {
		begin(export, 'C', "head", DISK_THREAD, request->completed);
		fprintf(out, ",\"args\":{\"sector\":%" PRIu64 "}}", request->sector);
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
		fputs(",\"cat\":\"message\",\"s\":\"p\"}", export->out);
	}
	for (size_t i = 0; i < timeline->warnings.count; i++) {
		begin(export, 'i', timeline->warnings.at[i], DISK_THREAD, timeline->duration);
		fputs(",\"cat\":\"warning\",\"s\":\"p\"}", export->out);
	}
}

void write_chrome_json(FILE *out, const struct timeline *timelines, size_t count)
{
	fputs("{\"displayTimeUnit\":\"ms\",\"traceEvents\":[", out);
	for (size_t n = 0; n < count; n++) {
		const struct timeline *timeline = &timelines[n];
		const struct export export = { out, timeline, n + 1 };

		fprintf(out, "%s\n{\"ph\":\"M\",\"pid\":%u,\"name\":\"process_name\",\"args\":{\"name\":",
			n ? "," : "", export.process);
		text_put_json(out, timeline->title);
		fputs("}}", out);
		put_thread_name(&export, DISK_THREAD, "disk");
		for (size_t i = 0; i < timeline->lanes.count; i++)
			put_thread_name(&export, thread_of(&export, i), timeline->lanes.at[i].name);
		for (size_t i = 0; i < timeline->calls.count; i++)
			put_call(&export, &timeline->calls.at[i]);
		for (size_t i = 0; i < timeline->requests.count; i++)
			put_request(&export, i);
		put_bandwidth(&export);
		put_notes(&export);
	}
	fputs("\n]}\n", out);
}
