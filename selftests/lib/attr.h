/* SPDX-License-Identifier: GPL-2.0 */
/* Small text files in sysfs, configfs, procfs and the like. */
#ifndef SELFTESTS_BLOCK_ATTR_H
#define SELFTESTS_BLOCK_ATTR_H

#include <stddef.h>
#include <stdint.h>

/* Returns 0 or a negative errno. */
int attr_try_write(const char *path, const char *value);

/* These fail the test on an error. attr_read() drops the last newline. */
void attr_write(const char *path, const char *value);
char *attr_read(const char *path, char *buf, size_t size);

/* The number after "@key=" in a line of such pairs. */
uint64_t attr_field(const char *line, const char *key);

/*
 * End the test from a helper. kselftest.h keeps its counts for each source
 * file apart, so its own exits would print wrong totals from here.
 */
void exit_failed(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));
void exit_skipped(const char *format, ...) __attribute__((noreturn, format(printf, 1, 2)));

#endif
