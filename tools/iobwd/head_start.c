// SPDX-License-Identifier: GPL-2.0
#include "head_start.h"

#include <stdlib.h>
#include <sys/param.h>

/* In seconds of the rate */
#define DEFAULT_BUCKET	2.0
/* A head start is remembered for this many times what it gave, which bounds the gain. */
#define MEMORY		10
/* Before an empty grant earns anything */
#define KERNEL_DELAY	0.5

static double bucket_time(const struct ioprio_attr *attr)
{
	if (attr->burst)
		return (double)attr->burst / (double)attr->rate;
	return DEFAULT_BUCKET + (double)attr->buffer_ns / 1e9;
}

static void forget_old(struct head_starts *recent, double now)
{
	size_t kept = 0;

	for (size_t i = 0; i < recent->count; i++) {
		if (recent->at[i].until > now)
			recent->at[kept++] = recent->at[i];
		else
			free(recent->at[i].entry.areas);
	}
	recent->count = kept;
}

bool head_start_allowed(struct head_starts *recent, const struct config *config,
			const struct caller *caller, const struct disks *disks,
			const struct entry *wanted, double now)
{
	struct ledger own = { 0 };
	struct books books;
	bool allowed;

	forget_old(recent, now);
	for (size_t i = 0; i < recent->count; i++)
		if (tag_account(recent->at[i].entry.tag) == caller->account)
			*array_add(&own) = recent->at[i].entry;
	books = books_open(config, caller, disks, wanted, &own, NULL);
	allowed = books_admit(&books, wanted);
	books_close(&books);
	free(own.at);
	return allowed;
}

void head_start_note(struct head_starts *recent, const struct entry *granted, double now)
{
	struct head_start *noted = array_add(recent);

	noted->entry = *granted;
	entry_set_areas(&noted->entry, granted->areas, granted->nr_areas);
	noted->until = now + MEMORY * MAX(bucket_time(&granted->attr), DEFAULT_BUCKET);
}

uint64_t head_start_wait_ns(const struct entry *granted)
{
	return (uint64_t)(1e9 * (KERNEL_DELAY + MIN(bucket_time(&granted->attr), DEFAULT_BUCKET)));
}

void head_starts_free(struct head_starts *recent)
{
	for (size_t i = 0; i < recent->count; i++)
		free(recent->at[i].entry.areas);
	free(recent->at);
}
