/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Playout buffers, with their interface for builds against headers that lack
 * it. As in nullb.h, an error ends the test unless the function's name says "try".
 */
#ifndef SELFTESTS_BLOCK_PLAYOUT_H
#define SELFTESTS_BLOCK_PLAYOUT_H

#include <stdbool.h>
#include <stdint.h>

#include "playout_abi.h"
#include "stack.h"

/* Returns 0 or an errno. */
int playout_try(int fd, struct playout_args *args);
int playout_try_set(int fd, uint64_t rate, uint64_t buffer);

/* These return what the kernel reports. */
struct playout_args playout_call(int fd, struct playout_args args);
struct playout_args playout_get(int fd);
struct playout_args playout_move(int fd, uint64_t point);
/* Sets the buffer, and waits until it is full. */
struct playout_args playout_fill(int fd, uint64_t rate, uint64_t buffer, unsigned int flags);

/* A new file of zeroes that is on the disk and not in memory, open to read. */
int playout_file(const struct stack *stack, struct stack_file *file, uint64_t size);
int playout_open(const struct stack_file *file, int flags);

/* How many MiB of that part of a file are in memory, by mincore(). */
double resident_mib(const struct stack_file *file, uint64_t start, uint64_t length);

/* Asks the kernel to drop all clean page cache. */
void drop_page_cache(void);

/* Reads on from the file offset, at @rate. Returns the longest read, in ms. */
double play(int fd, uint64_t rate, size_t size, double seconds);

#endif
