// SPDX-License-Identifier: GPL-2.0
/*
 * Goes through the finished tree in du's order. A file with several names counts where du meets
 * it first, so that order decides the figures as well as the lines.
 */
#include <stdlib.h>
#include <string.h>

#include "qdu.h"

static struct inode_map counted;
static char *path;
static size_t path_length, path_capacity;

void report_line(uint64_t amount, const char *name)
{
	amount_print(amount, &options.scale);
	putchar('\t');
	cli_put_path(name, options.terminator);
}

static int compare(uint64_t a, uint64_t b)
{
	return (a > b) - (a < b);
}

static int compare_siblings(const void *left, const void *right)
{
	const struct node *a = *(struct node * const *)left, *b = *(struct node * const *)right;
	uint32_t batch = a->index / DU_BATCH;

	if (a->parent->du_sorts && batch == b->index / DU_BATCH && a->ino != b->ino &&
	    a->parent->entries - batch * DU_BATCH > DU_SORTS_ABOVE)
		return compare(a->ino, b->ino);
	return compare(a->index, b->index);
}

static void sort_children(struct node *dir)
{
	struct node **sorted;
	size_t count = 0;

	for (const struct node *child = dir->children; child; child = child->next)
		count++;
	if (count < 2)
		return;
	sorted = cli_must(calloc(count, sizeof(struct node *)));
	for (size_t i = 0; i < count; i++, dir->children = dir->children->next)
		sorted[i] = dir->children;
	qsort(sorted, count, sizeof(struct node *), compare_siblings);
	while (count--) {
		sorted[count]->next = dir->children;
		dir->children = sorted[count];
	}
	free(sorted);
}

/* Only a root's name can end in a slash. */
static size_t added_length(const struct node *node)
{
	const struct node *parent = node->parent;

	return strlen(node->name) + (parent && parent->name[strlen(parent->name) - 1] != '/');
}

static void arrive(struct node *node)
{
	size_t start = path_length, size = strlen(node->name) + 1;

	path_length += added_length(node);
	if (path_length >= path_capacity) {
		path_capacity = 2 * path_length + 1;
		path = cli_must(realloc(path, path_capacity));
	}
	path[start] = '/';
	memcpy(path + path_length + 1 - size, node->name, size);

	if ((node->parent && node->parent->left_out) ||
	    (!node->left_out && node->may_repeat &&
	     !inode_map_add(&counted, node->dev, node->ino, &counted)))
		node->left_out = true;
	else
		sort_children(node);
}

/* Returns all that the node comes to. */
static uint64_t depart(const struct node *node, size_t depth)
{
	uint64_t total = amount_add(node->amount, node->below);
	uint64_t shown = options.separate_dirs ? node->amount : total;

	path[path_length] = '\0';
	path_length -= added_length(node);
	if (node->left_out)
		return 0;
	if ((!depth || node->is_dir || options.all) && depth <= options.max_depth &&
	    shown >= options.at_least && shown <= options.at_most)
		report_line(shown, path);
	return total;
}

/* Without recursion, since depth has no limit. */
uint64_t report_tree(struct node *root)
{
	struct node *node = root;
	size_t depth = 0;

	arrive(root);
	for (;;) {
		struct node *child = node->children, *parent = node->parent;
		uint64_t total;

		if (child) {
			node->children = child->next;
			node = child;
			depth++;
			arrive(node);
			continue;
		}
		total = depart(node, depth--);
		if (parent && node->is_dir)
			parent->below = amount_add(parent->below, total);
		else if (parent)
			parent->amount = amount_add(parent->amount, total);
		free(node);
		if (!parent)
			return total;
		node = parent;
	}
}
