/* SPDX-License-Identifier: GPL-2.0 */
/* linux/playout.h, for builds against headers that lack it. */
#ifndef SELFTESTS_BLOCK_PLAYOUT_ABI_H
#define SELFTESTS_BLOCK_PLAYOUT_ABI_H

#include <linux/ioctl.h>
#include <linux/ioprio.h>
#include <linux/types.h>

#ifdef IOPRIO_ATTR_SIZE_VER1
#include <linux/playout.h>
#else
#define PLAYOUT_SET		(1U << 0)
#define PLAYOUT_MOVE		(1U << 1)
#define PLAYOUT_WAIT		(1U << 2)
#define PLAYOUT_MANUAL		(1U << 3)

#define PLAYOUT_S_ACTIVE	(1U << 0)
#define PLAYOUT_S_RESERVED	(1U << 1)
#define PLAYOUT_S_MANUAL	(1U << 2)
#define PLAYOUT_S_AUTOMATIC	(1U << 3)

struct playout_args {
	__u32 flags;
	__u32 state;
	__u64 rate;
	__u64 buffer;
	__u64 batch;
	__u64 point;
	__u64 ready;
	__u64 refills;
	__u64 jumps;
	__u64 underruns;
};

#define PLAYOUT_IOC		_IOWR(0xB9, 0x20, struct playout_args)

#define PLAYOUT_RATE_MIN	(1ULL << 12)
#define PLAYOUT_RATE_MAX	(1ULL << 40)
#define PLAYOUT_BUFFER_MIN	(1ULL << 16)
#define PLAYOUT_BUFFER_MAX	(1ULL << 30)
#endif

#endif
