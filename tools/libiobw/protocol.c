// SPDX-License-Identifier: GPL-2.0
#include "protocol.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "alloc.h"

#define GREETING	"iobw/1"
#define NS_PER_SEC	1e9

/* A number in a request. It is 0, or within its range. */
struct field {
	const char *key;
	size_t offset;
	uint64_t min, max;
	const char *out_of_range;
};

#define FIELD(key, member, min, max) \
	{ key, offsetof(struct request, member), min, max, key " is out of range" }

static const struct field fields[] = {
	FIELD("rate", attr.rate, IOPRIO_BW_RATE_MIN, IOPRIO_BW_RATE_MAX),
	FIELD("burst", attr.burst, IOPRIO_BW_BURST_MIN, IOPRIO_BW_BURST_MAX),
	FIELD("deadline_ns", attr.deadline_ns, IOPRIO_BW_DEADLINE_MIN_NS, IOPRIO_BW_DEADLINE_MAX_NS),
	FIELD("buffer_ns", attr.buffer_ns, PLAYOUT_BUFFER_MIN_NS, PLAYOUT_BUFFER_MAX_NS),
	FIELD("level", level, 0, IOPRIO_NR_LEVELS - 1),
	FIELD("pid", pid, 0, INT32_MAX),
	FIELD("reset_on_fork", reset_on_fork, 0, 1),
};

static const char *const verbs[] = { [VERB_RESERVE] = "reserve", [VERB_STATUS] = "status" };

/* The last stands for any other error, and for a word from a later daemon. */
static const struct outcome {
	const char *word;
	int error;
} outcomes[] = {
	{ "ok", 0 }, { "full", ENOSPC }, { "quota", EDQUOT }, { "denied", EPERM },
	{ "no-process", ESRCH }, { "no-disk", ENODEV }, { "invalid", EINVAL }, { "busy", EAGAIN },
	{ "failed", EIO },
};

static uint64_t field_value(const struct request *request, const struct field *field)
{
	return *(const uint64_t *)((const char *)request + field->offset);
}

/* Takes decimal digits from the front of *@text. */
static bool take_number(const char **text, uint64_t *value)
{
	char *end;

	if (**text < '0' || **text > '9')
		return false;
	errno = 0;
	*value = strtoull(*text, &end, 10);
	*text = end;
	return !errno;
}

static bool parse_number(const char *text, uint64_t *value)
{
	return take_number(&text, value) && !*text;
}

const char *areas_parse(const char *text, struct areas *areas)
{
	areas->count = 0;
	do {
		struct ioprio_area area = { 0 };

		if (!take_number(&text, &area.diskseq) || *text++ != ':' ||
		    !take_number(&text, &area.start) || *text++ != '-' ||
		    !take_number(&text, &area.end) || (*text && *text != ','))
			return "an area is not DISKSEQ:START-END";
		if (!area.diskseq || area.start >= area.end)
			return "an area is empty";
		for (size_t i = 0; i < areas->count; i++)
			if (areas->at[i].diskseq == area.diskseq)
				return "two areas are on one disk";
		if (areas->count == ARRAY_SIZE(areas->at))
			return "there are more than 256 areas";
		areas->at[areas->count++] = area;
	} while (*text++);
	return NULL;
}

size_t request_format(const struct request *request, char packet[PACKET_MAX])
{
	static const struct request defaults = { .level = IOPRIO_NORM };
	char *end = packet + sprintf(packet, GREETING " %s", verbs[request->verb]);

	for (const struct field *field = fields; field < fields + ARRAY_SIZE(fields); field++)
		if (field_value(request, field) != field_value(&defaults, field))
			end += sprintf(end, " %s=%" PRIu64, field->key, field_value(request, field));
	for (size_t i = 0; i < request->areas.count; i++) {
		const struct ioprio_area *area = &request->areas.at[i];

		end += sprintf(end, "%s%" PRIu64 ":%" PRIu64 "-%" PRIu64, i ? "," : " areas=",
			       area->diskseq, area->start, area->end);
	}
	return end - packet;
}

const char *request_check(const struct request *request)
{
	const struct ioprio_attr *attr = &request->attr;

	for (const struct field *field = fields; field < fields + ARRAY_SIZE(fields); field++) {
		uint64_t value = field_value(request, field);

		if (value && (value < field->min || value > field->max))
			return field->out_of_range;
	}
	if ((double)(attr->rate ?: IOPRIO_BW_RATE_DEFAULT) * (double)attr->buffer_ns / NS_PER_SEC >
	    (double)PLAYOUT_BUFFER_MAX)
		return "a buffer can hold 1 GiB at most";
	return NULL;
}

static const char *parse_field(char *word, struct request *request, unsigned int *seen)
{
	const char *key = strsep(&word, "=");
	size_t index = 0;

	if (!word)
		return "a field is not KEY=VALUE";
	while (index < ARRAY_SIZE(fields) && strcmp(key, fields[index].key) != 0)
		index++;
	if (index == ARRAY_SIZE(fields) && strcmp(key, "areas") != 0)
		return "a field is unknown";
	if (*seen & 1U << index)
		return "a field is given twice";
	*seen |= 1U << index;

	if (index == ARRAY_SIZE(fields))
		return areas_parse(word, &request->areas);
	if (!parse_number(word, (uint64_t *)((char *)request + fields[index].offset)))
		return "a value is not a number of 64 bits";
	return NULL;
}

/* Copies a packet, and leaves *@rest after its greeting. */
static const char *open_packet(const char *packet, size_t length, char copy[PACKET_MAX], char **rest)
{
	if (length >= PACKET_MAX)
		return "it is too long";
	if (memchr(packet, '\0', length))
		return "it is not text";
	memcpy(copy, packet, length);
	copy[length] = '\0';
	if (strncmp(copy, GREETING " ", sizeof(GREETING)) != 0)
		return "it does not start with " GREETING;
	*rest = copy + sizeof(GREETING);
	return NULL;
}

const char *request_parse(const char *packet, size_t length, struct request *request)
{
	char copy[PACKET_MAX], *rest, *word;
	const char *problem = open_packet(packet, length, copy, &rest);
	unsigned int seen = 0;

	if (problem)
		return problem;
	*request = (struct request){ .level = IOPRIO_NORM };
	word = strsep(&rest, " \r\n");
	if (!strcmp(word, verbs[VERB_STATUS]))
		request->verb = VERB_STATUS;
	else if (strcmp(word, verbs[VERB_RESERVE]) != 0)
		return "it is neither reserve nor status";

	while (!problem && (word = strsep(&rest, " \r\n")))
		if (*word)
			problem = parse_field(word, request, &seen);
	return problem ?: request_check(request);
}

size_t reply_format(const struct reply *reply, char packet[PACKET_MAX])
{
	const struct outcome *outcome = outcomes;

	while (outcome->error != reply->error && outcome->error != EIO)
		outcome++;
	return sprintf(packet,
		       GREETING " %s wait_ns=%" PRIu64 " fit_rate=%" PRIu64 " fit_deadline_ns=%" PRIu64
		       "\n%s", outcome->word, reply->wait_ns, reply->fit_rate, reply->fit_deadline_ns,
		       reply->text);
}

const char *reply_parse(const char *packet, size_t length, struct reply *reply)
{
	char copy[PACKET_MAX], *text, *rest, *word;
	const char *problem = open_packet(packet, length, copy, &text);
	const struct outcome *outcome = outcomes;

	if (problem)
		return problem;
	rest = strsep(&text, "\n");
	word = strsep(&rest, " ");
	while (strcmp(outcome->word, word) != 0 && outcome->error != EIO)
		outcome++;
	*reply = (struct reply){ .error = outcome->error };

	/* A later daemon may say more. */
	while ((word = strsep(&rest, " "))) {
		const char *key = strsep(&word, "=");
		uint64_t *value = !strcmp(key, "wait_ns") ? &reply->wait_ns :
				  !strcmp(key, "fit_rate") ? &reply->fit_rate :
				  !strcmp(key, "fit_deadline_ns") ? &reply->fit_deadline_ns : NULL;

		if (value && (!word || !parse_number(word, value)))
			return "a value is not a number of 64 bits";
	}
	reply_add(reply, "%s", text ?: "");
	return NULL;
}

int reply_refuse(struct reply *reply, int error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(reply->text, sizeof(reply->text), format, args);
	va_end(args);
	reply->error = error;
	return error;
}

void reply_add(struct reply *reply, const char *format, ...)
{
	size_t length = strlen(reply->text);
	va_list args;

	va_start(args, format);
	vsnprintf(reply->text + length, sizeof(reply->text) - length, format, args);
	va_end(args);
}

const char *socket_path(void)
{
	const char *path = secure_getenv("IOBWD_SOCKET");

	return path && *path ? path : DEFAULT_SOCKET;
}

bool socket_address(const char *path, struct sockaddr_un *address)
{
	*address = (struct sockaddr_un){ .sun_family = AF_UNIX };
	if (!*path || strlen(path) >= sizeof(address->sun_path))
		return false;
	memcpy(address->sun_path, path, strlen(path));
	return true;
}
