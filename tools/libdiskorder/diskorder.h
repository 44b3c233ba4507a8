/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Walk directory trees in the order in which they lie on the disk. See diskorder(3).
 *
 * Walks and entries are opaque, and the options carry their own size, so all three
 * can grow. An enum that the library passes to a callback may gain values.
 */
#ifndef DISKORDER_H
#define DISKORDER_H

#include <stddef.h>
#include <stdint.h>
#include <sys/stat.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

struct diskorder;
struct diskorder_entry;

enum diskorder_order {
	DISKORDER_AUTO,		/* TREE_BLOCK where that helps, else no sorting */
	DISKORDER_NONE,		/* a directory at a time, as it is listed */
	DISKORDER_DIR_INODE,	/* a directory at a time, by inode number */
	DISKORDER_TREE_INODE,	/* the whole tree by inode number */
	DISKORDER_DIR_BLOCK,	/* a directory at a time: inodes by number, data by address */
	DISKORDER_TREE_BLOCK,	/* the whole tree: inodes by number, data by address */
};

#define DISKORDER_FOLLOW_ROOTS	(1U << 0)	/* follow symlinks given to diskorder_add() */
#define DISKORDER_FOLLOW_ALL	(1U << 1)	/* follow every symlink */
#define DISKORDER_NAMES_ONLY	(1U << 2)	/* read() wants its turn, but no open file */
#define DISKORDER_NO_PREFETCH	(1U << 3)

#define DISKORDER_MIN_MEMORY		(64U << 10)
#define DISKORDER_DEFAULT_MEMORY	(256U << 20)

enum diskorder_action {
	DISKORDER_SKIP,
	DISKORDER_TAKE,
	DISKORDER_STOP,
};

enum diskorder_problem {
	DISKORDER_CANNOT_STAT,
	DISKORDER_CANNOT_OPEN,
	DISKORDER_CANNOT_LIST,
	DISKORDER_REPLACED,	/* it, or a directory above it, became something else */
	DISKORDER_LOOP,		/* a symlink that was followed leads to an ancestor */
};

enum diskorder_note {
	DISKORDER_NOTE_SOLID_STATE,
	DISKORDER_NOTE_NO_DISK,
	DISKORDER_NOTE_NO_FIEMAP,
};

/* Zero is the default of every member but size. New members go at the end. */
struct diskorder_options {
	uint32_t size;		/* sizeof(struct diskorder_options) */
	uint32_t order;		/* enum diskorder_order */
	uint64_t flags;
	uint64_t memory;	/* bytes of waiting files, past which the walk works in batches */
	void *context;		/* the first argument of each callback */

	/* Each entry, at its inode's turn. TAKE asks for enter() or read(). */
	enum diskorder_action (*visit)(void *context, struct diskorder_entry *entry);
	/* A directory, open, at its turn. TAKE lists it. */
	enum diskorder_action (*enter)(void *context, struct diskorder_entry *entry);
	/* A regular file, open, at its data's turn. */
	enum diskorder_action (*read)(void *context, struct diskorder_entry *entry);
	/* A directory that visit() took, once nothing in it is left. */
	void (*leave)(void *context, struct diskorder_entry *entry);
	/* The entry is left out, and the walk goes on unless this returns STOP. */
	enum diskorder_action (*error)(void *context, struct diskorder_entry *entry,
				       enum diskorder_problem problem, int errnum);
	/* Why a file system is not read by address; at most once for each. */
	void (*note)(void *context, struct diskorder_entry *entry, enum diskorder_note note,
		     const char *text);
};

/* Returns NULL and sets errno on failure. */
struct diskorder *diskorder_new(const struct diskorder_options *options);

/*
 * Both run callbacks, and return 0, or -1 with errno ECANCELED (a callback said STOP) or
 * ENOMEM. @dirfd must stay open until diskorder_finish() or diskorder_free() returns.
 */
int diskorder_add(struct diskorder *walk, int dirfd, const char *path, void *data);
int diskorder_finish(struct diskorder *walk);

void diskorder_free(struct diskorder *walk);

/* The regular files that were taken and still wait for read(), and their size. */
uint64_t diskorder_waiting_files(const struct diskorder *walk);
uint64_t diskorder_waiting_bytes(const struct diskorder *walk);

/* An entry, and all that it returns, is valid until its callback returns. */
const char *diskorder_entry_path(struct diskorder_entry *entry);
const char *diskorder_entry_name(const struct diskorder_entry *entry);
size_t diskorder_entry_depth(const struct diskorder_entry *entry);
/* Its place in its directory's listing, from 0. */
size_t diskorder_entry_index(const struct diskorder_entry *entry);
/* Starts as its directory's data, or as the argument of diskorder_add(). */
void *diskorder_entry_data(const struct diskorder_entry *entry);
void diskorder_entry_set_data(struct diskorder_entry *entry, void *data);

/* These ask the file system only if they must. They call error() if that fails. */
mode_t diskorder_entry_type(struct diskorder_entry *entry);		/* S_IF*, or 0 */
const struct stat *diskorder_entry_stat(struct diskorder_entry *entry);	/* or NULL */
int diskorder_entry_crosses_device(struct diskorder_entry *entry);

/* For the *at() calls, with the entry's name. Both descriptors stay the library's. */
int diskorder_entry_dirfd(struct diskorder_entry *entry);
int diskorder_entry_fd(const struct diskorder_entry *entry);

/* pread(2), which also fetches the pieces of a fragmented file in the order of the disk. */
ssize_t diskorder_entry_pread(struct diskorder_entry *entry, void *buffer, size_t count,
			      uint64_t offset);

#ifdef __cplusplus
}
#endif

#endif
