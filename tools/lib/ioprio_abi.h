/* SPDX-License-Identifier: GPL-2.0 */
/* What the tools need of the patched <linux/ioprio.h>, so that they build without it. */
#ifndef IOPRIO_ABI_H
#define IOPRIO_ABI_H

#include <stdint.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { IOPRIO_CLASS_NONE, IOPRIO_CLASS_RT, IOPRIO_CLASS_BE, IOPRIO_CLASS_IDLE, IOPRIO_CLASS_BW };
enum { IOPRIO_WHO_PROCESS = 1, IOPRIO_WHO_PGRP, IOPRIO_WHO_USER };

enum {
	IOPRIO_F_ATTR = 1 << 16,
	IOPRIO_F_THREAD_GROUP = 1 << 17,
	IOPRIO_F_RESET_ON_FORK = 1 << 18,
};

enum { IOPRIO_CLASS_SHIFT = 13, IOPRIO_NR_LEVELS = 8, IOPRIO_NORM = 4 };

/* A field that is zero takes its default. */
struct ioprio_attr {
	uint64_t rate;
	uint64_t burst;
	uint64_t deadline_ns;
};

#define IOPRIO_BW_RATE_MIN		(UINT64_C(1) << 12)
#define IOPRIO_BW_RATE_MAX		(UINT64_C(1) << 40)
#define IOPRIO_BW_BURST_MIN		(UINT64_C(1) << 12)
#define IOPRIO_BW_BURST_MAX		(UINT64_C(1) << 40)
#define IOPRIO_BW_DEADLINE_MIN_NS	UINT64_C(1000000)
#define IOPRIO_BW_DEADLINE_MAX_NS	UINT64_C(60000000000)

/* Checks nothing: what is valid is for the kernel to say. */
static inline int ioprio_pack(int class, int data)
{
	return (int)((unsigned int)class << IOPRIO_CLASS_SHIFT | (unsigned int)data);
}

static inline int ioprio_class(int ioprio)
{
	return ioprio >> IOPRIO_CLASS_SHIFT;
}

/* The level and, above it, the hints. */
static inline int ioprio_data(int ioprio)
{
	return ioprio & ((1 << IOPRIO_CLASS_SHIFT) - 1);
}

/* Without @attr, these two make the calls that every kernel knows. */
static inline int ioprio_set(int which, int who, int ioprio, const struct ioprio_attr *attr)
{
	return (int)syscall(SYS_ioprio_set, attr ? which | IOPRIO_F_ATTR : which, who, ioprio,
			    attr, sizeof(*attr));
}

static inline int ioprio_get(int which, int who, struct ioprio_attr *attr)
{
	return (int)syscall(SYS_ioprio_get, attr ? which | IOPRIO_F_ATTR : which, who,
			    attr, sizeof(*attr));
}

#endif
