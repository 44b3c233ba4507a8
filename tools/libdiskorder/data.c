// SPDX-License-Identifier: GPL-2.0
/*
 * The queue of file data. A file is one piece, placed by its first extent, or, if it is small
 * and scattered, one piece for each place. Pieces are prefetched in sorted order, some way
 * ahead of the caller, who gets each file when the sweep passes its last piece.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "internal.h"

#define PREFETCH_BYTES	(16U << 20)
/* Larger files are left to diskorder_entry_pread(). */
#define SMALL_FILE	(4U << 20)
#define MAX_PIECES	32
/* Extents this close are one piece: the drive reads through the gap. */
#define NEAR_BYTES	(256U << 10)
/* Early pieces wait in the page cache, so only this much of a batch is split. */
#define MAX_SPLIT_BYTES	(128U << 20)

struct file {
	struct dir *parent;
	void *data;
	uint64_t size;
	uint32_t index;
	uint8_t pieces_left;
	bool mapped;
	char name[];
};

struct piece {
	uint64_t position;
	struct file *file;	/* NULL once it is prefetched, unless it is the file's last */
	uint32_t fs_id;
	uint32_t offset;
	uint32_t length;
	int fd;
};

static bool names_only(const struct diskorder *walk)
{
	return walk->options.flags & DISKORDER_NAMES_ONLY;
}

static bool prefetches(const struct diskorder *walk)
{
	return !(walk->options.flags & (DISKORDER_NAMES_ONLY | DISKORDER_NO_PREFETCH));
}

/* Leaves the entry open, as a regular file with a fresh stat, or sets errno. */
static bool open_file(struct diskorder_entry *entry)
{
	if (entry->fd < 0)
		entry->fd = dko_open_in(entry->walk, entry->parent, entry->name, 0);
	if (entry->fd < 0 || fstat(entry->fd, &entry->stat))
		return false;
	entry->has_stat = true;
	if (S_ISREG(entry->stat.st_mode))
		return true;
	errno = ESTALE;
	return false;
}

static void close_file(struct diskorder_entry *entry)
{
	if (entry->fd >= 0)
		close(entry->fd);
	entry->fd = -1;
}

static void deliver(struct diskorder_entry *entry)
{
	struct diskorder *walk = entry->walk;

	if (names_only(walk))
		close_file(entry);
	if (!walk->stopped)
		dko_obey(walk, walk->options.read(walk->options.context, entry));
}

static void open_and_deliver(struct diskorder_entry *entry)
{
	if (names_only(entry->walk) || open_file(entry))
		deliver(entry);
	else
		dko_report(entry, DISKORDER_CANNOT_OPEN, errno);
}

static void enqueue(struct diskorder_entry *entry, const struct filesystem *fs,
		    const struct extent *places, unsigned int count)
{
	struct diskorder *walk = entry->walk;
	size_t name_size = strlen(entry->name) + 1;
	struct file *file = dko_alloc(walk, sizeof(*file) + name_size);
	struct piece *pieces;

	pieces = file ? dko_append(walk, &walk->pieces, count * sizeof(*pieces)) : NULL;
	if (!pieces) {
		free(file);
		return;
	}
	*file = (struct file){
		.parent = entry->parent,
		.data = entry->data,
		.size = entry->has_stat ? entry->stat.st_size : 0,
		.index = entry->index,
		.pieces_left = count,
		.mapped = fs->maps_files,
	};
	memcpy(file->name, entry->name, name_size);
	for (unsigned int i = 0; i < count; i++)
		pieces[i] = (struct piece){
			.position = places[i].address,
			.file = file,
			.fs_id = fs->id,
			.offset = places[i].offset,
			.length = places[i].length,
			.fd = -1,
		};

	entry->parent->refs++;
	walk->charged += FILE_COST + name_size + 2 * (count - 1) * sizeof(*pieces);
	walk->waiting_files++;
	walk->waiting_bytes += file->size;
}

static void enqueue_whole(struct diskorder_entry *entry, const struct filesystem *fs,
			  uint64_t position)
{
	struct extent whole = { .address = position };

	if (entry->has_stat && entry->stat.st_size <= SMALL_FILE)
		whole.length = entry->stat.st_size;
	enqueue(entry, fs, &whole, 1);
}

/* Returns how many places are left. */
static int join_neighbours(struct extent *extents, int count)
{
	struct extent *place = extents;
	uint64_t end = place->address + place->length;

	for (int i = 1; i < count; i++) {
		struct extent next = extents[i];

		/* Compressed extents seem to overlap, so the distance counts both ways. */
		if (next.address + NEAR_BYTES >= end && next.address <= end + NEAR_BYTES)
			place->length = next.offset + next.length - place->offset;
		else
			*++place = next;
		end = next.address + next.length;
	}
	return place - extents + 1;
}

static void enqueue_by_address(struct diskorder_entry *entry, struct filesystem *fs)
{
	struct diskorder *walk = entry->walk;
	uint64_t size = entry->stat.st_size, offset = 0;
	bool may_split = prefetches(walk) && size <= SMALL_FILE &&
			 walk->split_bytes + size <= MAX_SPLIT_BYTES;
	struct extent extents[MAX_PIECES];
	int count = dko_map(entry->fd, &offset, size, extents, may_split ? MAX_PIECES : 1);

	if (count < 0 && (errno == EOPNOTSUPP || errno == ENOTTY)) {
		dko_lacks_fiemap(entry, fs);
		enqueue_whole(entry, fs, entry->stat.st_ino);
	} else if (count <= 0) {
		deliver(entry);
	} else if (may_split && offset == size) {
		count = join_neighbours(extents, count);
		if (count > 1)
			walk->split_bytes += size;
		enqueue(entry, fs, extents, count);
	} else {
		enqueue_whole(entry, fs, extents[0].address);
	}
}

static bool must_probe(const struct diskorder *walk)
{
	return names_only(walk) && !walk->warmth.cold && walk->warmth.wants_probe;
}

/* The file is open. */
static void place_open_file(struct diskorder_entry *entry, struct filesystem *fs)
{
	struct diskorder *walk = entry->walk;

	if (fs->order != DISKORDER_AUTO && must_probe(walk))
		dko_warmth_probe(&walk->warmth, entry->fd, entry->stat.st_size);
	if (fs->order == DISKORDER_AUTO || !walk->warmth.cold)
		deliver(entry);
	else if (fs->maps_files)
		enqueue_by_address(entry, fs);
	else
		enqueue_whole(entry, fs, fs->order == DISKORDER_NONE ? walk->waiting_files :
								       entry->stat.st_ino);
}

/* Queues a regular file, or hands it over at once if waiting would gain nothing. */
void dko_take_file(struct diskorder_entry *entry)
{
	struct diskorder *walk = entry->walk;
	struct filesystem *fs = entry->parent->fs;

	entry->prefetched = UINT64_MAX;
	if (fs && (fs->order == DISKORDER_AUTO || (!walk->warmth.cold && !must_probe(walk)))) {
		open_and_deliver(entry);
	} else if (open_file(entry)) {
		if (!fs)
			fs = dko_filesystem(entry, entry->fd, entry->stat.st_dev);
		if (fs)
			place_open_file(entry, fs);
	} else if (names_only(walk)) {
		deliver(entry);
	} else {
		dko_report(entry, DISKORDER_CANNOT_OPEN, errno);
	}
	close_file(entry);
}

static int compare_pieces(const void *left, const void *right)
{
	const struct piece *a = left, *b = right;

	return compare_u64(a->fs_id, b->fs_id) ?: compare_u64(a->position, b->position);
}

/* Returns how much of the prefetch window the piece takes up. */
static uint64_t weight(const struct piece *piece)
{
	/* Reading ahead beyond a large file would only take the head away from it. */
	return piece->file && piece->file->size > SMALL_FILE ? PREFETCH_BYTES : piece->length;
}

/* A failure to open is reported when the file's turn comes. */
static void start_piece(struct diskorder *walk, struct piece *piece)
{
	struct file *file = piece->file;

	if (prefetches(walk) && !walk->stopped && piece->length) {
		piece->fd = dko_open_in(walk, file->parent, file->name, 0);
		if (piece->fd >= 0)
			dko_prefetch(piece->fd, piece->offset, piece->length);
	}
	if (--file->pieces_left) {
		if (piece->fd >= 0)
			close(piece->fd);
		piece->file = NULL;
		walk->charged -= 2 * sizeof(*piece);
	}
}

static void finish_file(struct diskorder *walk, struct file *file, int fd)
{
	struct diskorder_entry entry;

	dko_entry_init(&entry, walk, file->parent, file->name);
	entry.type = S_IFREG;
	entry.data = file->data;
	entry.index = file->index;
	entry.fd = fd;
	if (!prefetches(walk) || !file->mapped || file->size <= SMALL_FILE)
		entry.prefetched = UINT64_MAX;

	walk->waiting_files--;
	walk->waiting_bytes -= file->size;
	if (!walk->stopped)
		open_and_deliver(&entry);
	close_file(&entry);

	walk->charged -= FILE_COST + strlen(file->name) + 1;
	dko_dir_put(walk, file->parent);
	free(file);
}

/* Empties the queue. */
void dko_read_files(struct diskorder *walk)
{
	struct piece *pieces = (struct piece *)walk->pieces.bytes;
	size_t count = walk->pieces.used / sizeof(*pieces), ahead = 0;
	uint64_t window = 0;

	if (count > 1)
		qsort(pieces, count, sizeof(*pieces), compare_pieces);
	for (size_t at = 0; at < count; at++) {
		while (ahead < count && ahead - at < walk->max_open && window < PREFETCH_BYTES) {
			start_piece(walk, &pieces[ahead]);
			window += weight(&pieces[ahead++]);
		}
		window -= weight(&pieces[at]);
		if (pieces[at].file)
			finish_file(walk, pieces[at].file, pieces[at].fd);
	}
	walk->pieces.used = 0;
	walk->split_bytes = 0;
}
