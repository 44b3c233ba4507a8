// SPDX-License-Identifier: GPL-2.0
/*
 * Decides what to fetch next.
 *
 * A name leads to an inode, and an inode to a directory's names or to a file's data. Each of
 * these three kinds of read waits in a queue of its own, since nothing tells us how an inode
 * number compares with an address:
 *
 *   inodes       C-SCAN by inode number. It merges the sorted listings of directories.
 *   directories  C-SCAN by address, once the inodes run out. This yields more inodes, so the
 *                two take turns, once for each level of the tree.
 *   pieces       File data, sorted by address, once all else is done or memory is full.
 *
 * A directory with no address goes on a stack instead, and is listed straight away, while the
 * head is near its inode. The orders that take a directory at a time use only that stack, and
 * so are depth first, as is a walk that finds all in the caches. Each file system has its own
 * order.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <unistd.h>

#include "internal.h"

#define KNOWN_FLAGS	(DISKORDER_FOLLOW_ROOTS | DISKORDER_FOLLOW_ALL | DISKORDER_NAMES_ONLY | \
			 DISKORDER_NO_PREFETCH)
/* The size of the first published options. It never changes. */
#define FIRST_OPTIONS_SIZE	(offsetof(struct diskorder_options, note) + sizeof(void (*)(void)))
#define MAX_OPTIONS_SIZE	4096
#define MAX_OPEN		256

static bool memory_is_full(const struct diskorder *walk)
{
	return walk->charged >= walk->options.memory;
}

static void stack_directory(struct diskorder *walk, struct dir *dir)
{
	dir->next = *walk->stack_cursor;
	*walk->stack_cursor = dir;
	walk->stack_cursor = &dir->next;
}

static struct dir *unstack_directory(struct diskorder *walk)
{
	struct dir *dir = walk->stack;

	walk->stack = dir->next;
	walk->stack_cursor = &walk->stack;
	return dir;
}

/* @dir is open. */
static bool queue_by_address(struct diskorder *walk, struct dir *dir)
{
	struct extent first;
	uint64_t offset = 0;
	int count;

	/* Depth first keeps fewer directories waiting. */
	if (!dir->fs->maps_dirs || !walk->warmth.cold ||
	    walk->directories.count >= walk->options.memory / DIR_COST)
		return false;
	count = dko_map(dir->fd, &offset, INT32_MAX, &first, 1);
	if (count < 0 && (errno == EOPNOTSUPP || errno == ENOTTY))
		dir->fs->maps_dirs = false;
	return count > 0 && dko_sweep_push(&walk->directories, dir->fs->id, first.address, dir);
}

static void take_directory(struct diskorder_entry *entry)
{
	struct diskorder *walk = entry->walk;
	struct dir *dir = dko_dir_new(entry);

	if (!dir)
		return;
	if (is_base(dir->parent) || (walk->warmth.cold && dir->parent->fs->maps_dirs)) {
		if (!dko_dir_open(dir, entry)) {
			dko_dir_put(walk, dir);
			return;
		}
		if (queue_by_address(walk, dir))
			return;
	}
	stack_directory(walk, dir);
}

static void visit(struct diskorder_entry *entry)
{
	struct diskorder *walk = entry->walk;
	const struct diskorder_options *options = &walk->options;
	mode_t type;

	if (walk->stopped)
		return;
	if (!entry->parent->fs || entry->parent->fs->order != DISKORDER_AUTO)
		dko_warmth_count(&walk->warmth);
	if (options->visit && !dko_obey(walk, options->visit(options->context, entry)))
		return;
	type = diskorder_entry_type(entry);
	if (entry->failed)
		return;
	if (S_ISDIR(type))
		take_directory(entry);
	else if (S_ISREG(type) && options->read)
		dko_take_file(entry);
}

static void visit_next(struct diskorder *walk, struct listing *listing)
{
	struct diskorder_entry entry;

	dko_listing_next(walk, listing, &entry);
	visit(&entry);
}

static void visit_rest(struct diskorder *walk, struct listing *listing)
{
	while (listing->left)
		visit_next(walk, listing);
	dko_dir_put(walk, listing->dir);
	free(listing);
}

/* Puts a listing in the inode sweep, at its next name. Without memory for that, ends it. */
static void queue_listing(struct diskorder *walk, struct listing *listing)
{
	if (!listing->left || !dko_sweep_push(&walk->inodes, listing->dir->fs->id,
					      listing->slots[listing->cursor].ino, listing))
		visit_rest(walk, listing);
}

static void join_sweep(struct diskorder *walk, struct listing *listing)
{
	const struct stop *head = &walk->inodes.head;

	if (head->fs_id == listing->dir->fs->id &&
	    listing->slots[listing->count - 1].ino >= head->position)
		while (listing->slots[listing->cursor].ino < head->position)
			listing->cursor++;
	queue_listing(walk, listing);
}

static void visit_next_inode(struct diskorder *walk)
{
	struct listing *listing = dko_sweep_pop(&walk->inodes);

	visit_next(walk, listing);
	queue_listing(walk, listing);
}

/* Works off all that is charged, and lists nothing new. */
static void end_batch(struct diskorder *walk)
{
	while (walk->inodes.count)
		visit_next_inode(walk);
	dko_read_files(walk);
}

static bool enter(struct dir *dir, struct diskorder_entry *entry)
{
	struct diskorder *walk = entry->walk;
	bool taken;

	if (walk->stopped || !dko_dir_open(dir, entry))
		return false;
	walk->pinned = dir;
	entry->fd = dir->fd;
	if (!walk->options.enter)
		return true;
	taken = dko_obey(walk, walk->options.enter(walk->options.context, entry));
	dir->data = entry->data;
	/* The callback may have read it. */
	lseek(dir->fd, 0, SEEK_SET);
	return taken;
}

static void list_directory(struct diskorder *walk, struct dir *dir)
{
	struct diskorder_entry entry;
	uint32_t seen = 0;
	bool more;

	dko_dir_entry(walk, dir, &entry);
	more = enter(dir, &entry);
	while (more && !walk->stopped) {
		struct listing *listing = dko_list(&entry, dir, &seen, &more);

		if (listing && whole_tree(dir->fs->order) && walk->warmth.cold)
			join_sweep(walk, listing);
		else if (listing)
			visit_rest(walk, listing);
		if (memory_is_full(walk))
			end_batch(walk);
	}
	if (dir->fs && dir->fs->order != DISKORDER_AUTO && !whole_tree(dir->fs->order))
		dko_read_files(walk);
	walk->pinned = NULL;
	dko_dir_put(walk, dir);
}

static void list_stacked(struct diskorder *walk)
{
	while (walk->stack)
		list_directory(walk, unstack_directory(walk));
}

static int status(const struct diskorder *walk)
{
	if (!walk->stopped)
		return 0;
	errno = walk->stopped;
	return -1;
}

int diskorder_add(struct diskorder *walk, int dirfd, const char *path, void *data)
{
	struct dir *base = dko_dir_base(walk, dirfd);
	struct diskorder_entry entry;

	if (!base)
		return status(walk);
	dko_entry_init(&entry, walk, base, path);
	entry.data = data;
	if (!walk->stopped && diskorder_entry_stat(&entry))
		visit(&entry);

	/* Files that were named earlier must not turn up in the middle of a depth-first tree. */
	if (memory_is_full(walk) || (walk->stack && !whole_tree(walk->stack->fs->order)))
		end_batch(walk);
	list_stacked(walk);
	return status(walk);
}

int diskorder_finish(struct diskorder *walk)
{
	while (walk->stack || walk->inodes.count || walk->directories.count) {
		list_stacked(walk);
		if (walk->inodes.count) {
			visit_next_inode(walk);
			continue;
		}
		while (walk->directories.count) {
			list_directory(walk, dko_sweep_pop(&walk->directories));
			list_stacked(walk);
		}
	}
	dko_read_files(walk);
	return status(walk);
}

uint64_t diskorder_waiting_files(const struct diskorder *walk)
{
	return walk->waiting_files;
}

uint64_t diskorder_waiting_bytes(const struct diskorder *walk)
{
	return walk->waiting_bytes;
}

/* Returns an errno. Members that the caller lacks are zero; those that we lack must be. */
static int copy_options(struct diskorder_options *to, const struct diskorder_options *from)
{
	if (!from || from->size < FIRST_OPTIONS_SIZE)
		return EINVAL;
	if (from->size > MAX_OPTIONS_SIZE)
		return E2BIG;
	for (size_t i = sizeof(*to); i < from->size; i++)
		if (((const char *)from)[i])
			return E2BIG;
	memcpy(to, from, MIN(from->size, sizeof(*to)));

	if (!to->memory)
		to->memory = DISKORDER_DEFAULT_MEMORY;
	if (to->order > DISKORDER_TREE_BLOCK || (to->flags & ~(uint64_t)KNOWN_FLAGS) ||
	    to->memory < DISKORDER_MIN_MEMORY)
		return EINVAL;
	return 0;
}

struct diskorder *diskorder_new(const struct diskorder_options *options)
{
	struct diskorder_options copy = { 0 };
	int error = copy_options(&copy, options);
	struct diskorder *walk;
	struct rlimit limit;

	if (error) {
		errno = error;
		return NULL;
	}
	walk = calloc(1, sizeof(*walk));
	if (!walk)
		return NULL;
	walk->options = copy;
	walk->stack_cursor = &walk->stack;
	walk->noatime = O_NOATIME;
	dko_warmth_init(&walk->warmth, copy.order == DISKORDER_AUTO);
	TAILQ_INIT(&walk->open_dirs);

	/* A quarter for directories and a quarter for files leave the caller half. */
	walk->max_open = MAX_OPEN;
	if (!getrlimit(RLIMIT_NOFILE, &limit) && limit.rlim_cur / 4 < MAX_OPEN)
		walk->max_open = MAX(limit.rlim_cur / 4, 1);
	return walk;
}

void diskorder_free(struct diskorder *walk)
{
	if (!walk)
		return;
	walk->stopped = ECANCELED;
	diskorder_finish(walk);

	while (walk->bases) {
		struct dir *base = walk->bases;

		walk->bases = base->next;
		free(base);
	}
	while (walk->filesystems) {
		struct filesystem *fs = walk->filesystems;

		walk->filesystems = fs->next;
		free(fs);
	}
	free(walk->inodes.heap);
	free(walk->directories.heap);
	free(walk->pieces.bytes);
	free(walk->devices.bytes);
	free(walk->slots.bytes);
	free(walk->names.bytes);
	free(walk->path.bytes);
	free(walk);
}
