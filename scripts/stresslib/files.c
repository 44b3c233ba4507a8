// SPDX-License-Identifier: GPL-2.0
/* The kernel's small files, which here may vanish at any moment. */
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "scene.h"

const char *text(const char *format, ...)
{
	static char ring[32][256];
	static unsigned int next;
	char *buf = ring[next++ % ARRAY_SIZE(ring)];
	va_list args;

	va_start(args, format);
	vsnprintf(buf, sizeof(ring[0]), format, args);
	va_end(args);
	return buf;
}

bool exists(const char *path)
{
	return !access(path, F_OK);
}

bool try_put(const char *path, const char *format, ...)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC), length, err;
	char value[256];
	va_list args;

	if (fd < 0)
		return false;
	va_start(args, format);
	length = vsnprintf(value, sizeof(value), format, args);
	va_end(args);
	err = write(fd, value, length) < 0 ? errno : 0;
	close(fd);
	errno = err;
	return !err;
}

void put(const char *path, const char *value)
{
	if (!try_put(path, "%s", value))
		fail("cannot write %s to %s: %m", value, path);
}

/* Returns the bytes read, which a NUL follows, or -1. */
ssize_t try_get(const char *path, void *buf, size_t size)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t used = 0, n;

	*(char *)buf = '\0';
	if (fd < 0)
		return -1;
	while ((n = read(fd, buf + used, size - 1 - used)) > 0)
		used += n;
	close(fd);
	((char *)buf)[used] = '\0';
	return n < 0 ? -1 : used;
}

int64_t get_number(const char *path)
{
	char value[32];

	if (try_get(path, value, sizeof(value)) <= 0)
		fail("cannot read %s: %m", path);
	return strtoll(value, NULL, 10);
}

void show(const char *path)
{
	char content[8192];

	if (try_get(path, content, sizeof(content)) > 0)
		dprintf(STDOUT_FILENO, "--- %s\n%s\n", path, content);
}
