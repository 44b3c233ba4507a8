/* SPDX-License-Identifier: GPL-2.0 */
/* Single timed calls on a disk. Times are in milliseconds. An error fails the test. */
#ifndef SELFTESTS_BLOCK_TIMED_H
#define SELFTESTS_BLOCK_TIMED_H

#include <stddef.h>
#include <stdint.h>

#define KIB		(1ULL << 10)
#define MIB		(1ULL << 20)
#define GIB		(1ULL << 30)

#define TIMED_MAX_SIZE	(16 * MIB)

double now_ms(void);
void sleep_ms(double ms);

/* The data goes to, or comes from, a scratch buffer fit for O_DIRECT. */
double timed_read(int fd, uint64_t offset, size_t size);
double timed_write(int fd, uint64_t offset, size_t size);
double timed_fsync(int fd);

#endif
