// SPDX-License-Identifier: GPL-2.0
/* Allocation that stops the walk when it fails, so that callers need only back out. */
#include <errno.h>
#include <stdlib.h>

#include "internal.h"

void *dko_alloc(struct diskorder *walk, size_t size)
{
	void *memory = malloc(size);

	if (!memory)
		walk->stopped = ENOMEM;
	return memory;
}

bool dko_reserve(struct diskorder *walk, struct buffer *buffer, size_t capacity)
{
	char *bytes;

	if (capacity <= buffer->capacity)
		return true;
	capacity += capacity / 2;
	bytes = realloc(buffer->bytes, capacity);
	if (!bytes) {
		walk->stopped = ENOMEM;
		return false;
	}
	buffer->bytes = bytes;
	buffer->capacity = capacity;
	return true;
}

void *dko_append(struct diskorder *walk, struct buffer *buffer, size_t size)
{
	if (!dko_reserve(walk, buffer, buffer->used + size))
		return NULL;
	buffer->used += size;
	return buffer->bytes + buffer->used - size;
}
