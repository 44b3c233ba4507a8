/* SPDX-License-Identifier: GPL-2.0 */
#ifndef OPTIONS_H
#define OPTIONS_H

#include <stdbool.h>

#include "protocol.h"

struct options {
	bool set;		/* a priority was asked for */
	bool bad_value;		/* but cannot be set, and the user has been told why */
	bool ignore_failure;
	bool reset_on_fork;
	int class;
	int level;
	struct request request;	/* in the bw class */

	int which;		/* IOPRIO_WHO_*, or 0 without -p, -P and -u */
	int first_id;
	char **operands;	/* more ids, or else the command; ends with NULL */
};

/* These exit on a usage error. */
void parse_options(int argc, char **argv, struct options *options);
int parse_id(int which, const char *text);

const char *class_name(int class);

#endif
