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
		"pid", "inode", "offset", "length", "result", "async",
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
		calls_add_note(builder, entering, op, &fields, event->time);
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
	char text[MAX_NOTE_LENGTH + 1] = "";

	if (length > MAX_NOTE_LENGTH)
		length = MAX_NOTE_LENGTH;
	while (length && event->payload[length - 1] == '\n')
		length--;
	memcpy(text, event->payload, length);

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
