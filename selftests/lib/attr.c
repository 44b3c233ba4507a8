// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "attr.h"
#include "kselftest.h"

void exit_failed(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fputs("Bail out! ", stdout);
	vprintf(format, args);
	va_end(args);
	putchar('\n');
	exit(KSFT_FAIL);
}

void exit_skipped(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fputs("1..0 # SKIP ", stdout);
	vprintf(format, args);
	va_end(args);
	putchar('\n');
	exit(KSFT_SKIP);
}

int attr_try_write(const char *path, const char *value)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC);
	int err;

	if (fd < 0)
		return -errno;
	err = write(fd, value, strlen(value)) < 0 ? -errno : 0;
	close(fd);
	return err;
}

void attr_write(const char *path, const char *value)
{
	int err = attr_try_write(path, value);

	if (err)
		exit_failed("cannot write \"%s\" to %s: %s", value, path, strerror(-err));
}

char *attr_read(const char *path, char *buf, size_t size)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	size_t used = 0;
	ssize_t n;

	if (fd < 0)
		exit_failed("cannot open %s: %s", path, strerror(errno));
	while ((n = read(fd, buf + used, size - used)) > 0) {
		used += n;
		if (used == size)
			exit_failed("%s is longer than %zu bytes", path, size - 1);
	}
	if (n < 0)
		exit_failed("cannot read %s: %s", path, strerror(errno));
	close(fd);
	if (used && buf[used - 1] == '\n')
		used--;
	buf[used] = '\0';
	return buf;
}

uint64_t attr_field(const char *line, const char *key)
{
	size_t len = strlen(key);

	for (const char *at = line; (at = strstr(at, key)); at += len)
		if ((at == line || at[-1] == ' ') && at[len] == '=')
			return strtoull(at + len + 1, NULL, 10);
	exit_failed("no %s= in \"%s\"", key, line);
}
