// SPDX-License-Identifier: GPL-2.0
/* Where a file's bytes lie, and fetching them in that order. */
#include <errno.h>
#include <fcntl.h>
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

#include "internal.h"

#define EXTENTS_PER_CALL	128
/* The kernel cuts advice short at the disk's read-ahead, which is at least this by default. */
#define ADVICE_BYTES		(128U << 10)
/* How much of a large file is put in order at a time. */
#define WINDOW_BYTES		(64U << 20)
#define WINDOW_EXTENTS		16384

/* Delayed data is in memory, inline data came with the inode, and unwritten data is zeros. */
static bool needs_reading(const struct fiemap_extent *extent)
{
	return extent->fe_physical &&
	       !(extent->fe_flags & (FIEMAP_EXTENT_UNKNOWN | FIEMAP_EXTENT_DELALLOC |
				     FIEMAP_EXTENT_DATA_INLINE | FIEMAP_EXTENT_UNWRITTEN));
}

/*
 * Fills @extents with up to @max that lie on the disk, from *@offset to @end, and moves
 * *@offset past them. Returns how many, or -1. Never syncs: addresses are only a hint.
 */
int dko_map(int fd, uint64_t *offset, uint64_t end, struct extent *extents, unsigned int max)
{
	union {
		struct fiemap map;
		char room[sizeof(struct fiemap) + EXTENTS_PER_CALL * sizeof(struct fiemap_extent)];
	} request;
	struct fiemap *map = &request.map;
	unsigned int count = 0;

	while (*offset < end && count < max) {
		uint64_t start = *offset;

		memset(map, 0, sizeof(*map));
		map->fm_start = start;
		map->fm_length = end - start;
		map->fm_extent_count = MIN(max - count, EXTENTS_PER_CALL);
		if (ioctl(fd, FS_IOC_FIEMAP, map))
			return -1;

		for (unsigned int i = 0; i < map->fm_mapped_extents; i++) {
			const struct fiemap_extent *found = &map->fm_extents[i];
			uint64_t from = MAX(found->fe_logical, start);

			*offset = MIN(found->fe_logical + found->fe_length, end);
			if (needs_reading(found) && from < *offset)
				extents[count++] = (struct extent){
					.offset = from,
					.address = found->fe_physical + from - found->fe_logical,
					.length = *offset - from,
				};
		}
		if (map->fm_mapped_extents < map->fm_extent_count || *offset <= start)
			*offset = end;
	}
	return count;
}

void dko_prefetch(int fd, uint64_t offset, uint64_t length)
{
	for (uint64_t done = 0; done < length; done += ADVICE_BYTES)
		posix_fadvise(fd, offset + done, MIN(length - done, ADVICE_BYTES),
			      POSIX_FADV_WILLNEED);
}

static int compare_addresses(const void *a, const void *b)
{
	return compare_u64(((const struct extent *)a)->address,
			   ((const struct extent *)b)->address);
}

/* A file in a few large extents is best left to the kernel's read-ahead. */
static void prefetch_window(struct diskorder_entry *entry, uint64_t offset)
{
	uint64_t end = MIN(offset + WINDOW_BYTES, (uint64_t)entry->stat.st_size);
	struct extent *extents = malloc(WINDOW_EXTENTS * sizeof(*extents));
	int count = extents ? dko_map(entry->fd, &offset, end, extents, WINDOW_EXTENTS) : -1;

	entry->prefetched = count < 0 ? UINT64_MAX : offset;
	if (count > 4) {
		qsort(extents, count, sizeof(*extents), compare_addresses);
		for (int i = 0; i < count; i++)
			dko_prefetch(entry->fd, extents[i].offset, extents[i].length);
	}
	free(extents);
}

ssize_t diskorder_entry_pread(struct diskorder_entry *entry, void *buffer, size_t count,
			      uint64_t offset)
{
	ssize_t length;

	if (entry->fd >= 0 && entry->has_stat && offset + count > entry->prefetched &&
	    MAX(offset, entry->prefetched) < (uint64_t)entry->stat.st_size)
		prefetch_window(entry, MAX(offset, entry->prefetched));
	do {
		length = pread(entry->fd, buffer, count, offset);
	} while (length < 0 && errno == EINTR);
	return length;
}
