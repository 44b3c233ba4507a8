// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "alloc.h"
#include "pending.h"

#define FIRST_BUCKET_COUNT	256
#define GOLDEN_RATIO_64		0x9e3779b97f4a7c15ULL

static struct pending **bucket_of(const struct pending_table *table, uint64_t sector)
{
	return &table->buckets[(sector * GOLDEN_RATIO_64 >> 32) & (table->bucket_count - 1)];
}

static void grow(struct pending_table *table)
{
	struct pending_table old = *table;

	table->bucket_count = old.bucket_count ? 4 * old.bucket_count : FIRST_BUCKET_COUNT;
	table->buckets = xcalloc(table->bucket_count, sizeof(struct pending *));
	for (size_t i = 0; i < old.bucket_count; i++) {
		while (old.buckets[i]) {
			struct pending *io = old.buckets[i], **tail = bucket_of(table, io->sector);

			/* At the tail, to keep the newest first. */
			while (*tail)
				tail = &(*tail)->next;
			old.buckets[i] = io->next;
			io->next = NULL;
			*tail = io;
		}
	}
	free(old.buckets);
}

size_t pending_find(const struct pending_table *table, uint8_t kind, uint64_t sector,
		    struct pending *found[PENDING_MAX_ALIKE])
{
	size_t count = 0;

	if (!table->count)
		return 0;
	for (struct pending *io = *bucket_of(table, sector); io; io = io->next)
		if (io->sector == sector && io->kind == kind)
			found[count++] = io;
	return count;
}

struct pending pending_take(struct pending_table *table, struct pending *io)
{
	struct pending **link = bucket_of(table, io->sector), taken = *io;

	while (*link != io)
		link = &(*link)->next;
	*link = io->next;
	table->count--;
	free(io);
	return taken;
}

bool pending_take_due(struct pending_table *table, uint8_t kind, uint64_t sector, uint64_t since,
		      struct pending *io)
{
	struct pending *found[PENDING_MAX_ALIKE];
	size_t count = pending_find(table, kind, sector, found), choice = 0;

	if (!count)
		return false;
	while (choice + 1 < count && found[choice + 1]->dispatched >= since)
		choice++;
	*io = pending_take(table, found[choice]);
	return true;
}

void pending_add(struct pending_table *table, const struct pending *io)
{
	struct pending *alike[PENDING_MAX_ALIKE], **bucket, *copy = xcalloc(1, sizeof(*copy));

	if (pending_find(table, io->kind, io->sector, alike) == PENDING_MAX_ALIKE) {
		pending_take(table, alike[PENDING_MAX_ALIKE - 1]);
		table->forgotten++;
	}
	if (table->count >= table->bucket_count)
		grow(table);
	bucket = bucket_of(table, io->sector);
	*copy = *io;
	copy->next = *bucket;
	*bucket = copy;
	table->count++;
}

void pending_free(struct pending_table *table)
{
	for (size_t i = 0; i < table->bucket_count; i++) {
		for (struct pending *io = table->buckets[i], *next; io; io = next) {
			next = io->next;
			free(io);
		}
	}
	free(table->buckets);
}
