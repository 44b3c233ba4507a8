// SPDX-License-Identifier: GPL-2.0
/* A C-SCAN queue, as a binary heap. */
#include <stdlib.h>

#include "internal.h"

static bool before(const struct stop *a, const struct stop *b)
{
	if (a->round != b->round)
		return a->round < b->round;
	if (a->fs_id != b->fs_id)
		return a->fs_id < b->fs_id;
	return a->position < b->position;
}

bool dko_sweep_push(struct sweep *sweep, uint32_t fs_id, uint64_t position, void *item)
{
	struct stop stop = { sweep->head.round, fs_id, position, item };
	size_t at;

	if (sweep->count == sweep->capacity) {
		size_t capacity = sweep->capacity * 2 + 64;
		struct stop *heap = reallocarray(sweep->heap, capacity, sizeof(*heap));

		if (!heap)
			return false;
		sweep->heap = heap;
		sweep->capacity = capacity;
	}
	if (before(&stop, &sweep->head))
		stop.round++;

	for (at = sweep->count++; at && before(&stop, &sweep->heap[(at - 1) / 2]);
	     at = (at - 1) / 2)
		sweep->heap[at] = sweep->heap[(at - 1) / 2];
	sweep->heap[at] = stop;
	return true;
}

void *dko_sweep_pop(struct sweep *sweep)
{
	struct stop *heap = sweep->heap, last;
	size_t at = 0, child;

	sweep->head = heap[0];
	last = heap[--sweep->count];
	while ((child = 2 * at + 1) < sweep->count) {
		if (child + 1 < sweep->count && before(&heap[child + 1], &heap[child]))
			child++;
		if (!before(&heap[child], &last))
			break;
		heap[at] = heap[child];
		at = child;
	}
	heap[at] = last;
	return sweep->head.item;
}
