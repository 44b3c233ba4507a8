// SPDX-License-Identifier: GPL-2.0
/* Pairs the enter and leave messages of calls, when either may have been dropped. */
#include <stdlib.h>
#include <sys/param.h>

#include "builder.h"

#define FNV_PRIME_64 0x100000001b3ULL

static void fill_call(struct call *call, const struct fields *fields)
{
	if (fields->has[KEY_INODE]) {
		call->inode = fields->value[KEY_INODE];
		call->flags |= CALL_HAS_INODE;
	}
	if (fields->has[KEY_OFFSET]) {
		call->offset = fields->value[KEY_OFFSET];
		call->flags |= CALL_HAS_OFFSET;
	}
	if (fields->has[KEY_LENGTH]) {
		call->length = fields->value[KEY_LENGTH];
		call->flags |= CALL_HAS_LENGTH;
	}
	if (fields->has[KEY_RESULT]) {
		call->result = (int64_t)fields->value[KEY_RESULT];
		call->flags |= CALL_HAS_RESULT;
	}
}

static struct call *add_call(struct builder *builder, const struct task *task, struct call call,
			     uint64_t left)
{
	struct call *added = array_add(&builder->timeline->calls);

	*added = call;
	added->left = left;
	added->lane = builder_lane(builder, task->pid);
	return added;
}

/* Closes the open call of type @op, and those within it, which have lost their leave. */
static bool pop_call(struct builder *builder, struct task *task, enum call_op op, struct call *call)
{
	for (size_t i = 0; i < task->open_calls.count; i++) {
		if (task->open_calls.at[i].op == op) {
			*call = task->open_calls.at[i];
			builder->lone_call_notes += task->open_calls.count - i - 1;
			task->open_calls.count = i;
			return true;
		}
	}
	return false;
}

static void enter(struct builder *builder, struct task *task, enum call_op op,
		  const struct fields *fields, uint64_t time)
{
	struct call call;

	/* An fsync can lie within a write, but no call within one of its own type. */
	builder->lone_call_notes += pop_call(builder, task, op, &call);
	call = (struct call) { .entered = time, .op = op };
	fill_call(&call, fields);
	*array_add(&task->open_calls) = call;
}

/* A leave repeats the fields of its enter, and may add some. */
static bool is_same_call(const struct call *call, const struct fields *fields)
{
	return (!(call->flags & CALL_HAS_INODE) || call->inode == fields->value[KEY_INODE]) &&
	       (!(call->flags & CALL_HAS_OFFSET) || call->offset == fields->value[KEY_OFFSET]);
}

static void leave(struct builder *builder, struct task *task, enum call_op op,
		  const struct fields *fields, uint64_t time)
{
	struct call call;

	task->last_leave = time;
	if (!pop_call(builder, task, op, &call))
		builder->lone_call_notes++;
	else if (!is_same_call(&call, fields))
		builder->lone_call_notes += 2;
	else
		fill_call(add_call(builder, task, call, time), fields);
}

/* Calls through aio and io_uring end in any order, so they are found by their fields. */
static uint64_t async_key(const struct fields *fields)
{
	uint64_t key = fields->has[KEY_OFFSET] ? fields->value[KEY_OFFSET] : UINT64_MAX;

	key = key * FNV_PRIME_64 + fields->value[KEY_PID];
	key = key * FNV_PRIME_64 + fields->value[KEY_INODE];
	return key * FNV_PRIME_64 + fields->value[KEY_LENGTH];
}

static void enter_async(struct builder *builder, enum call_op op, const struct fields *fields,
			uint64_t time)
{
	pending_add(&builder->async_calls, &(struct pending) {
		.sector = async_key(fields),
		.kind = op,
		.dispatched = time,
	});
}

static void leave_async(struct builder *builder, struct task *task, enum call_op op,
			const struct fields *fields, uint64_t time)
{
	struct call call = { .op = op, .flags = CALL_ASYNC };
	struct pending entry;

	if (!pending_take_due(&builder->async_calls, op, async_key(fields),
			      task->newest_returned_async, &entry)) {
		builder->lone_call_notes++;
		return;
	}
	call.entered = entry.dispatched;
	task->newest_returned_async = MAX(task->newest_returned_async, call.entered);
	fill_call(add_call(builder, task, call, time), fields);
}

void calls_add_note(struct builder *builder, bool entering, enum call_op op,
		    const struct fields *fields, uint64_t time)
{
	struct task *task = builder_task(builder, fields->value[KEY_PID]);

	if (!fields->value[KEY_ASYNC])
		(entering ? enter : leave)(builder, task, op, fields, time);
	else if (entering)
		enter_async(builder, op, fields, time);
	else
		leave_async(builder, task, op, fields, time);
}

/* A call that never returned may be the very one that the user is after. */
void calls_end_task(struct builder *builder, struct task *task)
{
	size_t depth = task->open_calls.count;

	if (depth && task->open_calls.at[depth - 1].entered >= task->last_leave)
		add_call(builder, task, task->open_calls.at[--depth],
			 builder->timeline->duration)->flags |= CALL_UNFINISHED;
	builder->lone_call_notes += depth;
	free(task->open_calls.at);
}
