/* SPDX-License-Identifier: GPL-2.0 */
/* What the tools need of the patched <linux/ioprio*.h>, so that they build without them. */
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
	IOPRIO_F_PIDFD = 1 << 19,
	IOPRIO_F_GRANT = 1 << 20,
};

enum { IOPRIO_CLASS_SHIFT = 13, IOPRIO_NR_LEVELS = 8, IOPRIO_NORM = 4 };

/* A field that is zero takes its default. */
struct ioprio_attr {
	uint64_t rate;
	uint64_t burst;
	uint64_t deadline_ns;
	uint64_t buffer_ns;
};

/* Sectors of one disk, in which a reservation holds */
struct ioprio_area {
	uint64_t diskseq;
	uint64_t start;
	uint64_t end;
	uint64_t seek_ns;
};

struct ioprio_grant {
	uint64_t attr;
	uint64_t attr_size;
	uint64_t areas;
	uint32_t nr_areas;
	uint32_t flags;
	uint64_t tag;
	uint64_t replaces;
};

enum { IOPRIO_GRANT_EMPTY = 1, IOPRIO_GRANT_MAX_AREAS = 256 };

#define IOPRIO_BW_RATE_DEFAULT		(UINT64_C(4) << 20)
#define IOPRIO_BW_RATE_MIN		(UINT64_C(1) << 12)
#define IOPRIO_BW_RATE_MAX		(UINT64_C(1) << 40)
#define IOPRIO_BW_BURST_MIN		(UINT64_C(1) << 12)
#define IOPRIO_BW_BURST_MAX		(UINT64_C(1) << 40)
#define IOPRIO_BW_DEADLINE_MIN_NS	UINT64_C(1000000)
#define IOPRIO_BW_DEADLINE_MAX_NS	UINT64_C(60000000000)
#define PLAYOUT_BUFFER_MIN_NS		UINT64_C(100000000)
#define PLAYOUT_BUFFER_MAX_NS		UINT64_C(60000000000)
#define PLAYOUT_BUFFER_MAX		(UINT64_C(1) << 30)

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

/* Fills in the pointer to @attr. */
static inline int ioprio_set_grant(int which, int who, int ioprio, const struct ioprio_attr *attr,
				   struct ioprio_grant grant)
{
	grant.attr = (uintptr_t)attr;
	grant.attr_size = sizeof(*attr);
	return (int)syscall(SYS_ioprio_set, which | IOPRIO_F_GRANT, who, ioprio, &grant,
			    sizeof(grant));
}

#endif
