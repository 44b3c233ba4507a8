/* SPDX-License-Identifier: GPL-2.0 */
/* What reservations cost a disk, in its time. Times are in seconds. model.c has the reasoning. */
#ifndef MODEL_H
#define MODEL_H

#include "disks.h"

/* One reservation on one disk */
struct demand {
	double deadline;
	double period;		/* from one visit of the head to the next */
	double transfer;	/* the fraction of the time that its bytes take */
	double call;		/* the time that the bytes of its largest call take */
	bool own;		/* counts against the caller's quota */
};

/* In the order of their deadlines, once sorted */
struct demands {
	struct demand *at;
	size_t count, capacity;
};

struct load {
	double total;		/* fractions of the disk's time */
	double own;
	/* The deadline with the least to spare, and what may have to be done within it */
	double window;
	double work;
};

struct demand demand_of(const struct disk *disk, const struct ioprio_attr *attr, unsigned int level,
			const struct ioprio_area *area);
void demands_sort(struct demands *demands);

/* With @added, which may be NULL. Only the deadlines that it can affect are looked at. */
struct load load_of(const struct disk *disk, const struct demands *sorted,
		    const struct demand *added);

#endif
