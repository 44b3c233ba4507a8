/* SPDX-License-Identifier: GPL-2.0 */
/* What sysfs says about the disks that use cfq. */
#ifndef DISKS_H
#define DISKS_H

#include <stdbool.h>
#include <stdint.h>

#include "protocol.h"

struct deadline_range {
	uint64_t shortest_ns;
	uint64_t longest_ns;
};

/* Among those of @areas, if there are any. False too when sysfs is not there to ask. */
bool no_disk_uses_cfq(const struct areas *areas);

/* Each disk has its own table of deadlines. With no cfq disk, this is what a new one gets. */
struct deadline_range default_deadline(int level);

#endif
