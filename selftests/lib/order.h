/* SPDX-License-Identifier: GPL-2.0 */
/* Finds the order in which a scheduler serves reads that wait together. */
#ifndef SELFTESTS_BLOCK_ORDER_H
#define SELFTESTS_BLOCK_ORDER_H

#include "load.h"
#include "nullb.h"

#define ORDER_MAX_READS	16

struct order_read {
	unsigned int percent;		/* of the way into the disk; names the read */
	enum load_class ioclass;
	unsigned int deadline_ms;	/* of its own reservation, in LOAD_BW */
};

/*
 * Each read has its own process. The first keeps the disk busy while the rest
 * arrive, in the order given; so the disk must rotate and take one command at
 * a time. Returns whether they completed in @order, such as "50 70 20".
 */
bool served_in_order(const struct nullb *disk, const struct order_read *reads, size_t nr_reads,
		     const char *order);

#endif
