// SPDX-License-Identifier: GPL-2.0
/*
 * Directories, and a bounded cache of their descriptors.
 *
 * Nothing below a root is ever opened by a path. A directory that fell out of the cache is
 * reopened a name at a time from its nearest open ancestor, without following symlinks, and
 * must still be the same inode. So depth is not limited, and a directory that is swapped for
 * a symlink leads nowhere.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "internal.h"

struct dir *dko_dir_base(struct diskorder *walk, int fd)
{
	struct dir *base = walk->bases;

	if (base && base->fd == fd)
		return base;
	base = dko_alloc(walk, sizeof(*base));
	if (base) {
		*base = (struct dir){ .next = walk->bases, .refs = 1, .fd = fd };
		walk->bases = base;
	}
	return base;
}

struct dir *dko_dir_new(const struct diskorder_entry *entry)
{
	struct dir *parent = entry->parent, *dir;
	size_t length = strlen(entry->name);
	size_t prefix_len = parent->prefix_len + length + (entry->name[length - 1] != '/');

	/* Room for any child's name, so that diskorder_entry_path() cannot fail. */
	if (!dko_reserve(entry->walk, &entry->walk->path, prefix_len + PATH_MAX))
		return NULL;
	dir = dko_alloc(entry->walk, sizeof(*dir) + length + 1);
	if (!dir)
		return NULL;
	*dir = (struct dir){
		.parent = parent,
		.data = entry->data,
		.refs = 1,
		.prefix_len = prefix_len,
		.child_depth = parent->child_depth + 1,
		.index = entry->index,
		.fd = -1,
	};
	memcpy(dir->name, entry->name, length + 1);
	parent->refs++;
	return dir;
}

void dko_dir_entry(struct diskorder *walk, struct dir *dir, struct diskorder_entry *entry)
{
	dko_entry_init(entry, walk, dir->parent, dir->name);
	entry->type = S_IFDIR;
	entry->data = dir->data;
	entry->index = dir->index;
}

static void close_dir(struct diskorder *walk, struct dir *dir)
{
	TAILQ_REMOVE(&walk->open_dirs, dir, lru);
	walk->open_count--;
	close(dir->fd);
	dir->fd = -1;
}

void dko_dir_put(struct diskorder *walk, struct dir *dir)
{
	while (!--dir->refs) {
		struct dir *parent = dir->parent;

		if (walk->options.leave) {
			struct diskorder_entry entry;

			dko_dir_entry(walk, dir, &entry);
			walk->options.leave(walk->options.context, &entry);
		}
		if (dir->fd >= 0)
			close_dir(walk, dir);
		if (walk->path_of == dir)
			walk->path_of = NULL;
		free(dir);
		dir = parent;
	}
}

static bool close_oldest(struct diskorder *walk, const struct dir *keep)
{
	struct dir *dir;

	TAILQ_FOREACH(dir, &walk->open_dirs, lru) {
		if (dir != keep && dir != walk->pinned) {
			close_dir(walk, dir);
			return true;
		}
	}
	return false;
}

/* @parent is open. Fails with ESTALE if @name is no longer what it was listed as. */
static int open_child(struct diskorder *walk, struct dir *parent, const char *name, int flags)
{
	if (!dko_follows(walk, parent))
		flags |= O_NOFOLLOW;
	/* It may have become a FIFO or a terminal. */
	flags |= O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY;

	for (;;) {
		/* Writing access times back would pull the head away from the sweep. */
		int fd = openat(parent->fd, name, flags | walk->noatime);

		if (fd >= 0)
			return fd;
		if (errno == EPERM && walk->noatime) {
			walk->noatime = 0;
		} else if ((errno == EMFILE || errno == ENFILE) && close_oldest(walk, parent)) {
			walk->max_open = walk->open_count / 2 + 1;
		} else if (errno != EINTR) {
			if (errno == ENOTDIR || (errno == ELOOP && (flags & O_NOFOLLOW)))
				errno = ESTALE;
			return -1;
		}
	}
}

/* The parent is open. */
static bool open_dir(struct diskorder *walk, struct dir *dir, struct stat *stat)
{
	int fd, error = 0;

	while (walk->open_count >= walk->max_open && close_oldest(walk, dir->parent))
		;
	fd = open_child(walk, dir->parent, dir->name, O_DIRECTORY);
	if (fd < 0)
		return false;
	if (fstat(fd, stat))
		error = errno;
	else if (dir->fs && (stat->st_dev != dir->dev || stat->st_ino != dir->ino))
		error = ESTALE;
	if (error) {
		close(fd);
		errno = error;
		return false;
	}
	dir->fd = fd;
	TAILQ_INSERT_TAIL(&walk->open_dirs, dir, lru);
	walk->open_count++;
	return true;
}

/* Returns -1 on failure; AT_FDCWD is negative too. */
int dko_dir_fd(struct diskorder *walk, struct dir *dir)
{
	struct dir *at;
	struct stat stat;

	for (at = dir; at->fd == -1 && !is_base(at); at = at->parent)
		at->parent->toward = at;
	if (!is_base(at) && TAILQ_NEXT(at, lru)) {
		TAILQ_REMOVE(&walk->open_dirs, at, lru);
		TAILQ_INSERT_TAIL(&walk->open_dirs, at, lru);
	}
	while (at != dir) {
		at = at->toward;
		if (!open_dir(walk, at, &stat))
			return -1;
	}
	return dir->fd;
}

int dko_open_in(struct diskorder *walk, struct dir *parent, const char *name, int flags)
{
	return dko_dir_fd(walk, parent) == -1 ? -1 : open_child(walk, parent, name, flags);
}

static bool is_own_ancestor(const struct dir *dir)
{
	for (const struct dir *at = dir->parent; !is_base(at); at = at->parent)
		if (at->dev == dir->dev && at->ino == dir->ino)
			return true;
	return false;
}

/* Opens @dir, which @entry stands for, or reports why not. */
bool dko_dir_open(struct dir *dir, struct diskorder_entry *entry)
{
	struct diskorder *walk = entry->walk;

	if (dir->fd < 0) {
		if (dko_dir_fd(walk, dir->parent) == -1 || !open_dir(walk, dir, &entry->stat)) {
			dko_report(entry, DISKORDER_CANNOT_OPEN, errno);
			return false;
		}
		entry->has_stat = true;
	}
	if (dir->fs)
		return true;

	dir->dev = entry->stat.st_dev;
	dir->ino = entry->stat.st_ino;
	if ((walk->options.flags & DISKORDER_FOLLOW_ALL) && is_own_ancestor(dir)) {
		dko_report(entry, DISKORDER_LOOP, ELOOP);
		return false;
	}
	if (!is_base(dir->parent) && dir->dev == dir->parent->dev)
		dir->fs = dir->parent->fs;
	else
		dir->fs = dko_filesystem(entry, dir->fd, dir->dev);
	return dir->fs;
}
