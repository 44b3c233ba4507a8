/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The reader of blktrace's binary files. It hands out one disk's events in time order, whatever
 * order, byte order and number of files they came in:
 *
 *	trace = trace_new();
 *	if (trace_add_files(trace, name) && trace_start(trace, TRACE_BUSIEST_DEVICE))
 *		while (trace_next(trace, &event))
 *			...
 *	trace_free(trace);
 *
 * A function that returns false has said why on stderr, trace_next() excepted.
 */
#ifndef TRACE_H
#define TRACE_H

#include <linux/blktrace_api.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TRACE_SECTOR_SIZE	512
#define TRACE_BUSIEST_DEVICE	UINT32_MAX

/* The kernel's own encoding of a device number, which is not that of makedev(3). */
#define TRACE_MINOR_BITS	20
#define TRACE_MAJOR(device)	((device) >> TRACE_MINOR_BITS)
#define TRACE_MINOR(device)	((device) & ((1U << TRACE_MINOR_BITS) - 1))

struct trace_event {
	uint64_t time;		/* ns */
	uint64_t sector;
	uint64_t cgroup;	/* 0 if not recorded */
	uint32_t bytes;
	uint32_t pid;
	uint32_t device;
	uint16_t categories;	/* BLK_TC_* */
	uint16_t error;		/* a positive errno */
	uint8_t action;		/* __BLK_TN_* in a note, otherwise __BLK_TA_* */
	uint16_t payload_length;
	const char *payload;	/* not terminated; valid until trace_free() */
};

static inline bool trace_is_note(const struct trace_event *event)
{
	return event->categories & BLK_TC_NOTIFY;
}

static inline bool trace_is_message(const struct trace_event *event)
{
	return trace_is_note(event) && event->action == __BLK_TN_MESSAGE;
}

struct trace;

struct trace *trace_new(void);
void trace_free(struct trace *trace);

/*
 * @name is "-" for standard input, a file, a base name or a folder that holds one trace.
 * BASE.blktrace.N stands for the files of all CPUs, as it does to blkparse.
 */
bool trace_add_files(struct trace *trace, const char *name);
bool trace_add_fd(struct trace *trace, const char *name, int fd);
/* @data must outlive the trace. */
void trace_add_memory(struct trace *trace, const char *name, const void *data, size_t size);

/* Checks the input and selects a disk. Damage that leaves something to read is a warning. */
bool trace_start(struct trace *trace, uint32_t device);
bool trace_next(struct trace *trace, struct trace_event *event);

/* These two are known from trace_start() on. */
uint32_t trace_device(const struct trace *trace);
bool trace_has_action(const struct trace *trace, enum blktrace_act action);

/* Prints a warning and keeps it. trace_warning() returns NULL past the last. */
void trace_warn(struct trace *trace, const char *format, ...) __attribute__((format(printf, 2, 3)));
const char *trace_warning(const struct trace *trace, size_t index);

/* The length of @name without a trailing ".blktrace.N". */
size_t trace_base_length(const char *name);
/* Whether two names stand for one trace, as those from NAME.blktrace.* do. */
bool trace_same_base(const char *a, const char *b);

/* Parses "MAJOR,MINOR" or "MAJOR:MINOR". */
bool trace_parse_device(const char *text, uint32_t *device);

/* Reads the first event of a regular file; quietly false if there is none. Clears the payload. */
bool trace_peek(const char *path, struct trace_event *event);

#endif
