/* SPDX-License-Identifier: GPL-2.0 */
/* What iobwd and its clients say: one packet each way. iobwd(8) describes them. */
#ifndef PROTOCOL_H
#define PROTOCOL_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/un.h>

#include "ioprio_abi.h"

#define DEFAULT_SOCKET	"/run/iobwd/socket"
/* Room for the most areas, with the longest numbers */
#define PACKET_MAX	20480

struct areas {
	size_t count;
	struct ioprio_area at[IOPRIO_GRANT_MAX_AREAS];
};

enum verb { VERB_RESERVE, VERB_STATUS };

struct request {
	enum verb verb;
	struct ioprio_attr attr;
	uint64_t level;
	uint64_t pid;		/* 0: the caller */
	uint64_t reset_on_fork;
	struct areas areas;	/* none: every disk that uses cfq */
};

struct reply {
	int error;		/* 0, or the errno that stands for the reason */
	uint64_t wait_ns;	/* until a grant has saved up enough to keep its promise */
	uint64_t fit_rate;
	uint64_t fit_deadline_ns;
	char text[PACKET_MAX - 256];	/* lines for the user, with no newline after the last */
};

/* Each returns the length. */
size_t request_format(const struct request *request, char packet[PACKET_MAX]);
size_t reply_format(const struct reply *reply, char packet[PACKET_MAX]);

/* Each returns NULL, or what is wrong. A packet is any bytes. */
const char *request_parse(const char *packet, size_t length, struct request *request);
const char *request_check(const struct request *request);
const char *reply_parse(const char *packet, size_t length, struct reply *reply);
/* "DISKSEQ:START-END,...", as in /proc/cfq_reservations too */
const char *areas_parse(const char *text, struct areas *areas);

/* Sets the error, replaces the text, and returns the error. */
int reply_refuse(struct reply *reply, int error, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
/* Appends to the text, as far as there is room. */
void reply_add(struct reply *reply, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* $IOBWD_SOCKET, or the default */
const char *socket_path(void);
/* False if @path is empty or too long. */
bool socket_address(const char *path, struct sockaddr_un *address);

#endif
