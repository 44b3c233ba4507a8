/* SPDX-License-Identifier: GPL-2.0 */
/* What a trace says happened, in the form that every output draws. Times count from its start. */
#ifndef TIMELINE_H
#define TIMELINE_H

#include "alloc.h"
#include "trace.h"

#define NO_PID			UINT32_MAX
#define HISTOGRAM_BINS		20
#define CACHED_BELOW_NS		1000000
#define SEEK_ABOVE_NS		5000000

/* page/data.js has these two lists too. */
enum request_kind { REQUEST_READ, REQUEST_WRITE, REQUEST_FLUSH, REQUEST_DISCARD, REQUEST_COMMAND };
enum request_class { CLASS_CACHED, CLASS_SEQUENTIAL, CLASS_SEEK, CLASS_UNTIMED, CLASS_COUNT };

enum call_op { OP_READ, OP_WRITE, OP_FSYNC, OP_OPEN, OP_STAT, OP_READDIR, OP_COUNT };

/* page/data.js has these too. */
enum call_flag {
	CALL_HAS_INODE = 1,
	CALL_HAS_OFFSET = 2,
	CALL_HAS_LENGTH = 4,
	CALL_HAS_RESULT = 8,
	CALL_UNFINISHED = 16,	/* still blocked when the trace ended */
	CALL_ASYNC = 32,	/* aio or io_uring: it may overlap others of its thread */
};

struct request {
	uint64_t queued, dispatched, completed;	/* one that is unknown equals the next */
	uint64_t sector;
	uint32_t bytes;
	uint32_t lane;
	uint16_t error;
	uint8_t kind, class;
};

struct call {
	uint64_t entered, left;
	uint64_t inode, offset, length;
	int64_t result;
	uint32_t lane;
	uint8_t op, flags;
};

struct reservation {
	uint64_t id, rate, burst, deadline;
	uint64_t from, to;	/* its first and last use */
};

struct miss {
	uint64_t time, sector, late;
	uint32_t lane;
};

struct message {
	uint64_t time;
	uint32_t pid;
	char *text;
};

/* A process or, more exactly, a thread. */
struct lane {
	uint32_t pid;		/* NO_PID for requests whose owner the trace does not show */
	char *name;		/* NULL until finished, if the trace has not named it */
	uint32_t reservation;	/* its latest: an index plus one, or 0 */
	uint64_t requests, bytes, disk_time;
	uint64_t first_queued, last_completed;
	uint64_t calls, slowest_call, files_opened, misses;
	uint32_t read_times[HISTOGRAM_BINS], drive_times[HISTOGRAM_BINS];
};

/* Counted event by event, as blkparse does; each is [0] for reads and [1] for writes. */
struct totals {
	struct tally {
		uint64_t count, bytes;
	} queued[2], merged[2], dispatched[2], requeued[2], completed[2];
};

/* All text in here has passed text_printable(). */
struct timeline {
	char *title;
	uint32_t device;
	uint64_t duration, events;
	uint64_t low_sector, high_sector;
	struct totals totals;
	ARRAY(struct lane) lanes;		/* reserved ones first, then by name */
	ARRAY(struct request) requests;		/* by completion */
	ARRAY(struct call) calls;		/* by return */
	ARRAY(struct reservation) reservations;
	ARRAY(struct miss) misses;
	ARRAY(struct message) messages;
	ARRAY(char *) warnings;			/* something is wrong with the trace */
	ARRAY(char *) remarks;			/* what was left out, as some is at any trace's ends */
};

extern const char *const call_op_names[OP_COUNT];
extern const char *const request_kind_names[];
extern const char *const request_class_names[CLASS_COUNT];
/* Bin i counts the times below edge i and not below the one before. */
extern const uint64_t histogram_edges[HISTOGRAM_BINS - 1];

/* @trace has been started. */
void timeline_build(struct timeline *timeline, struct trace *trace, const char *title);
void timeline_free(struct timeline *timeline);

/* Only these have a place on the platter and count as bandwidth. */
static inline bool request_moves_data(const struct request *request)
{
	return request->kind <= REQUEST_WRITE && request->bytes;
}

/*
 * When the drive turned to request @index. It may hold many, but works on one at a time, so the
 * time since the completion before is put down to the request that completes next.
 */
static inline uint64_t request_service_start(const struct timeline *timeline, size_t index)
{
	uint64_t dispatched = timeline->requests.at[index].dispatched;
	uint64_t previous = index ? timeline->requests.at[index - 1].completed : 0;

	return dispatched > previous ? dispatched : previous;
}

static inline uint64_t call_result_magnitude(const struct call *call)
{
	return call->result < 0 ? -(uint64_t)call->result : (uint64_t)call->result;
}

static inline const struct reservation *lane_reservation(const struct timeline *timeline,
							 const struct lane *lane)
{
	return lane->reservation ? &timeline->reservations.at[lane->reservation - 1] : NULL;
}

uint64_t bytes_per_second(uint64_t bytes, uint64_t time);

/* Not over the whole trace: a stream that starts late would seem to fall short. */
static inline uint64_t lane_rate(const struct lane *lane)
{
	return bytes_per_second(lane->bytes, lane->last_completed - lane->first_queued);
}

#endif
