// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>

#include "map.h"

void map_disk(struct nullb *disk, unsigned int queue_depth, const char *quirks)
{
	nullb_create(disk, &(struct nullb_config){
		.profile = NULLB_SERVER, .queue_depth = queue_depth, .scheduler = "cfq",
		.quirks = quirks });
}

uint64_t map_stat(const struct nullb *disk, const char *name)
{
	char line[256];

	return attr_field(nullb_get(disk, "iosched/map_stats", line, sizeof(line)), name);
}

bool map_is(const struct nullb *disk, const char *state)
{
	char line[256], wanted[32];

	snprintf(wanted, sizeof(wanted), "state=%s ", state);
	return strstr(nullb_get(disk, "iosched/map_stats", line, sizeof(line)), wanted);
}

struct load_job place_readers(unsigned int procs)
{
	struct load_job job = seeky_readers(procs);

	job.places = MAP_PLACES;
	return job;
}

double map_iops(const struct nullb *disk, struct load_job *jobs, size_t nr_jobs,
		unsigned int seconds)
{
	static unsigned int runs;
	struct load load = {
		.path = disk->path,
		/* The first reads of a greedy reservation look like one call. */
		.warmup_ns = LOAD_SEC / 2,
		.duration_ns = seconds * LOAD_SEC,
		.seed = ++runs,
	};
	double calls = 0;
	char line[256];

	if (load_run(&load, jobs, nr_jobs))
		exit_failed("the load did not run");
	for (size_t i = 0; i < nr_jobs; i++)
		calls += (double)jobs[i].result.calls;
	printf("# %.0f IOPS; %s\n", calls / seconds,
	       nullb_get(disk, "iosched/map_stats", line, sizeof(line)));
	return calls / seconds;
}

double map_read(const struct nullb *disk, unsigned int procs, unsigned int seconds)
{
	struct load_job job = place_readers(procs);

	return map_iops(disk, &job, 1, seconds);
}

double map_read_by_sector(const struct nullb *disk, unsigned int procs, unsigned int seconds)
{
	uint64_t max_kb = nullb_get_u64(disk, "iosched/map_max_kb");
	double iops;

	nullb_set_u64(disk, "iosched/map_max_kb", 0);
	iops = map_read(disk, procs, seconds);
	nullb_set_u64(disk, "iosched/map_max_kb", max_kb);
	return iops;
}
