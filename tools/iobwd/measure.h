/* SPDX-License-Identifier: GPL-2.0 */
/* Reading a disk all over, so that cfq learns its costs. Nothing is timed here. */
#ifndef MEASURE_H
#define MEASURE_H

#include <sys/types.h>

#include "disks.h"

struct attempt {
	uint64_t diskseq;
	double when;
};

struct measurer {
	pid_t child;
	ARRAY(struct attempt) attempts;
};

/* Takes some seconds. Says why, if it returns false. */
bool measure_disk(const struct disk *disk);

/* Has a child process do that for the disks that need it, unless one is at work. */
void measurer_start(struct measurer *measurer, const struct disks *disks, double now);
void measurer_reap(struct measurer *measurer);
void measurer_free(struct measurer *measurer);

#endif
