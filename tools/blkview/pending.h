/* SPDX-License-Identifier: GPL-2.0 */
/* I/O that awaits its next event. A trace has no request ids, so it is found by kind and sector. */
#ifndef PENDING_H
#define PENDING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* With more than this on one sector the oldest is forgotten, which bounds every search. */
#define PENDING_MAX_ALIKE 64

struct pending {
	uint64_t sector;
	uint64_t queued, dispatched;
	uint32_t bytes;
	uint32_t pid;
	uint8_t kind;
	bool flush_follows;
	struct pending *next;
};

struct pending_table {
	struct pending **buckets;
	size_t bucket_count, count;
	uint64_t forgotten;
};

void pending_add(struct pending_table *table, const struct pending *io);
/* Fills @found, newest first, and returns how many there are. */
size_t pending_find(const struct pending_table *table, uint8_t kind, uint64_t sector,
		    struct pending *found[PENDING_MAX_ALIKE]);
struct pending pending_take(struct pending_table *table, struct pending *io);
/*
 * Takes the oldest that was dispatched no earlier than @since, or else the newest. One that others
 * have overtaken has probably lost its last event.
 */
bool pending_take_due(struct pending_table *table, uint8_t kind, uint64_t sector, uint64_t since,
		      struct pending *io);
void pending_free(struct pending_table *table);

#endif
