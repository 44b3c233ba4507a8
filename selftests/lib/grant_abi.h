/* SPDX-License-Identifier: GPL-2.0 */
/* linux/ioprio_grant.h, for builds against headers that lack it. */
#ifndef SELFTESTS_BLOCK_GRANT_ABI_H
#define SELFTESTS_BLOCK_GRANT_ABI_H

#include <linux/ioprio.h>
#include <linux/types.h>

#ifdef IOPRIO_F_GRANT
#include <linux/ioprio_grant.h>
#else
#define IOPRIO_F_PIDFD		(1 << 19)
#define IOPRIO_F_GRANT		(1 << 20)

struct ioprio_area {
	__u64 diskseq;
	__u64 start;
	__u64 end;
	__u64 seek_ns;
};

struct ioprio_grant {
	__aligned_u64 attr;
	__u64 attr_size;
	__aligned_u64 areas;
	__u32 nr_areas;
	__u32 flags;
	__u64 tag;
	__u64 replaces;
};

#define IOPRIO_GRANT_SIZE_VER0	48
#define IOPRIO_GRANT_MAX_AREAS	256

#define IOPRIO_GRANT_EMPTY	(1 << 0)
#endif

#endif
