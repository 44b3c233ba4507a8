/* SPDX-License-Identifier: GPL-2.0 */
/* What the tests of cfq's latency map share. An error fails the test. */
#ifndef SELFTESTS_BLOCK_MAP_H
#define SELFTESTS_BLOCK_MAP_H

#include "rig.h"

/* Few enough to be learned in seconds */
#define MAP_PLACES	1000

/* A server disk under cfq. @quirks may be NULL. */
void map_disk(struct nullb *disk, unsigned int queue_depth, const char *quirks);

/* A field of the disk's map_stats, and whether its state is @state. */
uint64_t map_stat(const struct nullb *disk, const char *name);
bool map_is(const struct nullb *disk, const char *state);

/* Seeky readers that keep to MAP_PLACES. */
struct load_job place_readers(unsigned int procs);

/* Runs the jobs, each time in another order of places. Returns their reads a second. */
double map_iops(const struct nullb *disk, struct load_job *jobs, size_t nr_jobs,
		unsigned int seconds);

/* The same, for so many place_readers(). */
double map_read(const struct nullb *disk, unsigned int procs, unsigned int seconds);

/* The same with the map off, which makes it forget. */
double map_read_by_sector(const struct nullb *disk, unsigned int procs, unsigned int seconds);

#endif
