// SPDX-License-Identifier: GPL-2.0
#include "disks.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kfile.h"

#define SYS_BLOCK	"/sys/block"
#define NS_PER_MS	UINT64_C(1000000)
#define LINE_SIZE	256

static bool read_queue_file(const char *disk, const char *name, char line[LINE_SIZE])
{
	char path[PATH_MAX];
	FILE *file;
	bool got_line;

	snprintf(path, sizeof(path), SYS_BLOCK "/%s/queue/%s", disk, name);
	file = fopen(path, "re");
	if (!file)
		return false;
	got_line = fgets(line, LINE_SIZE, file);
	fclose(file);
	return got_line;
}

static const char *next_cfq_disk(DIR *disks)
{
	const struct dirent *entry;
	char line[LINE_SIZE];

	while ((entry = readdir(disks)))
		if (read_queue_file(entry->d_name, "scheduler", line) && strstr(line, "[cfq]"))
			return entry->d_name;
	return NULL;
}

static bool is_named(const char *disk, const struct areas *areas)
{
	uint64_t diskseq = kfile_number(SYS_BLOCK "/%s/diskseq", disk);

	for (size_t i = 0; i < areas->count; i++)
		if (areas->at[i].diskseq == diskseq)
			return true;
	return !areas->count;
}

bool no_disk_uses_cfq(const struct areas *areas)
{
	DIR *disks = opendir(SYS_BLOCK);
	bool none = true;
	const char *disk;

	if (!disks)
		return false;
	while (none && (disk = next_cfq_disk(disks)))
		none = !is_named(disk, areas);
	closedir(disks);
	return none;
}

/* Zero if the disk has gone, or has changed its scheduler. */
static uint64_t disk_deadline_ns(const char *disk, int level)
{
	char line[LINE_SIZE], *next = line;
	uint64_t ms = 0;

	if (read_queue_file(disk, "iosched/deadlines", line))
		for (int i = 0; i <= level; i++)
			ms = strtoull(next, &next, 10);
	return ms * NS_PER_MS;
}

struct deadline_range default_deadline(int level)
{
	static const unsigned int initial_ms[IOPRIO_NR_LEVELS] = {
		25, 50, 100, 200, 500, 1000, 2000, 4000
	};
	struct deadline_range range = { .shortest_ns = UINT64_MAX };
	DIR *disks = opendir(SYS_BLOCK);
	const char *disk;

	while (disks && (disk = next_cfq_disk(disks))) {
		uint64_t ns = disk_deadline_ns(disk, level);

		if (ns && ns < range.shortest_ns)
			range.shortest_ns = ns;
		if (ns > range.longest_ns)
			range.longest_ns = ns;
	}
	if (disks)
		closedir(disks);

	if (!range.longest_ns) {
		range.longest_ns = initial_ms[level] * NS_PER_MS;
		range.shortest_ns = range.longest_ns;
	}
	return range;
}
