/* SPDX-License-Identifier: GPL-2.0 */
#ifndef QFIND_H
#define QFIND_H

#include "cli/cli.h"

/* What the expression says about the whole walk, wherever it says so. */
struct settings {
	uint64_t min_depth;
	uint64_t max_depth;
	bool follows_roots;
	bool one_file_system;
	bool prints;		/* else an entry is printed if the expression holds */
	char terminator;
};

extern struct settings settings;

/* An entry, and what the actions have asked for. */
struct subject {
	struct diskorder_entry *entry;
	unsigned int prints;
	bool pruned;
};

struct term {
	bool (*holds)(const struct term *term, struct subject *subject);
	const struct term *left;
	const struct term *right;
	const char *text;
	int variant;		/* from the table of primaries */
	char relation;		/* what the argument starts with: '+', '-', '/' or none */
	uint64_t number;
	uint64_t unit;
	struct timespec time;
};

/* expression.c: @words ends with NULL. Returns NULL if it is empty. */
const struct term *expression_parse(char **words);

/* primaries.c: takes a primary and its argument from *@words */
void primary_parse(struct term *term, char ***words);

#endif
