// SPDX-License-Identifier: GPL-2.0
/* What /sys/block says of the disks. Every user may read it. */
#include <string.h>

#include "sample.h"
#include "stack.h"

bool disk_uses_cfq(const struct disk *disk)
{
	return !strcmp(disk->scheduler, "cfq");
}

char *select_cfq_command(const char *name)
{
	AUTO_FREE char *path = xasprintf("/sys/block/%s/queue/scheduler", name);

	return write_command("cfq", path);
}

struct disk *disk_find(const struct sample *sample, const char *name)
{
	for (size_t i = 0; name && i < sample->disks.count; i++)
		if (!strcmp(sample->disks.at[i].name, name))
			return &sample->disks.at[i];
	return NULL;
}

struct counters counters_parse(const char *line)
{
	return (struct counters){
		.bytes = field_number(line, "bytes"),
		.calls = field_number(line, "calls"),
		.misses = field_number(line, "misses"),
		.worst_late_ns = field_number(line, "worst_late_ns"),
		.got = UNKNOWN,
		.new_misses = UNKNOWN,
	};
}

static void read_disk(struct sample *sample, const char *name)
{
	AUTO_FREE char *scheduler = disk_scheduler(name);
	AUTO_FREE char *costs = kfile_read("/sys/block/%s/queue/iosched/costs", name);
	AUTO_FREE char *stats = kfile_read("/sys/block/%s/queue/iosched/bw_stats", name);

	/* An empty drive, or one of the dozens of loop devices that a desktop has */
	if (!scheduler || !kfile_number("/sys/block/%s/size", name) ||
	    (starts_with(name, "loop") && !costs))
		return;

	*array_add(&sample->disks) = (struct disk){
		.name = xasprintf("%s", name),
		.scheduler = xasprintf("%s", scheduler),
		.rotational = kfile_number("/sys/block/%s/queue/rotational", name) == 1,
		.capacity = field_number(costs, "rate"),
		.slowest_capacity = field_number(costs, "slowest_rate"),
		.seek_ns = field_number(costs, "seek_ns"),
		.reserved = UNKNOWN,
		.map = map_stats_read(name),
		.counters = counters_parse(stats),
	};
}

void disks_read(struct sample *sample)
{
	AUTO_NAMES struct names names = kfile_list("/sys/block");

	for (size_t i = 0; i < names.count; i++)
		read_disk(sample, names.at[i]);
}
