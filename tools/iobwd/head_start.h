/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A new reservation starts with a full bucket, so one who asked again and again
 * could take many times the rate. A user's recent grants are remembered, ended
 * or not, and one starts full only while those would all fit together.
 */
#ifndef HEAD_START_H
#define HEAD_START_H

#include "judge.h"

struct head_start {
	struct entry entry;
	double until;
};

struct head_starts {
	struct head_start *at;
	size_t count, capacity;
};

bool head_start_allowed(struct head_starts *recent, const struct config *config,
			const struct caller *caller, const struct disks *disks,
			const struct entry *wanted, double now);
void head_start_note(struct head_starts *recent, const struct entry *granted, double now);
/* How long a grant with no head start takes to save up for its first call */
uint64_t head_start_wait_ns(const struct entry *granted);
void head_starts_free(struct head_starts *recent);

#endif
