// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "alloc.h"

void *array_grow(void *elements, size_t count, size_t *capacity, size_t size)
{
	if (count == *capacity) {
		*capacity = count ? 2 * count : 4;
		elements = reallocarray(elements, *capacity, size);
		if (!elements)
			errx(1, "out of memory");
	}
	memset((char *)elements + count * size, 0, size);
	return elements;
}

void *xcalloc(size_t count, size_t size)
{
	void *memory = calloc(count ? count : 1, size);

	if (!memory)
		errx(1, "out of memory");
	return memory;
}

char *xasprintf(const char *format, ...)
{
	va_list args;
	char *text;
	int length;

	va_start(args, format);
	length = vasprintf(&text, format, args);
	va_end(args);
	if (length < 0)
		errx(1, "out of memory");
	return text;
}
