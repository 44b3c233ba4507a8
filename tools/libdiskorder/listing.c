// SPDX-License-Identifier: GPL-2.0
/* Reads a directory into listings: one, unless it is too large for the memory cap. */
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "internal.h"

#define GETDENTS_BYTES	32768
/* Keeps the offsets of names within 32 bits. */
#define MAX_NAME_BYTES	(1U << 30)

static uint64_t cost(size_t count, size_t name_bytes)
{
	return (uint64_t)count * FILE_COST + name_bytes;
}

static bool is_dot(const char *name)
{
	return name[0] == '.' && (!name[1] || (name[1] == '.' && !name[2]));
}

static bool collect(struct diskorder *walk, const struct dirent64 *dirent, uint32_t index)
{
	size_t size = MIN(strlen(dirent->d_name) + 1, PATH_MAX);
	char *name = dko_append(walk, &walk->names, 1 + size);
	struct slot *slot = name ? dko_append(walk, &walk->slots, sizeof(*slot)) : NULL;

	if (!slot)
		return false;
	*name++ = dirent->d_type;
	memcpy(name, dirent->d_name, size - 1);
	name[size - 1] = '\0';
	*slot = (struct slot){ dirent->d_ino, name - walk->names.bytes, index };
	return true;
}

/* Returns whether the directory may hold more. */
static bool collect_some(struct diskorder_entry *entry, int fd, uint32_t *seen)
{
	char bytes[GETDENTS_BYTES] __attribute__((aligned(8)));
	ssize_t length = getdents64(fd, bytes, sizeof(bytes));
	const struct dirent64 *dirent;

	/* ENOENT is how a directory that has been removed ends. */
	if (length < 0 && errno != ENOENT)
		dko_report(entry, DISKORDER_CANNOT_LIST, errno);
	for (ssize_t at = 0; at < length; at += dirent->d_reclen) {
		dirent = (const struct dirent64 *)(bytes + at);
		if (dirent->d_name[0] && !is_dot(dirent->d_name) &&
		    !collect(entry->walk, dirent, (*seen)++))
			return false;
	}
	return length > 0;
}

static int compare_slots(const void *a, const void *b)
{
	return compare_u64(((const struct slot *)a)->ino, ((const struct slot *)b)->ino);
}

/* Most directories are small, and there qsort()'s overhead shows on a warm cache. */
static void sort_slots(struct slot *slots, size_t count)
{
	if (count > 48) {
		qsort(slots, count, sizeof(*slots), compare_slots);
		return;
	}
	for (size_t i = 1; i < count; i++) {
		struct slot slot = slots[i];
		size_t at;

		for (at = i; at && slots[at - 1].ino > slot.ino; at--)
			slots[at] = slots[at - 1];
		slots[at] = slot;
	}
}

/*
 * The next listing of @dir, which is open and which @entry stands for, or NULL if there is
 * none. @seen counts the names so far.
 */
struct listing *dko_list(struct diskorder_entry *entry, struct dir *dir, uint32_t *seen,
			 bool *more)
{
	struct diskorder *walk = entry->walk;
	bool sorted = dir->fs->order != DISKORDER_AUTO && dir->fs->order != DISKORDER_NONE;
	struct listing *listing;
	size_t count;

	walk->slots.used = 0;
	walk->names.used = 0;
	do {
		*more = collect_some(entry, dir->fd, seen);
		count = walk->slots.used / sizeof(struct slot);
	} while (*more && sorted && walk->names.used < MAX_NAME_BYTES &&
		 walk->charged + cost(count, walk->names.used) < walk->options.memory);
	if (!count || walk->stopped)
		return NULL;

	listing = dko_alloc(walk, sizeof(*listing) + walk->slots.used + walk->names.used);
	if (!listing)
		return NULL;
	*listing = (struct listing){ dir, (char *)&listing->slots[count], count, count, 0 };
	memcpy(listing->slots, walk->slots.bytes, walk->slots.used);
	memcpy(listing->names, walk->names.bytes, walk->names.used);
	if (sorted)
		sort_slots(listing->slots, count);
	walk->charged += cost(count, walk->names.used);
	dir->refs++;
	return listing;
}

void dko_listing_next(struct diskorder *walk, struct listing *listing,
		      struct diskorder_entry *entry)
{
	const struct slot *slot = &listing->slots[listing->cursor];
	const char *name = listing->names + slot->name;

	dko_entry_init(entry, walk, listing->dir, name);
	entry->ino = slot->ino;
	entry->index = slot->index;
	if (name[-1] != DT_LNK || !dko_follows(walk, listing->dir))
		entry->type = DTTOIF(name[-1]);

	walk->charged -= cost(1, strlen(name) + 2);
	listing->left--;
	if (++listing->cursor == listing->count)
		listing->cursor = 0;
}
