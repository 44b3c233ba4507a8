// SPDX-License-Identifier: GPL-2.0
/* Whether the disks at the bottom use cfq, and have room for the rate. */
#include <string.h>

#include "check.h"
#include "units.h"

#define ENABLED_RULE	"/etc/udev/rules.d/70-cfq.rules"

static void judge_scheduler(struct check *check, const struct layer *layer)
{
	AUTO_FREE char *rule = shell_word(UDEV_RULE);

	findings_add(&check->findings, PROBLEM, "scheduler", select_cfq_command(layer->name),
		     "The scheduler of %s is %s, and only cfq keeps a reservation.", layer->name,
		     layer->scheduler);
	if (kfile_number("/sys/block/%s/queue/rotational", layer->name) == 1 &&
	    kfile_exists("%s", UDEV_RULE) && !kfile_exists(ENABLED_RULE))
		findings_add(&check->findings, NOTE, "udev",
			     xasprintf("%sln -s %s " ENABLED_RULE, sudo(), rule),
			     "A scheduler is forgotten at shutdown. This udev rule selects cfq for rotating disks at every boot.");
}

static uint64_t reserved_by_others(const struct check *check, const struct sample *sample,
				   const struct disk *disk)
{
	uint64_t own_rate = check->process_rate, others = 0;

	for (size_t i = 0; i < sample->reservations.count; i++) {
		const struct reservation *resv = &sample->reservations.at[i];

		if (!resv->disk || strcmp(resv->disk, disk->name) != 0 || resv->rate == UNKNOWN)
			continue;
		/* The list names one process for each reservation, maybe a parent: go by rate. */
		if (resv->cgroup_id == UNKNOWN && resv->rate == own_rate)
			own_rate = 0;
		else if (resv->cgroup_id == UNKNOWN || !resv->owner || !check->reserving_cgroup ||
			 strcmp(resv->owner, check->reserving_cgroup) != 0)
			others += resv->rate;
	}
	return others;
}

static void judge_room(struct check *check, const struct sample *sample, const struct disk *disk,
		       uint64_t rate)
{
	uint64_t others = sample->complete ? reserved_by_others(check, sample, disk) : 0;
	AUTO_FREE char *taken = xasprintf(", of which others have reserved %s",
					  units_rounded(UNITS_RATE, others).text);

	if (rate + others > disk->capacity)
		findings_add(&check->findings, PROBLEM, "overbooked", NULL,
			     "%s delivers about %s%s, so there is no room for %s. Reserve less. The estimate is only a guess until the disk has been used under cfq.",
			     disk->name, units_rounded(UNITS_RATE, disk->capacity).text,
			     others ? taken : "", units_rounded(UNITS_RATE, rate).text);
	else if (rate + others > disk->slowest_capacity)
		findings_add(&check->findings, LIMIT, "overbooked", NULL,
			     "The slowest part of %s delivers about %s%s, so %s may fall short there.",
			     disk->name, units_rounded(UNITS_RATE, disk->slowest_capacity).text,
			     others ? taken : "", units_rounded(UNITS_RATE, rate).text);
	else if (!sample->complete)
		findings_add(&check->findings, NOTE, "not-root", NULL,
			     "Only root can see how much of a disk others have reserved. Other users get a reservation from iobwd, if it runs: ionice asks it, and a refusal says what would fit.");
}

void check_disks(struct check *check)
{
	struct sample sample = sample_take(NULL);

	for (size_t i = 0; i < check->stack.count; i++) {
		const struct layer *layer = &check->stack.at[i];
		const struct disk *disk = disk_find(&sample, layer->name);

		if (layer->kind != LAYER_DISK)
			continue;
		if (strcmp(layer->scheduler, "cfq") != 0)
			judge_scheduler(check, layer);
		else if (disk)
			judge_room(check, &sample, disk, stack_share(&check->stack, i, check->rate));
	}
	sample_free(&sample);
}
