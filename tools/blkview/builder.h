/* SPDX-License-Identifier: GPL-2.0 */
/* The state that is needed only while events are turned into a timeline. */
#ifndef BUILDER_H
#define BUILDER_H

#include "pending.h"
#include "timeline.h"

enum key {
	KEY_PID, KEY_INODE, KEY_OFFSET, KEY_LENGTH, KEY_RESULT, KEY_ASYNC,
	KEY_ID, KEY_RATE, KEY_BURST, KEY_DEADLINE, KEY_SECTOR, KEY_LATE,
	KEY_COUNT
};

/* The key=value pairs of a message. */
struct fields {
	uint64_t value[KEY_COUNT];
	bool has[KEY_COUNT];
};

struct task {
	uint32_t pid;
	uint32_t lane;		/* an index plus one, or 0 until it has done something */
	char *name;
	ARRAY(struct call) open_calls;	/* outermost first */
	uint64_t last_leave;
	uint64_t newest_returned_async;	/* when it was entered */
};

struct builder {
	struct timeline *timeline;
	bool has_queue_events, has_dispatch_events;

	void *tasks;			/* tsearch(3) trees */
	void *reservation_ids;
	struct task *last_task;

	struct pending_table queued, in_drive, async_calls;
	struct pending flush_cause;
	bool has_flush_cause;
	uint64_t newest_completed_dispatch;

	uint64_t lone_completions, lone_call_notes, excess_messages;
};

struct task *builder_task(struct builder *builder, uint32_t pid);
uint32_t builder_lane(struct builder *builder, uint32_t pid);

void requests_add_event(struct builder *builder, const struct trace_event *event);
void notes_add_message(struct builder *builder, const struct trace_event *event);
void calls_add_note(struct builder *builder, bool entering, enum call_op op,
		    const struct fields *fields, uint64_t time);
void calls_end_task(struct builder *builder, struct task *task);

#endif
