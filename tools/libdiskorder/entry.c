// SPDX-License-Identifier: GPL-2.0
/* What a callback can ask about an entry. Nothing is fetched before it is asked for. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>

#include "internal.h"

void dko_entry_init(struct diskorder_entry *entry, struct diskorder *walk, struct dir *parent,
		    const char *name)
{
	memset(entry, 0, offsetof(struct diskorder_entry, stat));
	entry->walk = walk;
	entry->parent = parent;
	entry->name = name;
	entry->data = parent->data;
	entry->fd = -1;
}

bool dko_follows(const struct diskorder *walk, const struct dir *parent)
{
	return walk->options.flags &
	       (DISKORDER_FOLLOW_ALL | (is_base(parent) ? DISKORDER_FOLLOW_ROOTS : 0));
}

/* Returns whether to go on with the entry that the callback was given. */
bool dko_obey(struct diskorder *walk, enum diskorder_action action)
{
	if (action == DISKORDER_STOP && !walk->stopped)
		walk->stopped = ECANCELED;
	return action == DISKORDER_TAKE && !walk->stopped;
}

void dko_report(struct diskorder_entry *entry, enum diskorder_problem problem, int errnum)
{
	struct diskorder *walk = entry->walk;

	if (entry->failed)
		return;
	entry->failed = true;
	if (errnum == ESTALE)
		problem = DISKORDER_REPLACED;
	if (walk->options.error && !walk->stopped)
		dko_obey(walk, walk->options.error(walk->options.context, entry, problem, errnum));
}

const char *diskorder_entry_path(struct diskorder_entry *entry)
{
	struct diskorder *walk = entry->walk;
	char *path = walk->path.bytes;

	if (is_base(entry->parent))
		return entry->name;
	for (const struct dir *dir = entry->parent; !is_base(dir) && dir != walk->path_of;
	     dir = dir->parent) {
		size_t start = dir->parent->prefix_len;

		memcpy(path + start, dir->name, strlen(dir->name));
		path[dir->prefix_len - 1] = '/';
	}
	walk->path_of = entry->parent;
	memcpy(path + entry->parent->prefix_len, entry->name, strlen(entry->name) + 1);
	return path;
}

const char *diskorder_entry_name(const struct diskorder_entry *entry)
{
	return entry->name;
}

size_t diskorder_entry_depth(const struct diskorder_entry *entry)
{
	return entry->parent->child_depth;
}

size_t diskorder_entry_index(const struct diskorder_entry *entry)
{
	return entry->index;
}

void *diskorder_entry_data(const struct diskorder_entry *entry)
{
	return entry->data;
}

void diskorder_entry_set_data(struct diskorder_entry *entry, void *data)
{
	entry->data = data;
}

int diskorder_entry_dirfd(struct diskorder_entry *entry)
{
	return dko_dir_fd(entry->walk, entry->parent);
}

int diskorder_entry_fd(const struct diskorder_entry *entry)
{
	return entry->fd;
}

static int fetch_stat(struct diskorder_entry *entry)
{
	int dirfd;

	if (entry->fd >= 0)
		return fstat(entry->fd, &entry->stat);
	dirfd = diskorder_entry_dirfd(entry);
	if (dirfd == -1)
		return -1;
	if (dko_follows(entry->walk, entry->parent)) {
		if (!fstatat(dirfd, entry->name, &entry->stat, 0))
			return 0;
		/* A dangling symlink stands for itself. */
		if (errno != ENOENT)
			return -1;
	}
	return fstatat(dirfd, entry->name, &entry->stat, AT_SYMLINK_NOFOLLOW);
}

const struct stat *diskorder_entry_stat(struct diskorder_entry *entry)
{
	if (!entry->has_stat) {
		if (entry->failed)
			return NULL;
		if (fetch_stat(entry)) {
			dko_report(entry, DISKORDER_CANNOT_STAT, errno);
			return NULL;
		}
		entry->has_stat = true;
		entry->type = entry->stat.st_mode & S_IFMT;
	}
	return &entry->stat;
}

mode_t diskorder_entry_type(struct diskorder_entry *entry)
{
	if (!entry->type)
		diskorder_entry_stat(entry);
	return entry->type;
}

int diskorder_entry_crosses_device(struct diskorder_entry *entry)
{
	const struct stat *stat = is_base(entry->parent) ? NULL : diskorder_entry_stat(entry);

	return stat && stat->st_dev != entry->parent->dev;
}
