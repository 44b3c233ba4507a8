/* SPDX-License-Identifier: GPL-2.0 */
/* A table of text. Widths are counted in bytes, so only the last column may go beyond ASCII. */
#ifndef TABLE_H
#define TABLE_H

#include <stdio.h>

#include "kfile.h"

struct column {
	const char *heading;
	enum { LEFT, RIGHT } side;
};

struct table {
	const struct column *columns;
	size_t width;
	struct names cells;
};

struct table table_new(const struct column *columns, size_t count);
/* Fills the next cell, row by row, with a printable copy of @text. */
void table_add(struct table *table, const char *text);
/* Prints it, and frees it. */
void table_finish(FILE *out, struct table *table);

#endif
