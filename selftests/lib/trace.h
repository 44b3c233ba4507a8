/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Record a disk's blktrace and go through its events:
 *
 *	trace_start(&trace, disk.path);
 *	...
 *	trace_stop(&trace);
 *	trace_for_each(event, &trace)
 *		if (trace_is(event, __BLK_TA_ISSUE))
 *			printf("%llu + %u\n", event->io.sector, event->io.bytes);
 *	trace_free(&trace);
 *
 * As in nullb.h, an error ends the test. So does a lost event: the kernel keeps
 * 16 MiB for each CPU, over 200,000 events, and nothing is read until the stop.
 */
#ifndef SELFTESTS_BLOCK_TRACE_H
#define SELFTESTS_BLOCK_TRACE_H

#include <linux/blktrace_api.h>
#include <stdbool.h>
#include <stddef.h>

struct trace_event {
	struct blk_io_trace io;
	char *payload;	/* io.pdu_len bytes, and a NUL */
	size_t serial;	/* keeps a CPU's order where times are equal */
};

struct trace {
	struct trace_event *events;	/* by time, after trace_stop() */
	size_t nr_events;
	int fd;
	struct blk_user_trace_setup setup;
};

#define trace_for_each(event, trace)					\
	for (const struct trace_event *(event) = (trace)->events;	\
	     (event) < (trace)->events + (trace)->nr_events; (event)++)

/* @device is a path in /dev. */
void trace_start(struct trace *trace, const char *device);

/* With the filters in @setup, and its buffer sizes unless they are zero. */
void trace_start_with(struct trace *trace, const char *device,
		      const struct blk_user_trace_setup *setup);

/* Take what the kernel has so far out of its buffers, and go on tracing. */
void trace_collect(struct trace *trace);

void trace_stop(struct trace *trace);
void trace_free(struct trace *trace);

/* Write the events as one stream, which `blkparse -i -` reads. */
void trace_save(const struct trace *trace, const char *path);

/* @action is __BLK_TA_QUEUE, __BLK_TA_ISSUE, __BLK_TA_COMPLETE, ... */
bool trace_is(const struct trace_event *event, unsigned int action);

/* @category is BLK_TC_WRITE, BLK_TC_META, ... */
bool trace_has(const struct trace_event *event, unsigned int category);

/* The text, if this is a message without a cgroup id that starts with @prefix; else NULL. */
const char *trace_message(const struct trace_event *event, const char *prefix);

#endif
