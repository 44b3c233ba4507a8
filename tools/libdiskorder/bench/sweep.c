// SPDX-License-Identifier: GPL-2.0
/*
 * The yardstick: reads the sectors of a block_rq_issue trace straight from the device, in one
 * sorted sweep, with neighbours merged and DEPTH reads in flight.
 */
#include <err.h>
#include <fcntl.h>
#include <linux/aio_abi.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "cli/cli.h"

#define SECTOR		512
#define MAX_READ	(1U << 20)

struct range {
	uint64_t start;
	uint64_t end;
};

static int compare_ranges(const void *left, const void *right)
{
	const struct range *a = left, *b = right;

	return (a->start > b->start) - (a->start < b->start);
}

/* Lines hold "... () SECTOR + COUNT ...". */
static size_t read_trace(struct range **ranges)
{
	char line[512], *at;
	size_t count = 0;

	while (fgets(line, sizeof(line), stdin)) {
		uint64_t start;

		at = strstr(line, "() ");
		if (!at)
			continue;
		if (!(count & (count + 1)))
			*ranges = cli_must(reallocarray(*ranges, 2 * count + 1, sizeof(**ranges)));
		start = strtoull(at + strlen("() "), &at, 10) * SECTOR;
		(*ranges)[count++] = (struct range){
			start, start + strtoull(at + strlen(" + "), NULL, 10) * SECTOR
		};
	}
	return count;
}

static size_t merge(struct range *ranges, size_t count)
{
	size_t last = 0;

	qsort(ranges, count, sizeof(*ranges), compare_ranges);
	for (size_t i = 1; i < count; i++) {
		if (ranges[i].start <= ranges[last].end)
			ranges[last].end = MAX(ranges[last].end, ranges[i].end);
		else
			ranges[++last] = ranges[i];
	}
	return last + 1;
}

static void await_one(aio_context_t context)
{
	struct io_event event;

	if (syscall(SYS_io_getevents, context, 1, 1, &event, NULL) != 1)
		err(1, "io_getevents");
	if (event.res != (int64_t)event.data)
		errx(1, "a read gave %lld", (long long)event.res);
}

static void sweep(int fd, const struct range *ranges, size_t count, unsigned int depth)
{
	static char bytes[MAX_READ] __attribute__((aligned(4096)));
	aio_context_t context = 0;
	unsigned int in_flight = 0;

	if (syscall(SYS_io_setup, depth, &context))
		err(1, "io_setup");
	for (size_t i = 0; i < count; i++) {
		for (uint64_t at = ranges[i].start; at < ranges[i].end; at += MAX_READ) {
			uint64_t size = MIN(ranges[i].end - at, MAX_READ);
			struct iocb request = {
				.aio_lio_opcode = IOCB_CMD_PREAD, .aio_fildes = fd,
				.aio_buf = (uintptr_t)bytes, .aio_nbytes = size,
				.aio_offset = at, .aio_data = size,
			};

			if (syscall(SYS_io_submit, context, 1, (struct iocb *[]){ &request }) != 1)
				err(1, "io_submit");
			if (++in_flight == depth) {
				await_one(context);
				in_flight--;
			}
		}
	}
	while (in_flight--)
		await_one(context);
}

static double seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

int main(int argc, char **argv)
{
	struct range *ranges = NULL;
	size_t count;
	double start;
	int fd;

	if (argc != 3)
		errx(2, "usage: diskorder-sweep DEVICE DEPTH <TRACE");
	fd = open(argv[1], O_RDONLY | O_DIRECT);
	if (fd < 0)
		err(1, "%s", argv[1]);
	count = read_trace(&ranges);
	if (!count)
		errx(1, "the trace has no requests");
	count = merge(ranges, count);

	start = seconds();
	sweep(fd, ranges, count, cli_number("DEPTH", argv[2]));
	printf("seconds=%.6f\n", seconds() - start);
	free(ranges);
	return 0;
}
