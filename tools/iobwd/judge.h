/* SPDX-License-Identifier: GPL-2.0 */
/* Whether one more reservation fits the disks and a quota, and if not, what would. */
#ifndef JUDGE_H
#define JUDGE_H

#include "caller.h"
#include "ledger.h"
#include "model.h"

/* A disk on which the new reservation would hold, and what it has promised already */
struct site {
	const struct disk *disk;
	struct ioprio_area area;
	struct demands demands;
};

/* All that a request is judged against */
struct books {
	const struct quota *quota;
	double capacity;	/* the fraction of a disk's time that can be granted */
	uint64_t own_grants;
	uint64_t own_rate;
	uint64_t all_grants;
	ARRAY(struct site) sites;
};

/* For the disks on which @wanted would hold. It leaves out @except, which may be NULL. */
struct books books_open(const struct config *config, const struct caller *caller,
			const struct disks *disks, const struct entry *wanted,
			const struct ledger *ledger, const struct entry *except);
void books_close(struct books *books);

bool books_admit(const struct books *books, const struct entry *wanted);
/* For one that is not admitted: why, what is left, and what would fit. Returns the errno. */
int books_refuse(const struct books *books, const struct entry *wanted, struct reply *reply);
/* The disks and the caller's quota, as a table */
void books_describe(const struct books *books, struct reply *reply);

#endif
