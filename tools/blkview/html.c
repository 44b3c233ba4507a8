// SPDX-License-Identifier: GPL-2.0
/*
 * The page: a fixed script and style, and each timeline as JSON. Requests and calls come in
 * millions, so they are packed as variable-length integers in base64, which page/data.js reads.
 */
#include <inttypes.h>

#include "output.h"
#include "text.h"

#define EMBED(name, path)						\
	extern const char (name)[];					\
	__asm__(".pushsection .rodata\n"				\
		#name ": .incbin \"" path "\"\n"			\
		".byte 0\n"						\
		".popsection")

EMBED(page_style, "page/style.css");
EMBED(page_body, "page/body.html");
EMBED(page_script, "page.js");

struct packer {
	FILE *out;
	uint32_t bits;
	unsigned int bit_count;
};

static void pack_byte(struct packer *packer, uint8_t byte)
{
	static const char digits[] =
		"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

	packer->bits = (packer->bits & 0xff) << 8 | byte;
	for (packer->bit_count += 8; packer->bit_count >= 6; packer->bit_count -= 6)
		putc_unlocked(digits[packer->bits >> (packer->bit_count - 6) & 63], packer->out);
}

/* Seven bits a byte, lowest first; the top bit says that more follow. */
static void pack(struct packer *packer, uint64_t value)
{
	for (; value >= 0x80; value >>= 7)
		pack_byte(packer, value | 0x80);
	pack_byte(packer, value);
}

static struct packer pack_begin(FILE *out, const char *key, size_t count)
{
	fprintf(out, ",\n\"%s\":{\"count\":%zu,\"packed\":\"", key, count);
	return (struct packer) { .out = out };
}

static void pack_end(struct packer *packer)
{
	while (packer->bit_count)
		pack_byte(packer, 0);
	fputs("\"}", packer->out);
}

static void put_requests(FILE *out, const struct timeline *timeline)
{
	struct packer packer = pack_begin(out, "requests", timeline->requests.count);
	uint64_t previous = 0;

	for (size_t i = 0; i < timeline->requests.count; i++) {
		const struct request *request = &timeline->requests.at[i];

		pack(&packer, request->completed - previous);
		pack(&packer, request->completed - request->dispatched);
		pack(&packer, request->dispatched - request->queued);
		pack(&packer, request->lane);
		pack(&packer, request->sector);
		pack(&packer, request->bytes);
		pack(&packer, request->class | request->kind << 2 | request->error << 5);
		previous = request->completed;
	}
	pack_end(&packer);
}

static void put_calls(FILE *out, const struct timeline *timeline)
{
	struct packer packer = pack_begin(out, "calls", timeline->calls.count);
	uint64_t previous = 0;

	for (size_t i = 0; i < timeline->calls.count; i++) {
		const struct call *call = &timeline->calls.at[i];
		bool failed = call->result < 0;

		pack(&packer, call->left - previous);
		pack(&packer, call->left - call->entered);
		pack(&packer, call->lane);
		pack(&packer, call->op | failed << 3 | call->flags << 4);
		pack(&packer, call->inode);
		pack(&packer, call->offset);
		pack(&packer, call->length);
		pack(&packer, call_result_magnitude(call));
		previous = call->left;
	}
	pack_end(&packer);
}

static void put_histogram(FILE *out, const char *key, const uint32_t bins[HISTOGRAM_BINS])
{
	fprintf(out, ",\"%s\":[", key);
	for (int i = 0; i < HISTOGRAM_BINS; i++)
		fprintf(out, "%s%u", i ? "," : "", bins[i]);
	putc(']', out);
}

static void put_lanes(FILE *out, const struct timeline *timeline)
{
	fputs(",\n\"lanes\":[", out);
	for (size_t i = 0; i < timeline->lanes.count; i++) {
		const struct lane *lane = &timeline->lanes.at[i];

		fprintf(out, "%s\n{\"name\":", i ? "," : "");
		text_put_json(out, lane->name);
		if (lane->pid != NO_PID)
			fprintf(out, ",\"pid\":%u", lane->pid);
		if (lane->reservation)
			fprintf(out, ",\"reservation\":%u", lane->reservation - 1);
		fprintf(out, ",\"bytes\":%" PRIu64 ",\"diskTime\":%" PRIu64, lane->bytes,
			lane->disk_time);
		fprintf(out, ",\"rate\":%" PRIu64 ",\"filesOpened\":%" PRIu64, lane_rate(lane),
			lane->files_opened);
		put_histogram(out, "readTimes", lane->read_times);
		put_histogram(out, "driveTimes", lane->drive_times);
		putc('}', out);
	}
	putc(']', out);
}

static void put_notes(FILE *out, const struct timeline *timeline)
{
	fputs(",\n\"reservations\":[", out);
	for (size_t i = 0; i < timeline->reservations.count; i++) {
		const struct reservation *held = &timeline->reservations.at[i];

		fprintf(out, "%s{\"rate\":%" PRIu64 ",\"burst\":%" PRIu64 ",\"deadline\":%" PRIu64,
			i ? "," : "", held->rate, held->burst, held->deadline);
		fprintf(out, ",\"from\":%" PRIu64 ",\"to\":%" PRIu64 "}", held->from, held->to);
	}
	fputs("],\n\"misses\":[", out);
	for (size_t i = 0; i < timeline->misses.count; i++) {
		const struct miss *miss = &timeline->misses.at[i];

		fprintf(out, "%s{\"time\":%" PRIu64 ",\"lane\":%u,\"late\":%" PRIu64 "}",
			i ? "," : "", miss->time, miss->lane, miss->late);
	}
	fputs("],\n\"messages\":[", out);
	for (size_t i = 0; i < timeline->messages.count; i++) {
		fprintf(out, "%s{\"time\":%" PRIu64 ",\"text\":", i ? "," : "",
			timeline->messages.at[i].time);
		text_put_json(out, timeline->messages.at[i].text);
		putc('}', out);
	}
	putc(']', out);
}

static void put_strings(FILE *out, const char *key, char *const *strings, size_t count)
{
	fprintf(out, ",\n\"%s\":[", key);
	for (size_t i = 0; i < count; i++) {
		if (i)
			putc(',', out);
		text_put_json(out, strings[i]);
	}
	putc(']', out);
}

static void put_timeline(FILE *out, const struct timeline *timeline)
{
	fputs("<script type=\"application/json\" class=\"trace\">{\"title\":", out);
	text_put_json(out, timeline->title);
	fprintf(out, ",\"device\":\"%u,%u\",\"duration\":%" PRIu64, TRACE_MAJOR(timeline->device),
		TRACE_MINOR(timeline->device), timeline->duration);
	fprintf(out, ",\"lowSector\":%" PRIu64 ",\"highSector\":%" PRIu64 ",\"binEdges\":[",
		timeline->low_sector, timeline->high_sector);
	for (size_t i = 0; i < ARRAY_SIZE(histogram_edges); i++)
		fprintf(out, "%s%" PRIu64, i ? "," : "", histogram_edges[i]);
	putc(']', out);
	put_strings(out, "warnings", timeline->warnings.at, timeline->warnings.count);
	put_strings(out, "remarks", timeline->remarks.at, timeline->remarks.count);
	put_lanes(out, timeline);
	put_notes(out, timeline);
	put_requests(out, timeline);
	put_calls(out, timeline);
	fputs("}</script>\n", out);
}

void write_html(FILE *out, const struct timeline *timelines, size_t count)
{
	fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
	      "<meta name=\"viewport\" content=\"width=device-width\">\n"
	      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
	      "script-src 'unsafe-inline'; style-src 'unsafe-inline'\">\n<title>", out);
	for (size_t i = 0; i < count; i++) {
		text_put_xml(out, timelines[i].title);
		fputs(" - ", out);
	}
	fprintf(out, "blkview</title>\n<style>\n%s</style>\n</head>\n<body>\n%s", page_style,
		page_body);
	for (size_t i = 0; i < count; i++)
		put_timeline(out, &timelines[i]);
	fprintf(out, "<script>\n\"use strict\";\n%s</script>\n</body>\n</html>\n", page_script);
}
