/* SPDX-License-Identifier: GPL-2.0 */
#ifndef QDU_H
#define QDU_H

#include "cli/cli.h"

/* How amounts are printed. */
struct scale {
	uint64_t unit;
	unsigned int human_base;	/* 1000 or 1024 in place of a unit; else 0 */
	char suffix[4];
};

struct options {
	struct diskorder_options walk;
	char **roots;
	size_t root_count;
	struct patterns excludes;
	struct scale scale;
	uint64_t max_depth;
	uint64_t at_least;
	uint64_t at_most;
	char terminator;
	bool all;
	bool apparent;
	bool count_links;
	bool inodes;
	bool one_file_system;
	bool separate_dirs;
	bool total;
};

extern struct options options;

/* A directory, or a file that is printed or may be met twice. Other files are only summed. */
struct node {
	struct node *parent;
	struct node *children;
	struct node *next;
	uint64_t amount;	/* with the files in it that have no node */
	uint64_t below;		/* in its subdirectories; the report works this out */
	dev_t dev;
	ino_t ino;
	uint32_t index;		/* in its directory's listing */
	uint32_t entries;	/* in its own */
	bool is_dir;
	bool may_repeat;
	bool left_out;
	bool du_sorts;		/* its entries by inode, if they are many */
	char name[];
};

/* du goes through a directory in batches, and sorts the large ones by inode. */
#define DU_BATCH	100000
#define DU_SORTS_ABOVE	10000

/* options.c */
void options_parse(int argc, char **argv);

/* amounts.c */
/* Returns NULL, or why @text is refused. */
const char *scale_parse(const char *text, struct scale *scale);
const char *size_parse(const char *text, uint64_t *size);
void amount_print(uint64_t amount, const struct scale *scale);

static inline uint64_t amount_add(uint64_t a, uint64_t b)
{
	return a + b < a ? UINT64_MAX : a + b;
}

/* report.c: prints and frees a root's tree, and returns its total */
uint64_t report_tree(struct node *root);
void report_line(uint64_t amount, const char *name);

#endif
