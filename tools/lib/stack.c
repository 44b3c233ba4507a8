// SPDX-License-Identifier: GPL-2.0
/* Following block devices down through sysfs. */
#include "stack.h"

#include <errno.h>
#include <fnmatch.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#define MAX_DEPTH	32
#define MAX_LAYERS	4096
#define DELETED		" (deleted)"

char *disk_scheduler(const char *name)
{
	AUTO_FREE char *choices = kfile_read("/sys/block/%s/queue/scheduler", name);
	const char *chosen = choices ? strchr(choices, '[') : NULL;

	return chosen ? xasprintf("%.*s", (int)strcspn(chosen + 1, "]"), chosen + 1) : NULL;
}

size_t stack_add(struct stack *stack, size_t parent, enum layer_kind kind, const char *name)
{
	unsigned int depth = parent == NO_LAYER ? 0 : stack->at[parent].depth + 1;

	if (parent != NO_LAYER && (depth == MAX_DEPTH || stack->count == MAX_LAYERS)) {
		layer_block(&stack->at[parent],
			    xasprintf("iobw follows %d layers in all, and %d in depth", MAX_LAYERS,
				      MAX_DEPTH));
		return NO_LAYER;
	}
	*array_add(stack) = (struct layer){
		.parent = parent, .depth = depth, .kind = kind, .name = xasprintf("%s", name),
	};
	return stack->count - 1;
}

static bool layer_has_type(const struct layer *layer, const char *type)
{
	for (size_t i = 0; i < layer->types.count; i++)
		if (!strcmp(layer->types.at[i], type))
			return true;
	return false;
}

void layer_add_type(struct layer *layer, const char *type)
{
	if (!layer_has_type(layer, type))
		*array_add(&layer->types) = xasprintf("%s", type);
}

void layer_block(struct layer *layer, char *why)
{
	if (layer->obstacle)
		free(why);
	else
		layer->obstacle = why;
}

static enum layer_kind kind_of(const char *name, bool has_scheduler)
{
	if (kfile_exists("/sys/class/block/%s/partition", name))
		return LAYER_PARTITION;
	if (kfile_exists("/sys/block/%s/loop", name))
		return LAYER_LOOP;
	/* dm-multipath too: its requests pass by the schedulers of its paths. */
	if (has_scheduler)
		return LAYER_DISK;
	if (kfile_exists("/sys/block/%s/dm", name))
		return LAYER_DM;
	return kfile_exists("/sys/block/%s/md", name) ? LAYER_MD : LAYER_OTHER;
}

static void follow_partition(struct stack *stack, size_t index, const char *name)
{
	AUTO_FREE char *whole = kfile_real_name("/sys/class/block/%s/..", name);

	if (whole)
		follow_device(stack, index, whole);
	else
		layer_block(&stack->at[index], xasprintf("it has just been removed"));
}

static void follow_loop(struct stack *stack, size_t index, const char *name)
{
	AUTO_FREE char *file = kfile_read("/sys/block/%s/loop/backing_file", name);
	size_t length = file ? strlen(file) : 0;

	if (!length) {
		layer_block(&stack->at[index], xasprintf("it names no file"));
		return;
	}
	stack->at[index].label = xasprintf("%s", file);
	if (length > strlen(DELETED) && !strcmp(file + length - strlen(DELETED), DELETED))
		follow_path(stack, index, dirname(file));
	else
		follow_path(stack, index, file);
}

static void follow_members(struct stack *stack, size_t index, const char *name)
{
	AUTO_NAMES struct names members = kfile_list("/sys/block/%s/slaves", name);

	for (size_t i = 0; i < members.count; i++)
		follow_device(stack, index, members.at[i]);
}

/* Under NVMe's own multipathing, nvme0n1 hands its I/O to nvme0c0n1, nvme0c1n1 and so on. */
static void follow_nvme_paths(struct stack *stack, size_t index, const char *name)
{
	AUTO_NAMES struct names disks = kfile_list("/sys/block");
	const char *namespace = strrchr(name, 'n');
	AUTO_FREE char *pattern = xasprintf("%.*sc*%s", (int)(namespace - name), name, namespace);

	layer_add_type(&stack->at[index], "nvme-multipath");
	for (size_t i = 0; i < disks.count; i++)
		if (!fnmatch(pattern, disks.at[i], 0))
			follow_device(stack, index, disks.at[i]);
}

void follow_device(struct stack *stack, size_t parent, const char *name)
{
	AUTO_FREE char *scheduler = disk_scheduler(name);
	AUTO_FREE char *level = kfile_read("/sys/block/%s/md/level", name);
	size_t index = stack_add(stack, parent, kind_of(name, scheduler), name);
	struct layer *layer;

	if (index == NO_LAYER)
		return;
	layer = &stack->at[index];
	layer->number = kfile_read("/sys/class/block/%s/dev", name);
	layer->label = kfile_read("/sys/block/%s/dm/name", name);
	layer->scheduler = scheduler ? xasprintf("%s", scheduler) : NULL;
	if (level && *level)
		layer_add_type(layer, level);
	if (layer->kind == LAYER_DM)
		dm_find_targets(layer);

	if (layer->kind == LAYER_PARTITION)
		follow_partition(stack, index, name);
	else if (layer->kind == LAYER_LOOP)
		follow_loop(stack, index, name);
	else if (layer->kind == LAYER_OTHER && starts_with(name, "nvme"))
		follow_nvme_paths(stack, index, name);
	else if (layer->kind != LAYER_DISK)
		follow_members(stack, index, name);
}

bool follow_number(struct stack *stack, size_t parent, dev_t number)
{
	AUTO_FREE char *name = kfile_real_name("/sys/dev/block/%u:%u", major(number), minor(number));

	if (name)
		follow_device(stack, parent, name);
	return name;
}

/* Returns why @path cannot be followed, or NULL. */
static const char *try_path(struct stack *stack, size_t parent, const char *path)
{
	struct stat status;

	if (stat(path, &status))
		return strerror(errno);
	if (S_ISBLK(status.st_mode))
		return follow_number(stack, parent, status.st_rdev) ? NULL : strerror(ENODEV);
	if (!S_ISREG(status.st_mode) && !S_ISDIR(status.st_mode))
		return "Not a file, a folder or a block device";
	follow_filesystem(stack, parent, path);
	return NULL;
}

void follow_path(struct stack *stack, size_t parent, const char *path)
{
	const char *why = *path == '/' ? try_path(stack, parent, path) : "Not an absolute path";

	if (why)
		layer_block(&stack->at[parent], xasprintf("%s: %s", path, why));
}

const char *stack_under(const char *path, struct stack *stack)
{
	*stack = (struct stack){ 0 };
	return try_path(stack, NO_LAYER, path);
}

uint64_t stack_share(const struct stack *stack, size_t index, uint64_t rate)
{
	while ((index = stack->at[index].parent) != NO_LAYER) {
		const struct layer *layer = &stack->at[index];
		uint64_t members = 0;

		if (!layer_has_type(layer, "raid0") && !layer_has_type(layer, "striped"))
			continue;
		for (size_t i = index + 1; i < stack->count; i++)
			members += stack->at[i].parent == index;
		rate /= members ?: 1;
	}
	return rate;
}

void stack_free(struct stack *stack)
{
	for (size_t i = 0; i < stack->count; i++) {
		struct layer *layer = &stack->at[i];

		free(layer->name);
		free(layer->label);
		free(layer->number);
		free(layer->scheduler);
		free(layer->obstacle);
		free_names(&layer->types);
	}
	free(stack->at);
}
