/* SPDX-License-Identifier: GPL-2.0 */
/* Allocation that exits when memory runs out, and arrays that grow. */
#ifndef ALLOC_H
#define ALLOC_H

#include <stddef.h>

#define ARRAY(type)					\
	struct {					\
		__typeof__(type) *at;			\
		size_t count, capacity;			\
	}

/* Appends a zeroed element and returns its address. Earlier addresses may go stale. */
#define array_add(array)								\
	((array)->at = array_grow((array)->at, (array)->count, &(array)->capacity,	\
				  sizeof(*(array)->at)),				\
	 &(array)->at[(array)->count++])

#define array_sort(array, compare)							\
	do {										\
		if ((array)->count)							\
			qsort((array)->at, (array)->count, sizeof(*(array)->at), compare); \
	} while (0)

#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))

/* For qsort(): -1, 0 or 1. */
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

void *array_grow(void *elements, size_t count, size_t *capacity, size_t size);
void *xcalloc(size_t count, size_t size) __attribute__((returns_nonnull));
char *xasprintf(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));

#endif
