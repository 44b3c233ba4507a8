// SPDX-License-Identifier: GPL-2.0
/*
 * Places directories' members so that an interleaved archive restores exactly.
 *
 * bsdtar takes a directory's mode from the member that creates it, so that member comes before
 * all that the directory holds, and tells the truth. GNU tar keeps a stack of directories, and
 * sets a directory's mode and time as soon as a member lies outside it. We follow that stack,
 * and repeat a directory's member where GNU tar would otherwise go wrong:
 *
 *  - before leaving an unfinished read-only directory, with a mode that lets its owner in;
 *  - when a directory is finished, if it was left and then added to, or its mode was widened;
 *  - before a symlink that points up or to the root. GNU tar makes those last of all, and
 *    waits with the directory's mode and time only if it is on the stack.
 *
 * A depth-first walk needs none of these, and gives an ordinary archive.
 */
#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "qtar.h"

struct directory {
	struct directory *parent;
	struct directory *below;	/* on the stack */
	struct attributes *attributes;
	struct timespec mtime;
	uid_t uid;
	gid_t gid;
	mode_t mode;		/* 0 until it is described */
	size_t start;		/* of the tail in the member's name; 0 for a root */
	size_t length;		/* of that name, with its closing slash */
	bool written;
	bool stacked;
	bool widened;		/* in its last member */
	bool stale;		/* added to since GNU tar set its time */
	char tail[];
};

static struct directory *top;
/* The roots that are not entered, as a tsearch(3) tree. */
static void *kept;

struct directory *directory_new(struct directory *parent, const char *name)
{
	size_t start = parent ? parent->length : 0, size = strlen(name + start);
	struct directory *directory = cli_must(calloc(1, sizeof(*directory) + size + 2));

	memcpy(directory->tail, name + start, size + 1);
	if (size && name[start + size - 1] != '/')
		directory->tail[size++] = '/';
	directory->parent = parent;
	directory->start = start;
	directory->length = start + size;
	return directory;
}

void directory_describe(struct directory *directory, struct diskorder_entry *entry)
{
	const struct stat *stat = diskorder_entry_stat(entry);

	if (!stat)
		return;
	directory->mode = stat->st_mode;
	directory->mtime = stat->st_mtim;
	directory->uid = stat->st_uid;
	directory->gid = stat->st_gid;
	directory->attributes = attributes_read(entry);
}

static bool shuts_owner_out(const struct directory *directory)
{
	return (directory->mode & S_IRWXU) != S_IRWXU;
}

static void write_member(struct directory *directory, bool widen)
{
	char *name = cli_must(calloc(directory->length + 1, 1));
	const struct stat stat = {
		.st_mode = directory->mode | (widen ? S_IRWXU : 0),
		.st_mtim = directory->mtime,
		.st_uid = directory->uid,
		.st_gid = directory->gid,
	};

	for (const struct directory *at = directory; at; at = at->start ? at->parent : NULL)
		memcpy(name + at->start, at->tail, at->length - at->start);
	member_write(&(struct member){
		.name = *name ? name : "./",
		.stat = &stat,
		.attributes = directory->attributes,
		.repeated = directory->written,
	});
	free(name);
	directory->written = true;
	directory->widened = widen;
	directory->stale = false;
}

/* A root whose whole name was stripped is no prefix of its members. */
static bool holds(const struct directory *outer, const struct directory *inner)
{
	while (inner && inner->length > outer->length)
		inner = inner->parent;
	return inner == outer && outer->length;
}

/* The next member lies in @directory, or outside all if that is NULL. */
static void move_to(const struct directory *directory)
{
	for (; top && !holds(top, directory); top = top->below) {
		if (shuts_owner_out(top) && !top->widened)
			write_member(top, true);
		top->stacked = false;
	}
}

static void push(struct directory *directory, bool widen)
{
	move_to(directory->stacked ? directory : directory->parent);
	if (!directory->written && directory->parent && !directory->parent->stacked)
		directory->parent->stale = true;
	write_member(directory, widen);
	if (!directory->stacked) {
		directory->below = top;
		directory->stacked = true;
		top = directory;
	}
}

/* Children sort before their parents. */
static int compare_roots(const void *a, const void *b)
{
	return strcmp(((const struct directory *)b)->tail, ((const struct directory *)a)->tail);
}

/* The innermost kept root above @name. */
static struct directory *kept_above(const char *name)
{
	struct directory *key, **found = NULL;

	if (!kept || !*name)
		return NULL;
	key = directory_new(NULL, name);
	for (size_t end = key->length - 1; end && !found; end--) {
		if (key->tail[end - 1] == '/') {
			key->tail[end] = '\0';
			found = tfind(key, &kept, compare_roots);
		}
	}
	free(key);
	return found ? *found : NULL;
}

/* Members wait until they are needed: a directory whose files lie together is never left. */
static void write_with_ancestors(struct directory *directory)
{
	struct directory *waiting = NULL;

	for (; directory && !directory->written; directory = directory->parent) {
		directory->below = waiting;
		waiting = directory;
	}
	if (waiting && !waiting->parent)
		waiting->parent = kept_above(waiting->tail);
	while (waiting) {
		directory = waiting;
		waiting = directory->below;
		push(directory, false);
	}
}

static bool is_made_last(const char *target)
{
	return target && (*target == '/' || strstr(target, ".."));
}

void directory_write_in(struct directory *parent, const struct member *member)
{
	if (!parent)
		parent = kept_above(member->name);
	write_with_ancestors(parent);
	if (parent && !parent->stacked && is_made_last(member->symlink))
		push(parent, shuts_owner_out(parent));
	move_to(parent);
	if (parent && !parent->stacked)
		parent->stale = true;
	member_write(member);
}

static void settle(struct directory *directory)
{
	write_with_ancestors(directory);
	if (directory->stale || directory->widened)
		push(directory, false);
	if (directory->stacked) {
		move_to(directory);
		if (directory->stacked)
			top = directory->below;
		directory->stacked = false;
	}
}

static void discard(void *directory)
{
	free(((struct directory *)directory)->attributes);
	free(directory);
}

void directory_finish(struct directory *directory)
{
	if (directory->mode)
		settle(directory);
	discard(directory);
}

void directory_keep(struct directory *directory)
{
	struct directory **found = cli_must(tsearch(directory, &kept, compare_roots));

	if (*found == directory)
		write_with_ancestors(directory);
	else
		discard(directory);
}

static void settle_kept(const void *node, VISIT when, int depth)
{
	(void)depth;
	if (when == postorder || when == leaf)
		settle(*(struct directory * const *)node);
}

void directories_end(void)
{
	/* Nothing more goes in those that are still stacked, so leaving them needs no care. */
	for (; top; top = top->below)
		top->stacked = false;
	twalk(kept, settle_kept);
	tdestroy(kept, discard);
}
