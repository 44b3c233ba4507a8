/* SPDX-License-Identifier: GPL-2.0 */
/* iobw check: the question, and the three judges that add their findings to it. */
#ifndef CHECK_H
#define CHECK_H

#include "sample.h"
#include "stack.h"

struct check {
	struct stack stack;
	uint64_t rate;
	char *cgroup;		/* NULL without cgroup v2 */
	/* What is held already: the process's own rate, or else the group that has an io.bw line */
	uint64_t process_rate;
	char *reserving_cgroup;
	struct findings findings;
};

void check_layers(struct check *check);
void check_disks(struct check *check);
void check_cgroup(struct check *check);
/* Sets reserving_cgroup, if there is one. Returns the rate that its children have left it. */
uint64_t find_cgroup_reservation(struct check *check);

#endif
