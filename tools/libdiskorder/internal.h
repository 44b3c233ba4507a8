/* SPDX-License-Identifier: GPL-2.0 */
/* What the files of libdiskorder share. walk.c explains the design. */
#ifndef DISKORDER_INTERNAL_H
#define DISKORDER_INTERNAL_H

#include <stdbool.h>
#include <sys/queue.h>

#include "diskorder.h"

/* What a waiting directory costs, with a name and some data of the caller's. */
#define DIR_COST	512
/* What a waiting file costs beyond its name: its record, and its queue item while sorting. */
#define FILE_COST	160

/* Whether the tree comes from the disk or from the caches. */
struct warmth {
	bool automatic;			/* else it is always cold */
	bool cold;
	bool counts_blocks;
	bool wants_probe;
	long reads;			/* at the last look */
	uint32_t countdown;		/* entries until the next */
	uint32_t cold_gap;
	uint64_t warm_entries;		/* in a row */
};

struct filesystem {
	struct filesystem *next;
	uint32_t id;			/* sweeps finish one file system before the next */
	unsigned char uuid[16];		/* btrfs only */
	enum diskorder_order order;	/* AUTO here means: no queue at all */
	bool maps_files;
	bool maps_dirs;
};

/* Lives as long as anything below it waits. A root's parent is a nameless "base". */
struct dir {
	struct dir *parent;
	struct dir *next;		/* on the stack, or among the bases */
	struct dir *toward;		/* the way down, while a path is reopened */
	TAILQ_ENTRY(dir) lru;
	struct filesystem *fs;		/* NULL until it is first opened */
	void *data;
	dev_t dev;
	ino_t ino;
	size_t refs;
	size_t prefix_len;		/* of its path, with the closing slash */
	uint32_t child_depth;
	uint32_t index;
	int fd;
	char name[];
};

struct diskorder_entry {
	struct diskorder *walk;
	struct dir *parent;
	const char *name;
	void *data;
	uint64_t ino;
	uint64_t prefetched;		/* diskorder_entry_pread() has looked this far */
	uint32_t index;
	mode_t type;			/* 0 while unknown */
	int fd;
	bool has_stat;
	bool failed;
	struct stat stat;
};

struct stop {
	uint32_t round;
	uint32_t fs_id;
	uint64_t position;
	void *item;
};

/* A C-SCAN queue: what is added behind the head waits for the next round. */
struct sweep {
	struct stop *heap;
	size_t count;
	size_t capacity;
	struct stop head;
};

/* Names from one directory, in the order in which to visit them. */
struct listing {
	struct dir *dir;
	char *names;		/* each follows a byte that holds its d_type */
	uint32_t count;
	uint32_t left;
	uint32_t cursor;	/* wraps, when the sweep joined in the middle */
	struct slot {
		uint64_t ino;
		uint32_t name;
		uint32_t index;
	} slots[];
};

struct buffer {
	char *bytes;
	size_t used;
	size_t capacity;
};

struct extent {
	uint64_t offset;
	uint64_t address;
	uint64_t length;
};

struct diskorder {
	struct diskorder_options options;
	int stopped;			/* an errno; from then on, queues are only emptied */

	struct dir *stack;		/* directories to list next */
	struct dir **stack_cursor;	/* siblings go in here, to keep their order */
	struct sweep inodes;		/* of struct listing */
	struct sweep directories;	/* of struct dir, by address */
	struct buffer pieces;		/* of struct piece: file data */
	uint64_t charged;		/* against options.memory */
	uint64_t split_bytes;		/* of queued files that are read in several pieces */
	uint64_t waiting_files;
	uint64_t waiting_bytes;
	struct warmth warmth;

	struct dir *bases;
	TAILQ_HEAD(, dir) open_dirs;	/* least recently used first */
	struct dir *pinned;		/* is being listed */
	unsigned int open_count;
	unsigned int max_open;		/* for directories, and again for prefetched files */
	int noatime;			/* O_NOATIME, until it is refused */

	struct filesystem *filesystems;
	struct buffer devices;		/* of struct device */
	struct buffer slots;		/* these two collect a listing */
	struct buffer names;
	struct buffer path;
	const struct dir *path_of;	/* whose prefix is in path */
};

static inline bool by_address(enum diskorder_order order)
{
	return order == DISKORDER_DIR_BLOCK || order == DISKORDER_TREE_BLOCK;
}

static inline bool whole_tree(enum diskorder_order order)
{
	return order == DISKORDER_TREE_INODE || order == DISKORDER_TREE_BLOCK;
}

static inline bool is_base(const struct dir *dir)
{
	return !dir->parent;
}

static inline int compare_u64(uint64_t a, uint64_t b)
{
	return (a > b) - (a < b);
}

/* memory.c: on failure these stop the walk and return NULL or false */
void *dko_alloc(struct diskorder *walk, size_t size);
bool dko_reserve(struct diskorder *walk, struct buffer *buffer, size_t capacity);
void *dko_append(struct diskorder *walk, struct buffer *buffer, size_t size);

/* sweep.c */
bool dko_sweep_push(struct sweep *sweep, uint32_t fs_id, uint64_t position, void *item);
void *dko_sweep_pop(struct sweep *sweep);

/* dir.c */
struct dir *dko_dir_base(struct diskorder *walk, int fd);
struct dir *dko_dir_new(const struct diskorder_entry *entry);
void dko_dir_put(struct diskorder *walk, struct dir *dir);
void dko_dir_entry(struct diskorder *walk, struct dir *dir, struct diskorder_entry *entry);
bool dko_dir_open(struct dir *dir, struct diskorder_entry *entry);
int dko_dir_fd(struct diskorder *walk, struct dir *dir);
int dko_open_in(struct diskorder *walk, struct dir *parent, const char *name, int flags);

/* entry.c */
void dko_entry_init(struct diskorder_entry *entry, struct diskorder *walk, struct dir *parent,
		    const char *name);
bool dko_follows(const struct diskorder *walk, const struct dir *parent);
bool dko_obey(struct diskorder *walk, enum diskorder_action action);
void dko_report(struct diskorder_entry *entry, enum diskorder_problem problem, int errnum);

/* listing.c */
struct listing *dko_list(struct diskorder_entry *entry, struct dir *dir, uint32_t *seen,
			 bool *more);
void dko_listing_next(struct diskorder *walk, struct listing *listing,
		      struct diskorder_entry *entry);

/* filesystem.c */
struct filesystem *dko_filesystem(struct diskorder_entry *entry, int fd, dev_t dev);
void dko_lacks_fiemap(struct diskorder_entry *entry, struct filesystem *fs);

/* rotational.c */
bool dko_device_rotates(dev_t dev);
bool dko_btrfs_rotates(const unsigned char uuid[16]);

/* extents.c */
int dko_map(int fd, uint64_t *offset, uint64_t end, struct extent *extents, unsigned int max);
void dko_prefetch(int fd, uint64_t offset, uint64_t length);

/* warmth.c */
void dko_warmth_init(struct warmth *warmth, bool automatic);
void dko_warmth_count(struct warmth *warmth);
void dko_warmth_probe(struct warmth *warmth, int fd, uint64_t size);

/* data.c */
void dko_take_file(struct diskorder_entry *entry);
void dko_read_files(struct diskorder *walk);

#endif
