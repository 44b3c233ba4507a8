/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A file system on layers of block drivers, on private desktop disks under cfq.
 * One exists at a time. As in nullb.h, an error ends the test, and the stack is
 * taken down when that exits.
 */
#ifndef SELFTESTS_BLOCK_STACK_H
#define SELFTESTS_BLOCK_STACK_H

#include "load.h"
#include "nullb.h"

#define STACK_MAX_LAYERS	4
/* The stack keeps to this much of the start of each disk. */
#define STACK_SIZE		(4 * LOAD_GIB)

enum stack_layer {
	STACK_PARTITION = 1,	/* only at the bottom */
	STACK_RAID1,		/* likewise; of two disks, with a write-intent bitmap */
	STACK_RAID1_BEHIND,	/* the same, with write-behind to the second */
	STACK_LINEAR,
	STACK_CRYPT,		/* with the null cipher, which is quick to emulate */
	STACK_CRYPT_AES,
	STACK_LOOP,		/* with direct I/O, on a file in ext4 */
	STACK_LOOP_BUFFERED,
};

struct stack {
	const char *name;			/* for messages */
	enum stack_layer layers[STACK_MAX_LAYERS];	/* from the bottom up */
	const char *fs;				/* "ext4", "xfs", "btrfs" or NULL */
	const char *journal;			/* for ext4's -J; default: the smallest */

	/* Set by stack_create() */
	struct nullb disks[2];
	unsigned int nr_disks;
	char top[64];				/* as in /dev */
	char dir[64];				/* where it is mounted */
};

struct stack_file {
	char path[96];
};

void stack_create(struct stack *stack);
void stack_destroy(struct stack *stack);

/*
 * A file that is on the disk, with no holes. On btrfs, direct writes bypass the
 * page cache only if it is @in_place: without checksums and copy on write.
 */
void stack_make_file(const struct stack *stack, struct stack_file *file, size_t size,
		     bool in_place);
void stack_make_sparse_file(const struct stack *stack, struct stack_file *file, size_t size);

/* Empties the caches, so that a file's writeback goes to the next cgroup that writes to it. */
void stack_forget_files(void);

/*
 * Best effort that keeps every layer and disk busy: greedy readers at the top
 * and on each disk, and a buffered writer. Returns the number of jobs, of which
 * the last reads a disk.
 */
#define STACK_MAX_RIVALS	4
size_t stack_rivals(const struct stack *stack, struct load_job jobs[STACK_MAX_RIVALS]);

/* What cfq has counted on the stack's disks, for the reservations with one rate. */
struct stack_seen {
	unsigned int disks;	/* that it has used */
	bool one_id;		/* the same on all of them */
	uint64_t deadline_ns;
	uint64_t bytes;		/* over all disks */
	uint64_t misses;
};

struct stack_seen stack_seen(const struct stack *stack, uint64_t rate);

#endif
