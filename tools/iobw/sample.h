/* SPDX-License-Identifier: GPL-2.0 */
/* The disks and reservations at one moment. Any number may be UNKNOWN. Rates are bytes a second. */
#ifndef SAMPLE_H
#define SAMPLE_H

#include "findings.h"
#include "map.h"

struct counters {
	uint64_t bytes, calls, misses, worst_late_ns;
	/* Since the sample before */
	uint64_t got, new_misses;
};

struct disk {
	char *name;		/* as in /sys/block */
	char *scheduler;
	bool rotational;
	uint64_t capacity, slowest_capacity, seek_ns;
	uint64_t reserved;
	struct map_stats map;
	struct counters counters;
};

/* One for each disk that the reservation has used */
struct reservation {
	uint64_t id;
	uint64_t pid, cgroup_id;
	char *owner;		/* the process's name or the cgroup's path; NULL if out of sight */
	char *disk;		/* NULL if it has used none, or if that is not known */
	uint64_t rate, burst, deadline_ns;
	struct counters counters;
};

struct sample {
	uint64_t taken_ns, interval_ns;
	bool kernel_ready;
	/* If not, the reservations are pieced together from what every user may read. */
	bool complete;
	ARRAY(struct disk) disks;
	ARRAY(struct reservation) reservations;
	struct findings findings;
};

/* @before may be NULL, and then no rate is measured. */
struct sample sample_take(const struct sample *before);
void sample_free(struct sample *sample);
uint64_t monotonic_ns(void);

/* disks.c */
bool disk_uses_cfq(const struct disk *disk);
/* An allocated command */
char *select_cfq_command(const char *name);
struct disk *disk_find(const struct sample *sample, const char *name);
void disks_read(struct sample *sample);
struct counters counters_parse(const char *line);

/* reservations.c */
void reservations_read(struct sample *sample);
/* The rate that @pid has reserved, or 0 */
uint64_t process_rate(int pid);

/* show.c */
void sample_print(FILE *out, const struct sample *sample, bool live);
void sample_print_json(const struct sample *sample);

#endif
