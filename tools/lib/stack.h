/* SPDX-License-Identifier: GPL-2.0 */
/* What lies between a path and its disks. This only looks, and does not judge. */
#ifndef STACK_H
#define STACK_H

#include <sys/types.h>

#include "kfile.h"

enum layer_kind {
	LAYER_FILESYSTEM,
	LAYER_PARTITION,
	LAYER_DM,
	LAYER_MD,
	LAYER_LOOP,
	LAYER_DISK,	/* takes requests, so it can have a scheduler */
	LAYER_OTHER,	/* zram, bcache and the like */
};

/* Layers move as a stack grows, so they go by index. */
#define NO_LAYER	SIZE_MAX

struct layer {
	size_t parent;		/* NO_LAYER at the top */
	unsigned int depth;
	enum layer_kind kind;
	char *name;		/* the mount point, or the device's name in sysfs */
	char *label;		/* a dm device's name or a loop device's file, or NULL */
	char *number;		/* a device's "8:0", or NULL */
	char *scheduler;	/* or NULL */
	/* The file system's type and how it stores data, dm's targets, or md's level */
	struct names types;
	/* Why it, or some of what is below it, could not be made out. Or NULL. */
	char *obstacle;
};

/* Each layer is followed by those below it. */
struct stack {
	struct layer *at;
	size_t count, capacity;
};

/* Returns NULL, or why @path is no file, folder or block device. */
const char *stack_under(const char *path, struct stack *stack);
/* Allocated, or NULL for a device that cannot have one */
char *disk_scheduler(const char *name);
void stack_free(struct stack *stack);
/* How much of a stream of @rate reaches a layer, once the stripes above have divided it */
uint64_t stack_share(const struct stack *stack, size_t index, uint64_t rate);

/* The rest is for stack.c, filesystem.c and dm.c. */

/* NO_LAYER if the stack is too deep or too large, which becomes the parent's obstacle. */
size_t stack_add(struct stack *stack, size_t parent, enum layer_kind kind, const char *name);
void layer_add_type(struct layer *layer, const char *type);
/* Takes over @why. The first obstacle is kept. */
void layer_block(struct layer *layer, char *why);
void follow_path(struct stack *stack, size_t parent, const char *path);
void follow_device(struct stack *stack, size_t parent, const char *name);
/* False if no block device has this number. */
bool follow_number(struct stack *stack, size_t parent, dev_t number);
void follow_filesystem(struct stack *stack, size_t parent, const char *path);
void dm_find_targets(struct layer *layer);

#endif
