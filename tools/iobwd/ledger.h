/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Every reservation that exists, whoever made it. The kernel's list is the only
 * record, and is read for each request: there is nothing to lose in a restart,
 * or to forget to remove when a process ends.
 */
#ifndef LEDGER_H
#define LEDGER_H

#include <sys/types.h>

#include "disks.h"

#define RESERVATIONS_FILE	"/proc/cfq_reservations"
#define NO_GROUP		((gid_t)-1)

struct entry {
	uint64_t serial;
	uint64_t pid;		/* that it was made for */
	uint64_t tag;		/* 0 unless it is a grant */
	struct ioprio_attr attr;
	unsigned int level;
	struct ioprio_area *areas;	/* NULL: all of every disk */
	size_t nr_areas;
};

struct ledger {
	struct entry *at;
	size_t count, capacity;
};

/* False, with errno set, if the list cannot be read. Call ledger_free() either way. */
bool ledger_read(struct ledger *ledger);
void ledger_free(struct ledger *ledger);

/* Gives @entry a copy of them. */
void entry_set_areas(struct entry *entry, const struct ioprio_area *areas, size_t count);
/* False if it does not hold on that disk. */
bool entry_area(const struct entry *entry, const struct disk *disk, struct ioprio_area *area);

/* A tag says whose a grant is, and which group's quota it came from. It is never 0. */
static inline uint64_t tag_of(uid_t account, gid_t group)
{
	return (uint64_t)(account + 1) << 32 | (gid_t)(group + 1);
}

static inline uid_t tag_account(uint64_t tag)
{
	return (uid_t)(tag >> 32) - 1;
}

static inline gid_t tag_group(uint64_t tag)
{
	return (gid_t)tag - 1;
}

#endif
