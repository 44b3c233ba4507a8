// SPDX-License-Identifier: GPL-2.0
/*
 * From a path to the sectors beneath it. The client does this, with its own
 * mounts and rights: it harms only itself by naming the wrong ones.
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "client.h"
#include "mounts.h"
#include "stack.h"
#include "text.h"

#define SECTOR_SIZE	512
#define EXTENTS_A_CALL	256
/* Their FIEMAP gives places on the device, and they leave data where it is. */
#define PLAIN_FILESYSTEMS	"ext2 ext3 ext4 xfs"

/* In bytes from the start of the topmost device */
struct span {
	uint64_t start, end;
};

static const struct span everything = { 0, UINT64_MAX };

static struct span file_span(int fd, struct span wanted)
{
	struct fiemap *map = xcalloc(1, sizeof(*map) + EXTENTS_A_CALL * sizeof(*map->fm_extents));
	struct span span = { UINT64_MAX, 0 };
	bool known = true;

	while (known && wanted.start < wanted.end) {
		*map = (struct fiemap){
			.fm_start = wanted.start,
			.fm_length = wanted.end - wanted.start,
			.fm_extent_count = EXTENTS_A_CALL,
		};
		known = !ioctl(fd, FS_IOC_FIEMAP, map);
		for (uint32_t i = 0; known && i < map->fm_mapped_extents; i++) {
			const struct fiemap_extent *extent = &map->fm_extents[i];

			known = !(extent->fe_flags & FIEMAP_EXTENT_UNKNOWN);
			span.start = MIN(span.start, extent->fe_physical);
			span.end = MAX(span.end, extent->fe_physical + extent->fe_length);
			wanted.start = extent->fe_logical + extent->fe_length;
		}
		if (map->fm_mapped_extents < EXTENTS_A_CALL)
			break;
	}
	free(map);
	return known && span.start < span.end ? span : everything;
}

/* Whether only a partition, if anything, lies between the file system or device and one disk */
static bool is_plain(const struct stack *stack)
{
	const struct layer *layer = stack->at, *last = &stack->at[stack->count - 1];

	if (layer->kind == LAYER_FILESYSTEM) {
		if (layer->types.count != 1 || !is_among(layer->types.at[0], PLAIN_FILESYSTEMS))
			return false;
		layer++;
	}
	if (layer < last && layer->kind == LAYER_PARTITION)
		layer++;
	return layer == last && layer->kind == LAYER_DISK;
}

/* Where the data cannot be told, it may be anywhere. */
static struct span data_span(const struct stack *stack, const struct iobw_place *place)
{
	struct span span = { place->offset, place->offset + place->length };
	struct stat status;
	int fd;

	if (!(place->flags & IOBW_DATA_ONLY) || !is_plain(stack))
		return everything;
	if (span.end <= span.start)
		span.end = UINT64_MAX;
	if (stack->at->kind != LAYER_FILESYSTEM)
		return span;

	fd = open(place->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0)
		return everything;
	span = !fstat(fd, &status) && S_ISREG(status.st_mode) ? file_span(fd, span) : everything;
	close(fd);
	return span;
}

/* Empty if the disk has gone, or @span lies past its end */
static struct ioprio_area area_of(const struct stack *stack, const struct layer *disk,
				  struct span span)
{
	bool in_partition = disk->parent != NO_LAYER &&
			    stack->at[disk->parent].kind == LAYER_PARTITION;
	const char *device = in_partition ? stack->at[disk->parent].name : disk->name;
	uint64_t start = in_partition ? kfile_number("/sys/class/block/%s/start", device) : 0;
	uint64_t size = kfile_number("/sys/class/block/%s/size", device);
	uint64_t diskseq = kfile_number("/sys/block/%s/diskseq", disk->name);

	if (start == UNKNOWN || size == UNKNOWN || diskseq == UNKNOWN)
		return (struct ioprio_area){ 0 };
	return (struct ioprio_area){
		.diskseq = diskseq,
		.start = start + MIN(size, span.start / SECTOR_SIZE),
		.end = start + MIN(size, (span.end - 1) / SECTOR_SIZE + 1),
	};
}

static bool widen(struct areas *areas, struct ioprio_area added)
{
	for (struct ioprio_area *area = areas->at; area < areas->at + areas->count; area++) {
		if (area->diskseq == added.diskseq) {
			area->start = MIN(area->start, added.start);
			area->end = MAX(area->end, added.end);
			return true;
		}
	}
	if (areas->count == ARRAY_SIZE(areas->at))
		return false;
	areas->at[areas->count++] = added;
	return true;
}

/* A loop device can have a scheduler of its own, above that of its file's disk. */
static bool schedules(const struct layer *layer)
{
	return layer->kind == LAYER_DISK ||
	       (layer->kind == LAYER_LOOP && layer->scheduler && !strcmp(layer->scheduler, "cfq"));
}

static const char *add_stack(struct areas *areas, const struct stack *stack,
			     const struct iobw_place *place)
{
	struct span span = data_span(stack, place);
	const char *why = "it is not on a disk of this machine";

	for (const struct layer *layer = stack->at; layer < stack->at + stack->count; layer++) {
		struct ioprio_area area;

		if (layer->obstacle && why)
			why = layer->obstacle;
		if (!schedules(layer))
			continue;
		area = area_of(stack, layer, span);
		if (area.start >= area.end)
			return "its disk is empty, or ends before that";
		if (!widen(areas, area))
			return "a reservation can name 256 disks at most";
		why = NULL;
	}
	return why;
}

int places_add(struct areas *areas, const struct iobw_place *place, struct reply *reply)
{
	struct stack stack = { 0 };
	int error = ENODEV;
	const char *why;

	if (!place->path || (place->flags & ~IOBW_DATA_ONLY))
		return reply_refuse(reply, EINVAL, "invalid place: no path, or an unknown flag");
	if (faccessat(AT_FDCWD, place->path, F_OK, AT_EACCESS)) {
		error = errno;
		why = strerror(error);
	} else {
		why = stack_under(place->path, &stack) ?: add_stack(areas, &stack, place);
	}
	if (why) {
		AUTO_FREE char *text = xasprintf("cannot reserve for %s: %s", place->path, why);
		AUTO_FREE char *printable = text_printable(text, strlen(text));

		reply_refuse(reply, error, "%s", printable);
	}
	stack_free(&stack);
	mounts_forget();
	return why ? error : 0;
}
