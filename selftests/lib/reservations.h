/* SPDX-License-Identifier: GPL-2.0 */
/* /proc/cfq_reservations, which exists while cfq is loaded. */
#ifndef SELFTESTS_BLOCK_RESERVATIONS_H
#define SELFTESTS_BLOCK_RESERVATIONS_H

#include <stdint.h>
#include <sys/types.h>

#define RESERVATIONS_FILE	"/proc/cfq_reservations"

struct reservations {
	int lines;	/* one for each reservation and disk */
	uint64_t bytes;	/* over all lines */
	uint64_t id;	/* of the last line */
	pid_t pid;	/* likewise */
};

/* A test tells its own reservations from the machine's by an unusual rate. */
struct reservations reservations_with_rate(uint64_t rate);

/*
 * Their bytes, after waiting a while for there to be @awaited. A request is counted
 * just after its caller is woken, who on another CPU can look first.
 */
uint64_t reservations_bytes(uint64_t rate, uint64_t awaited);

#endif
