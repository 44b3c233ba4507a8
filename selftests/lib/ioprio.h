/* SPDX-License-Identifier: GPL-2.0 */
/*
 * ioprio_set() and ioprio_get(), which libc does not wrap, and the bandwidth
 * class for builds against headers that lack it. All return -1 and set errno
 * on failure.
 */
#ifndef SELFTESTS_BLOCK_IOPRIO_H
#define SELFTESTS_BLOCK_IOPRIO_H

#include <linux/ioprio.h>
#include <linux/types.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/syscall.h>
#include <unistd.h>

#ifndef IOPRIO_F_ATTR
#define IOPRIO_CLASS_BW			4

#define IOPRIO_F_ATTR			(1 << 16)
#define IOPRIO_F_THREAD_GROUP		(1 << 17)
#define IOPRIO_F_RESET_ON_FORK		(1 << 18)

struct ioprio_attr {
	__u64 rate;
	__u64 burst;
	__u64 deadline_ns;
	__u64 buffer_ns;
};

#define IOPRIO_ATTR_SIZE_VER0		24

#define IOPRIO_BW_RATE_DEFAULT		(4ULL << 20)
#define IOPRIO_BW_RATE_MIN		(1ULL << 12)
#define IOPRIO_BW_RATE_MAX		(1ULL << 40)
#define IOPRIO_BW_BURST_MIN		(1ULL << 12)
#define IOPRIO_BW_BURST_MAX		(1ULL << 40)
#define IOPRIO_BW_DEADLINE_MIN_NS	1000000ULL
#define IOPRIO_BW_DEADLINE_MAX_NS	60000000000ULL
#define IOPRIO_BW_BUFFER_MIN_NS		100000000ULL
#define IOPRIO_BW_BUFFER_MAX_NS		60000000000ULL
#endif

#ifndef IOPRIO_HINT_SHIFT
#define IOPRIO_HINT_SHIFT		3
#define IOPRIO_NR_HINTS			1024
#endif

/* Unlike IOPRIO_PRIO_VALUE(), a constant expression that lets bad values through. */
#define IOPRIO(class, level)		(((class) << IOPRIO_CLASS_SHIFT) | (level))

static inline int ioprio_set(int which, int who, int ioprio)
{
	return (int)syscall(SYS_ioprio_set, which, who, ioprio);
}

static inline int ioprio_get(int which, int who)
{
	return (int)syscall(SYS_ioprio_get, which, who);
}

static inline int ioprio_set_attr(int which, int who, int ioprio, const void *attr, size_t size)
{
	return (int)syscall(SYS_ioprio_set, which | IOPRIO_F_ATTR, who, ioprio, attr, size);
}

static inline int ioprio_get_attr(int which, int who, void *attr, size_t size)
{
	return (int)syscall(SYS_ioprio_get, which | IOPRIO_F_ATTR, who, attr, size);
}

/* Gives the calling thread a new reservation. Zero means the default. */
static inline int ioprio_reserve(int level, __u64 rate, __u64 burst, __u64 deadline_ns)
{
	struct ioprio_attr attr = { .rate = rate, .burst = burst, .deadline_ns = deadline_ns };

	return ioprio_set_attr(IOPRIO_WHO_PROCESS, 0, IOPRIO(IOPRIO_CLASS_BW, level),
			       &attr, sizeof(attr));
}

static inline bool ioprio_bw_supported(void)
{
	struct ioprio_attr attr;

	return ioprio_get_attr(IOPRIO_WHO_PROCESS, 0, &attr, sizeof(attr)) >= 0;
}

#endif
