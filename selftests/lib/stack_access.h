/* SPDX-License-Identifier: GPL-2.0 */
/* The ways in which a program can get at a file. An error ends the process. */
#ifndef SELFTESTS_BLOCK_STACK_ACCESS_H
#define SELFTESTS_BLOCK_STACK_ACCESS_H

#include <stdbool.h>
#include <sys/types.h>

#define ACCESS_SIZE	(128 << 10)

enum access_engine {
	ACCESS_MMAP,		/* a write ends with msync() */
	ACCESS_SENDFILE,	/* reads only */
	ACCESS_AIO,
	ACCESS_URING,
	ACCESS_URING_WORKER,	/* IOSQE_ASYNC */
	ACCESS_URING_POLLED,	/* IORING_SETUP_SQPOLL */
};

struct access {
	enum access_engine engine;
	bool write;
	bool direct;
};

/* One file for each process. */
void access_open(const struct access *how, const char *path);

/* Moves ACCESS_SIZE bytes, and returns when that is done. */
void access_once(const struct access *how, off_t offset);

#endif
