/* SPDX-License-Identifier: GPL-2.0 */
/* Making grants. */
#ifndef SELFTESTS_BLOCK_GRANT_H
#define SELFTESTS_BLOCK_GRANT_H

#include <stdint.h>

#include "grant_abi.h"
#include "ioprio.h"

static inline struct ioprio_grant grant_in(const struct ioprio_area *areas, size_t nr_areas)
{
	return (struct ioprio_grant){ .areas = (uintptr_t)areas, .nr_areas = nr_areas };
}

/* At level 4, with the default burst and deadline. Returns as ioprio_set() does. */
static inline int grant_rate(int which, int who, __u64 rate, struct ioprio_grant grant)
{
	struct ioprio_attr attr = { .rate = rate };

	grant.attr = (uintptr_t)&attr;
	grant.attr_size = sizeof(attr);
	return (int)syscall(SYS_ioprio_set, which | IOPRIO_F_GRANT, who, IOPRIO(IOPRIO_CLASS_BW, 4),
			    &grant, sizeof(grant));
}

#endif
