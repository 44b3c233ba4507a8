/* SPDX-License-Identifier: GPL-2.0 */
/* The state that is needed only while events are turned into a timeline. */
#ifndef BUILDER_H
#define BUILDER_H

#include "pending.h"
#include "timeline.h"

#define MAX_CALL_DEPTH 4

struct task {
	uint32_t pid;
	uint32_t lane;		/* an index plus one, or 0 until it has done something */
	char *name;
	struct call open_calls[MAX_CALL_DEPTH];
	unsigned int depth;
	uint64_t last_leave;
};

struct builder {
	struct timeline *timeline;
	bool has_queue_events, has_dispatch_events;

	void *tasks;			/* tsearch(3) trees */
	void *reservation_ids;
	struct task *last_task;

	struct pending_table queued, in_drive;
	struct pending flush_cause;
	bool has_flush_cause;
	uint64_t newest_completed_dispatch;

	uint64_t lone_completions, lone_call_notes, excess_messages;
};

struct task *builder_task(struct builder *builder, uint32_t pid);
uint32_t builder_lane(struct builder *builder, uint32_t pid);

void requests_add_event(struct builder *builder, const struct trace_event *event);
void notes_add_message(struct builder *builder, const struct trace_event *event);
void notes_end_task(struct builder *builder, struct task *task);

#endif
