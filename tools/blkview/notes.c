// SPDX-License-Identifier: GPL-2.0
/* Messages in a trace: the calls, cfq's reservations and misses, and anything else as text. */
#include <err.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "builder.h"
#include "text.h"

/* A scheduler that logs every decision would otherwise fill the page. */
#define MAX_MESSAGES	100000
#define MAX_NOTE_LENGTH	255

enum key {
	KEY_PID, KEY_INODE, KEY_OFFSET, KEY_LENGTH, KEY_RESULT,
	KEY_ID, KEY_RATE, KEY_BURST, KEY_DEADLINE, KEY_SECTOR, KEY_LATE,
	KEY_COUNT
};

struct fields {
	uint64_t value[KEY_COUNT];
	bool has[KEY_COUNT];
};

struct reservation_id {
	uint64_t id;
	uint32_t index;
};

/* Returns what follows the words of @prefix, or NULL. */
static const char *after(const char *text, const char *prefix)
{
	size_t length = strlen(prefix);

	if (strncmp(text, prefix, length) != 0 || (text[length] && text[length] != ' '))
		return NULL;
	return text + length + (text[length] == ' ');
}

static struct fields parse_fields(const char *text, uint32_t default_pid)
{
	static const char *const names[KEY_COUNT] = {
		"pid", "inode", "offset", "length", "result",
		"id", "rate", "burst", "deadline_ns", "sector", "late_ns",
	};
	struct fields fields = { .value[KEY_PID] = default_pid };

	while (*text) {
		size_t length = strcspn(text, "= ");

		for (int key = 0; key < KEY_COUNT && text[length] == '='; key++) {
			const char *digits = text + length + 1;
			uint64_t value;
			char *end;

			if (names[key][0] != text[0] || strncmp(names[key], text, length) != 0 ||
			    names[key][length])
				continue;
			/* A negative result wraps, and is cast back. */
			value = strtoull(digits, &end, 10);
			if (end != digits) {
				fields.value[key] = value;
				fields.has[key] = true;
			}
			break;
		}
		text += strcspn(text, " ");
		text += strspn(text, " ");
	}
	return fields;
}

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

static void enter_call(struct builder *builder, enum call_op op, const struct fields *fields,
		       uint64_t time)
{
	struct task *task = builder_task(builder, fields->value[KEY_PID]);
	struct call *call;

	/* Calls hardly nest, so the outermost has lost its leave. */
	if (task->depth == MAX_CALL_DEPTH) {
		task->depth--;
		memmove(task->open_calls, task->open_calls + 1, task->depth * sizeof(*call));
		builder->lone_call_notes++;
	}
	call = &task->open_calls[task->depth++];
	*call = (struct call) { .entered = time, .op = op };
	fill_call(call, fields);
}

static bool is_same_call(const struct call *call, enum call_op op, const struct fields *fields)
{
	if (call->op != op)
		return false;
	/* The leave of an append, say, may know an offset that its enter did not. */
	if (op == OP_READ && (call->flags & CALL_HAS_OFFSET) && fields->has[KEY_OFFSET] &&
	    call->offset != fields->value[KEY_OFFSET])
		return false;
	return !call->inode || !fields->value[KEY_INODE] || op == OP_OPEN || op == OP_STAT ||
	       call->inode == fields->value[KEY_INODE];
}

static void leave_call(struct builder *builder, enum call_op op, const struct fields *fields,
		       uint64_t time)
{
	struct task *task = builder_task(builder, fields->value[KEY_PID]);
	unsigned int depth = task->depth;
	struct call *call;

	task->last_leave = time;
	while (depth && !is_same_call(&task->open_calls[depth - 1], op, fields))
		depth--;
	if (!depth) {
		builder->lone_call_notes++;
		return;
	}
	builder->lone_call_notes += task->depth - depth;
	task->depth = depth - 1;

	call = array_add(&builder->timeline->calls);
	*call = task->open_calls[task->depth];
	call->left = time;
	call->lane = builder_lane(builder, task->pid);
	fill_call(call, fields);
}

/* A call that never returned may be the very one that the user is after. */
void notes_end_task(struct builder *builder, struct task *task)
{
	if (task->depth && task->open_calls[task->depth - 1].entered >= task->last_leave) {
		struct call *call = array_add(&builder->timeline->calls);

		*call = task->open_calls[--task->depth];
		call->left = builder->timeline->duration;
		call->lane = builder_lane(builder, task->pid);
		call->flags |= CALL_UNFINISHED;
	}
	builder->lone_call_notes += task->depth;
}

static bool add_call_note(struct builder *builder, const char *text,
			  const struct trace_event *event)
{
	bool entering = text[0] == 'e';
	const char *name = after(text, entering ? "enter" : "leave");

	if (!name || strncmp(name, "vfs_", strlen("vfs_")) != 0)
		return false;
	for (int op = 0; op < OP_COUNT; op++) {
		const char *rest = after(name + strlen("vfs_"), call_op_names[op]);
		struct fields fields;

		if (!rest)
			continue;
		fields = parse_fields(rest, event->pid);
		(entering ? enter_call : leave_call)(builder, op, &fields, event->time);
		return true;
	}
	return false;
}

static int compare_ids(const void *a, const void *b)
{
	return COMPARE(((const struct reservation_id *)a)->id,
		       ((const struct reservation_id *)b)->id);
}

static void add_reservation(struct builder *builder, const struct fields *fields, uint64_t time)
{
	struct timeline *timeline = builder->timeline;
	struct reservation_id key = { .id = fields->value[KEY_ID] }, *id, **found;
	uint32_t lane = builder_lane(builder, fields->value[KEY_PID]);
	struct reservation *reservation = NULL;

	found = tfind(&key, &builder->reservation_ids, compare_ids);
	if (found) {
		id = *found;
		reservation = &timeline->reservations.at[id->index];
	} else {
		id = xcalloc(1, sizeof(*id));
		*id = key;
		if (!tsearch(id, &builder->reservation_ids, compare_ids))
			errx(1, "out of memory");
	}
	if (!reservation || reservation->rate != fields->value[KEY_RATE]) {
		id->index = timeline->reservations.count;
		reservation = array_add(&timeline->reservations);
		reservation->id = id->id;
		reservation->rate = fields->value[KEY_RATE];
		reservation->from = time;
	}
	reservation->burst = fields->value[KEY_BURST];
	reservation->deadline = fields->value[KEY_DEADLINE];
	reservation->to = time;
	timeline->lanes.at[lane].reservation = id->index + 1;
}

static bool add_cfq_note(struct builder *builder, const char *text, const struct trace_event *event)
{
	const char *reservation = after(text, "cfq reservation"), *miss = after(text, "cfq miss");
	struct fields fields;

	if (!reservation && !miss)
		return false;
	fields = parse_fields(reservation ? reservation : miss, event->pid);
	if (!fields.has[reservation ? KEY_RATE : KEY_LATE])
		return false;
	if (reservation)
		add_reservation(builder, &fields, event->time);
	else
		*array_add(&builder->timeline->misses) = (struct miss) {
			.time = event->time,
			.sector = fields.value[KEY_SECTOR],
			.late = fields.value[KEY_LATE],
			.lane = builder_lane(builder, fields.value[KEY_PID]),
		};
	return true;
}

void notes_add_message(struct builder *builder, const struct trace_event *event)
{
	size_t length = strnlen(event->payload, event->payload_length);
	char text[MAX_NOTE_LENGTH + 1];

	if (length > MAX_NOTE_LENGTH)
		length = MAX_NOTE_LENGTH;
	while (length && event->payload[length - 1] == '\n')
		length--;
	memcpy(text, event->payload, length);
	text[length] = '\0';

	if (add_call_note(builder, text, event) || add_cfq_note(builder, text, event))
		return;
	if (builder->timeline->messages.count == MAX_MESSAGES) {
		builder->excess_messages++;
		return;
	}
	*array_add(&builder->timeline->messages) = (struct message) {
		.time = event->time,
		.pid = event->pid,
		.text = text_printable(text, length),
	};
}
