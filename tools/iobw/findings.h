/* SPDX-License-Identifier: GPL-2.0 */
/* What iobw has to say about a system, each thing with the command that mends it. */
#ifndef FINDINGS_H
#define FINDINGS_H

#include "kfile.h"
#include "output.h"

/* From least to most grave */
enum severity { NOTE, DOUBT, LIMIT, PROBLEM };

struct finding {
	enum severity severity;
	const char *code;	/* for scripts: iobw(1) lists them */
	char *message;
	char *command;		/* or NULL */
};

struct findings {
	struct finding *at;
	size_t count, capacity;
};

/* Takes over @command, which may be NULL. What has been said already is dropped. */
void findings_add(struct findings *findings, enum severity severity, const char *code,
		  char *command, const char *format, ...) PRINTF(5);
enum severity findings_worst(const struct findings *findings);
void findings_print(FILE *out, const struct findings *findings);
void findings_put_json(json_object *object, const struct findings *findings);
void findings_free(struct findings *findings);

#endif
