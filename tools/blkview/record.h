/* SPDX-License-Identifier: GPL-2.0 */
/* Tracing a disk while a command runs. */
#ifndef RECORD_H
#define RECORD_H

#include "trace.h"

struct recording {
	const char *device;	/* a path, or a name in /dev */
	char **command;
	const char *save_as;	/* a base name for blktrace's files, or NULL */
	int status;		/* result: the command's, as a shell would report it */
	bool save_failed;	/* result */
};

/* Adds the events to @trace. Returns false, having said why, if the command was not run. */
bool record(struct recording *recording, struct trace *trace);

#endif
