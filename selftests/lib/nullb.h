/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Private null_blk disks. A test touches no disk but those it makes here.
 *
 * No function returns an error unless its name says "try": where the machine
 * lacks something the test exits as skipped (4), and on any other error as
 * failed, with the reason. Disks are removed when the process that made them
 * exits or gets a fatal signal; its children leave them alone.
 */
#ifndef SELFTESTS_BLOCK_NULLB_H
#define SELFTESTS_BLOCK_NULLB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum nullb_profile {
	NULLB_DESKTOP,	/* 7,200 rpm, 500 GB */
	NULLB_SERVER,	/* 10,000 rpm, 73 GB */
	NULLB_SSD,	/* not rotational: 90 us a command, 500 MiB/s, 250 GiB */
	NULLB_INSTANT,	/* not rotational, takes no time, 250 GiB */
};

/* Every quirk of Documentation/block/null_blk.rst, as on a drive that has seen some use. */
#define NULLB_ALL_QUIRKS \
	"seed=1 track_skew_us=370 cylinder_skew_us=910 uneven_zones=60 remap_ppm=2000 " \
	"spindle_ppm=-3000 drift_ppm=200 drift_period_s=300 noise_us=50 retry_ppm=2000"

/* All zero is a desktop disk that takes one command at a time. */
struct nullb_config {
	enum nullb_profile profile;
	unsigned int queue_depth;	/* of the drive; 0 means 1 */
	bool stored;			/* keep what is written, in RAM */
	bool write_through;		/* turn a rotating disk's write cache off */
	bool no_fua;			/* a rotating disk then needs a flush in its place */
	const char *scheduler;		/* NULL leaves the kernel's choice */
	unsigned int nr_requests;	/* 0 leaves the scheduler's choice */
	const char *quirks;		/* for nullb_set_quirks(), or NULL */
};

struct nullb {
	char name[32];	/* as in /sys/block */
	char path[40];	/* as in /dev */
	uint64_t size;	/* bytes */
};

void nullb_create(struct nullb *disk, const struct nullb_config *config);
void nullb_destroy(struct nullb *disk);

/* Writes "NAME=VALUE NAME=VALUE..." to a rotating disk's files in configfs, in that order. */
void nullb_set_quirks(const struct nullb *disk, const char *quirks);

/* "desktop", "server", "ssd" or "instant" */
const char *nullb_profile_name(enum nullb_profile profile);

/* open(2) on the disk, with O_CLOEXEC. */
int nullb_open(const struct nullb *disk, int flags);

/* Switching resets nr_requests and the files in iosched/. */
void nullb_set_scheduler(const struct nullb *disk, const char *scheduler);

/*
 * @attr is a path below /sys/block/NAME/queue, such as "read_ahead_kb" or
 * "iosched/slice_idle". nullb_try_set() returns 0 or a negative errno.
 * nullb_get() returns @buf, without the last newline.
 */
void nullb_set(const struct nullb *disk, const char *attr, const char *value);
void nullb_set_u64(const struct nullb *disk, const char *attr, uint64_t value);
int nullb_try_set(const struct nullb *disk, const char *attr, const char *value);
char *nullb_get(const struct nullb *disk, const char *attr, char *buf, size_t size);
uint64_t nullb_get_u64(const struct nullb *disk, const char *attr);

/*
 * A rotating disk's own counters since it was made: commands, cache_hits,
 * seeks, seek_cylinders, busy_ns, flushes, dirty_bytes, max_wait_ns, remaps,
 * retries.
 */
uint64_t nullb_counter(const struct nullb *disk, const char *name);

/* Path of one of the disk's configfs attributes; returns @buf. */
char *nullb_config_path(const struct nullb *disk, const char *attr, char *buf, size_t size);

#endif
