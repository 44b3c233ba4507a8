/* SPDX-License-Identifier: GPL-2.0 */
/* The disks that use cfq, and what it has learned of them. Times are in seconds. */
#ifndef DISKS_H
#define DISKS_H

#include <limits.h>
#include <stdbool.h>

#include "alloc.h"
#include "ioprio_abi.h"

#define NR_ZONES	32
#define NR_SEEKS	8
#define SECTOR_SIZE	512

struct disk {
	char name[NAME_MAX + 1];
	uint64_t diskseq;
	uint64_t sectors;
	bool rotational;

	uint64_t zone_sectors;
	size_t nr_zones;
	double rates[NR_ZONES];		/* 0 until learned */
	double guessed_rate;
	double seeks[NR_SEEKS];		/* across all of it, half, a quarter... */

	double deadlines[IOPRIO_NR_LEVELS];
	double backlog;
	double request_bytes;
	double read_ahead_bytes;
};

struct disks {
	struct disk *at;
	size_t count, capacity;
};

/* False if it does not use cfq, or is empty. */
bool disk_read(const char *name, struct disk *disk);
struct disks disks_read(void);

bool disk_is_measured(const struct disk *disk);
/* Bytes per second in the slowest zone from sector @start up to @end */
double disk_rate(const struct disk *disk, uint64_t start, uint64_t end);
/* The mean time to get to each of @stops places, in a sweep over the whole disk and back */
double disk_positioning(const struct disk *disk, size_t stops);
/* The longest that a call waits for what the drive has already been given */
double disk_blocking(const struct disk *disk);

#endif
