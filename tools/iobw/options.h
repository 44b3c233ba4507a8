/* SPDX-License-Identifier: GPL-2.0 */
/* The command line, and the commands that it can name. */
#ifndef OPTIONS_H
#define OPTIONS_H

#include <stdbool.h>
#include <stdint.h>

enum { EXIT_WILL_NOT_HOLD = 1, EXIT_TROUBLE = 2, EXIT_CANNOT_TELL = 3 };

/* What was not typed is zero, except for the interval. */
struct options {
	bool json;
	uint64_t interval_ns;
	int count;
	uint64_t rate;
	int pid;
	const char *cgroup;
	uint64_t span;
	const char *svg;
	const char *path, *file;
};

/* Each returns the exit status. */
int run_status(const struct options *options);
int run_top(const struct options *options);
int run_check(const struct options *options);
int run_map_save(const struct options *options);
int run_map_load(const struct options *options);
int run_map_show(const struct options *options);

#endif
