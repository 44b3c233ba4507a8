// SPDX-License-Identifier: GPL-2.0
/* Reorders a trace by sector, so that a replay shows what a better order would gain. */
#include <ctype.h>
#include <err.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "alloc.h"
#include "trace.h"
#include "units.h"

#define EXIT_USAGE	2
/* Above the kernel's PID_MAX_LIMIT, so it tells our output from a recorded trace. */
#define OUTPUT_PID	999999999
#define OUTPUT_STEP_NS	1000
/*
 * btrecord does not count its last bunch of requests, and btreplay skips a file that counts none.
 * A pause above btrecord's 10 ms puts the first read in a bunch of its own.
 */
#define FIRST_PAUSE_NS	11000000
/* btreplay holds a buffer for each of up to 512 reads. */
#define ONE_FILE_READ	(128 * 1024)

struct extent {
	uint64_t sector;
	uint32_t bytes;
	uint32_t sweep;		/* the number of barriers before it */
};

struct plan {
	ARRAY(struct extent) extents;
	uint64_t bytes, writes;
	uint32_t barriers;
};

struct writer {
	FILE *file;
	uint32_t device;
	uint32_t sequence;
	uint64_t time;
};

static const char usage[] =
	"Usage: blksort [OPTION]... -o BASE TRACE\n"
	"Sort a blktrace by sector, for btrecord and btreplay. Writes become reads, and\n"
	"nothing moves across a \"barrier\" message.\n"
	"\n"
	"  -o, --output BASE         write BASE.blktrace.0, or with - standard output;\n"
	"                            btreplay wants BASE to end in the disk's name\n"
	"  -1, --one-file            read as many bytes, in one run without gaps\n"
	"  -d, --device MAJOR,MINOR  the disk to take from a trace of several\n"
	"  -h, --help                show this text\n";

static bool is_barrier(const struct trace_event *event)
{
	static const char word[] = "barrier";
	size_t length = strnlen(event->payload, event->payload_length);

	/* echo adds a newline. */
	while (length && isspace((unsigned char)event->payload[length - 1]))
		length--;
	return length == strlen(word) && !memcmp(event->payload, word, length);
}

/* What btrecord would replay, less what no read can stand for. */
static bool is_transfer(const struct trace_event *event)
{
	return !trace_is_note(event) && event->action == __BLK_TA_QUEUE &&
	       !(event->categories & (BLK_TC_DISCARD | BLK_TC_PC)) &&
	       event->bytes && event->bytes % TRACE_SECTOR_SIZE == 0 &&
	       event->sector <= INT64_MAX / TRACE_SECTOR_SIZE;
}

static void read_plan(struct trace *trace, struct plan *plan)
{
	struct trace_event event;

	while (trace_next(trace, &event)) {
		if (trace_is_message(&event) && is_barrier(&event))
			plan->barriers++;
		if (!is_transfer(&event))
			continue;
		*array_add(&plan->extents) = (struct extent) {
			.sector = event.sector,
			.bytes = event.bytes,
			.sweep = plan->barriers,
		};
		plan->bytes += event.bytes;
		plan->writes += !!(event.categories & BLK_TC_WRITE);
	}
}

static int compare_extents(const void *left, const void *right)
{
	const struct extent *a = left, *b = right;

	if (a->sweep != b->sweep)
		return COMPARE(a->sweep, b->sweep);
	return a->sector != b->sector ? COMPARE(a->sector, b->sector) : COMPARE(a->bytes, b->bytes);
}

static void write_record(struct writer *writer, struct blk_io_trace record, const char *payload)
{
	writer->time += OUTPUT_STEP_NS;
	record.magic = BLK_IO_TRACE_MAGIC | BLK_IO_TRACE_VERSION;
	record.time = writer->time;
	record.pid = OUTPUT_PID;
	record.device = writer->device;
	fwrite(&record, sizeof(record), 1, writer->file);
	fwrite(payload, 1, record.pdu_len, writer->file);
}

static void write_note(struct writer *writer, uint32_t action, const char *text, size_t length)
{
	write_record(writer, (struct blk_io_trace) { .action = action, .pdu_len = length }, text);
}

static void write_read(struct writer *writer, uint64_t sector, uint32_t bytes)
{
	struct blk_io_trace record = {
		.sequence = ++writer->sequence,
		.action = BLK_TA_QUEUE | BLK_TC_ACT(BLK_TC_READ),
		.sector = sector,
		.bytes = bytes,
	};

	write_record(writer, record, "");
	if (writer->sequence == 1)
		writer->time += FIRST_PAUSE_NS;
}

static void write_sweeps(struct writer *writer, struct plan *plan)
{
	uint32_t sweep = 0;

	array_sort(&plan->extents, compare_extents);
	for (size_t i = 0; i < plan->extents.count; i++) {
		const struct extent *extent = &plan->extents.at[i];

		for (; sweep < extent->sweep; sweep++)
			write_note(writer, BLK_TN_MESSAGE, "barrier", strlen("barrier"));
		write_read(writer, extent->sector, extent->bytes);
	}
}

/*
 * Starts at the lowest sector, and goes back there after the highest: the trace does not tell
 * where the disk ends.
 */
static void write_one_file(struct writer *writer, const struct plan *plan)
{
	uint64_t low = UINT64_MAX, high = 0, sector, left = plan->bytes / TRACE_SECTOR_SIZE;
	uint32_t size = MIN(plan->extents.at[0].bytes, ONE_FILE_READ);

	for (size_t i = 0; i < plan->extents.count; i++) {
		const struct extent *extent = &plan->extents.at[i];

		low = MIN(low, extent->sector);
		high = MAX(high, extent->sector + extent->bytes / TRACE_SECTOR_SIZE);
	}
	/* The first read is no larger than the first request, so that a second follows. */
	for (sector = low; left; size = ONE_FILE_READ) {
		uint64_t sectors = MIN(MIN(left, high - sector), size / TRACE_SECTOR_SIZE);

		write_read(writer, sector, sectors * TRACE_SECTOR_SIZE);
		left -= sectors;
		sector = sector + sectors == high ? low : sector + sectors;
	}
}

static FILE *open_output(const char *name)
{
	int base_length = (int)trace_base_length(name);
	struct trace_event first;
	struct stat status;
	char *path;
	FILE *file;

	if (!strcmp(name, "-")) {
		if (isatty(STDOUT_FILENO))
			errx(1, "a binary trace is not for a terminal; give -o BASE");
		return stdout;
	}
	path = xasprintf("%.*s.blktrace.1", base_length, name);
	if (!access(path, F_OK))
		errx(1, "%s exists, and btrecord would take it too; choose another -o", path);
	path[strlen(path) - 1] = '0';
	if (!stat(path, &status) && S_ISREG(status.st_mode) && status.st_size &&
	    !(trace_peek(path, &first) && first.pid == OUTPUT_PID))
		errx(1, "%s exists and is not blksort's own output; choose another -o", path);
	file = fopen(path, "we");
	if (!file)
		err(1, "%s", path);
	free(path);
	return file;
}

static void sort_trace(const char *input, uint32_t device, const char *output, bool one_file)
{
	static const char name[16] = "blksort";
	struct trace *trace = trace_new();
	struct writer writer = { 0 };
	struct plan plan = { 0 };

	if (!trace_add_files(trace, input) || !trace_start(trace, device))
		exit(1);
	read_plan(trace, &plan);
	writer.device = trace_device(trace);
	trace_free(trace);
	if (!plan.extents.count)
		errx(1, "%s: no read or write was queued in it (blktrace's -a must include queue)",
		     input);

	writer.file = open_output(output);
	write_note(&writer, BLK_TN_PROCESS, name, sizeof(name));
	if (one_file)
		write_one_file(&writer, &plan);
	else
		write_sweeps(&writer, &plan);
	if (ferror(writer.file) || fclose(writer.file))
		err(1, "cannot write %s", output);
	warnx("requests: %zu (%s), writes made reads: %" PRIu64 ", barriers: %u", plan.extents.count,
	      units_rounded(UNITS_SIZE, plan.bytes).text, plan.writes, plan.barriers);
	free(plan.extents.at);
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "output", required_argument, NULL, 'o' },
		{ "one-file", no_argument, NULL, '1' },
		{ "device", required_argument, NULL, 'd' },
		{ "help", no_argument, NULL, 'h' },
		{ 0 }
	};
	uint32_t device = TRACE_BUSIEST_DEVICE;
	const char *output = NULL;
	bool one_file = false;
	int option;

	while ((option = getopt_long(argc, argv, "o:1d:h", options, NULL)) != -1) {
		switch (option) {
		case 'o':
			output = optarg;
			break;
		case '1':
			one_file = true;
			break;
		case 'd':
			if (!trace_parse_device(optarg, &device))
				return EXIT_USAGE;
			break;
		case 'h':
			fputs(usage, stdout);
			return 0;
		default:
			errx(EXIT_USAGE, "see blksort --help");
		}
	}
	if (optind == argc || !output)
		errx(EXIT_USAGE, "give -o BASE and a trace; see blksort --help");
	for (int i = optind + 1; i < argc; i++)
		if (!trace_same_base(argv[optind], argv[i]))
			errx(EXIT_USAGE, "%s is a second trace; give one", argv[i]);

	sort_trace(argv[optind], device, output, one_file);
	return 0;
}
