/* SPDX-License-Identifier: GPL-2.0 */
/* The disks and jobs that scheduler tests are made of. An error fails the test. */
#ifndef SELFTESTS_BLOCK_RIG_H
#define SELFTESTS_BLOCK_RIG_H

#include <fcntl.h>

#include "attr.h"
#include "expect.h"
#include "load.h"
#include "nullb.h"
#include "timed.h"

/* A drive that takes one command at a time, and one with a full SATA queue. */
#define for_each_drive_queue(depth) \
	for (unsigned int depth = 1; (depth) <= 31; (depth) += 30)

/* A disk under cfq, with nothing tuned. */
void cfq_disk(struct nullb *disk, enum nullb_profile profile, unsigned int queue_depth);

/* A field of the disk's bw_stats. */
uint64_t bw_stat(const struct nullb *disk, const char *name);

/* Jobs use direct I/O. Greedy readers take 128 KiB in order, seeky ones 4 KiB anywhere. */
struct load_job greedy_readers(unsigned int procs);
struct load_job seeky_readers(unsigned int procs);
struct load_job buffered_writers(unsigned int procs);

/* A reader that reserves @rate and takes just that, in calls of @size. */
struct load_job stream(uint64_t rate, size_t size, unsigned int deadline_ms);

/* A greedy reader with a reservation. */
struct load_job greedy_reservation(uint64_t rate);

struct load_job in_class(struct load_job job, enum load_class ioclass, int level);

/* Confines a job to a part of the desktop disk's first zone, so that rates compare. */
struct load_job in_first_zone(struct load_job job, unsigned int part);

/* Runs the jobs, and prints their results. */
void run_load(const struct nullb *disk, struct load *load, struct load_job *jobs, size_t nr_jobs);
void run_jobs(const struct nullb *disk, struct load_job *jobs, size_t nr_jobs,
	      unsigned int warmup_s, unsigned int duration_s);

/* Calls @fn in this process, while the jobs run. They stop when it returns. */
void run_beside(const struct nullb *disk, struct load_job *jobs, size_t nr_jobs,
		void (*fn)(void *arg), void *arg);

/* Results, of one job or of several together. */
double mib_per_s(const struct load_job *jobs, size_t nr_jobs);
double mean_ms(const struct load_job *job);
double worst_ms(const struct load_job *job);
bool all_on_time(const struct load_job *jobs, size_t nr_jobs);

/* For the calling thread. */
void reserve(uint64_t rate, unsigned int deadline_ms);
void drop_priority(void);

#endif
