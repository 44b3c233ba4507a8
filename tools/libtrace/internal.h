/* SPDX-License-Identifier: GPL-2.0 */
#ifndef TRACE_INTERNAL_H
#define TRACE_INTERNAL_H

#include "alloc.h"
#include "trace.h"

#define RECORD_HEADER_SIZE sizeof(struct blk_io_trace)

struct source {
	char *name;
	const char *data;
	size_t size;
	bool mapped;
	/* What blkparse -d took off most times; see find_dump_shift(). */
	uint64_t shift;
	bool shift_cgroup_messages;
};

/* Records that follow each other in a source, in time order. */
struct run {
	uint64_t time;		/* of the next record */
	size_t next, end;	/* offsets */
	uint32_t source;
};

struct device {
	uint32_t number;
	uint32_t actions;	/* a bit for each __BLK_TA_* seen */
	uint64_t events;	/* but for notes of names and of the wall clock */
};

struct trace {
	ARRAY(struct source) sources;
	ARRAY(struct run) runs;		/* a heap, earliest first */
	ARRAY(struct device) devices;
	ARRAY(char *) warnings;
	struct device selected;
	size_t resident;		/* bytes read since pages were last given back */
};

/* Returns the size of the record at @data, or 0 if there is no whole one. */
size_t record_decode(const char *data, size_t size, struct trace_event *event);
bool record_starts_at(const char *data, size_t size);
/* Why @data, which starts with no record, is no trace. */
const char *record_diagnose(const char *data, size_t size);

void sources_note_read(struct trace *trace, size_t bytes);
void sources_free(struct trace *trace);

#endif
