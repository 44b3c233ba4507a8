// SPDX-License-Identifier: GPL-2.0
#include "disks.h"

#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "kfile.h"

#define KIB	1024.0

/* Reads up to @room numbers with one character between them, and returns how many. */
static size_t parse_list(const char *text, double unit, double *values, size_t room)
{
	size_t count = 0;

	while (text && *text && count < room) {
		char *end;

		values[count++] = (double)strtoull(text, &end, 10) * unit;
		text = *end ? end + 1 : end;
	}
	return count;
}

static double queue_setting(const char *name, const char *file, double unit)
{
	uint64_t value = kfile_number("/sys/block/%s/queue/%s", name, file);

	return value == UNKNOWN ? 0 : (double)value * unit;
}

static bool read_costs(struct disk *disk)
{
	AUTO_FREE char *table = kfile_read("/sys/block/%s/queue/iosched/cost_table", disk->name);
	AUTO_FREE char *means = table ? kfile_read("/sys/block/%s/queue/iosched/costs", disk->name) :
					NULL;
	AUTO_FREE char *rates = field_text(table, "rates");
	AUTO_FREE char *seeks = field_text(table, "seeks_ns");
	uint64_t guess = field_number(means, "slowest_rate");

	disk->zone_sectors = field_number(table, "zone_sectors");
	disk->nr_zones = parse_list(rates, 1, disk->rates, NR_ZONES);
	disk->guessed_rate = (double)guess;
	return guess && guess != UNKNOWN && disk->zone_sectors && disk->nr_zones &&
	       parse_list(seeks, 1e-9, disk->seeks, NR_SEEKS) == NR_SEEKS;
}

bool disk_read(const char *name, struct disk *disk)
{
	AUTO_FREE char *deadlines = NULL;
	size_t last;

	*disk = (struct disk){ 0 };
	snprintf(disk->name, sizeof(disk->name), "%s", name);
	if (!read_costs(disk))
		return false;

	disk->diskseq = kfile_number("/sys/block/%s/diskseq", name);
	disk->sectors = kfile_number("/sys/block/%s/size", name);
	disk->rotational = queue_setting(name, "rotational", 1) > 0;
	disk->backlog = queue_setting(name, "iosched/max_backlog", 1e-3);
	disk->request_bytes = queue_setting(name, "iosched/max_request_kb", KIB);
	disk->read_ahead_bytes = queue_setting(name, "read_ahead_kb", KIB);

	/* The last zone may be too short ever to be learned. */
	last = disk->nr_zones - 1;
	if (last && !disk->rates[last] &&
	    disk->sectors < last * disk->zone_sectors + disk->zone_sectors / 2)
		disk->rates[last] = disk->rates[last - 1];

	deadlines = kfile_read("/sys/block/%s/queue/iosched/deadlines", name);
	return disk->sectors && disk->sectors != UNKNOWN && disk->diskseq != UNKNOWN &&
	       parse_list(deadlines, 1e-3, disk->deadlines, IOPRIO_NR_LEVELS) == IOPRIO_NR_LEVELS;
}

struct disks disks_read(void)
{
	AUTO_NAMES struct names names = kfile_list("/sys/block");
	struct disks disks = { 0 };
	struct disk disk;

	for (size_t i = 0; i < names.count; i++)
		if (disk_read(names.at[i], &disk))
			*array_add(&disks) = disk;
	return disks;
}

bool disk_is_measured(const struct disk *disk)
{
	for (size_t zone = 0; zone < disk->nr_zones; zone++)
		if (!disk->rates[zone])
			return false;
	return true;
}

/* The innermost tracks of a disk are about half as fast as the outermost. */
static double unlearned_rate(const struct disk *disk)
{
	double fastest = 0;

	for (size_t zone = 0; zone < disk->nr_zones; zone++)
		fastest = MAX(fastest, disk->rates[zone]);
	return fastest ? MIN(fastest / 2, disk->guessed_rate) : disk->guessed_rate / 2;
}

double disk_rate(const struct disk *disk, uint64_t start, uint64_t end)
{
	size_t last = MIN((end - 1) / disk->zone_sectors, disk->nr_zones - 1);
	double slowest = 0;

	for (size_t zone = MIN(start / disk->zone_sectors, last); zone <= last; zone++) {
		double rate = disk->rates[zone] ?: unlearned_rate(disk);

		slowest = slowest ? MIN(slowest, rate) : rate;
	}
	return slowest;
}

/* The time to cross 1 / @parts of the disk, from the two nearest in the table */
static double seek_across(const struct disk *disk, size_t parts)
{
	size_t order = 0, below;

	while (order < NR_SEEKS - 1 && parts >= (size_t)2 << order)
		order++;
	if (order == NR_SEEKS - 1)
		return disk->seeks[order];
	below = (size_t)1 << order;
	return disk->seeks[order] + (disk->seeks[order + 1] - disk->seeks[order]) *
				    (double)(parts - below) / (double)below;
}

/* Evenly spread places are the worst, as a short seek costs more for its length. */
double disk_positioning(const struct disk *disk, size_t stops)
{
	return (disk->seeks[0] + (double)(stops - 1) * seek_across(disk, stops)) / (double)stops;
}

double disk_blocking(const struct disk *disk)
{
	return disk->backlog + disk->seeks[0] +
	       disk->request_bytes / disk_rate(disk, 0, disk->sectors);
}
