// SPDX-License-Identifier: GPL-2.0
/* Taking a sample, and working out what changed since the one before. */
#include "sample.h"

#include <err.h>
#include <string.h>
#include <time.h>

#include "kernel.h"
#include "options.h"

#define NS_PER_S	1000000000

uint64_t monotonic_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * NS_PER_S + now.tv_nsec;
}

static int compare_reservations(const void *left, const void *right)
{
	const struct reservation *a = left, *b = right;

	return COMPARE(a->id, b->id) ?: COMPARE(a->pid, b->pid) ?:
	       COMPARE(a->cgroup_id, b->cgroup_id) ?: strverscmp(a->disk ?: "", b->disk ?: "");
}

/* Selecting the scheduler anew starts its counters again. */
static uint64_t growth(uint64_t before, uint64_t now)
{
	if (before == UNKNOWN || now == UNKNOWN)
		return UNKNOWN;
	return now >= before ? now - before : now;
}

static void measure(struct counters *now, const struct counters *before, uint64_t interval_ns)
{
	uint64_t bytes = growth(before->bytes, now->bytes);

	if (bytes != UNKNOWN)
		now->got = (uint64_t)((double)bytes * NS_PER_S / (double)interval_ns);
	now->new_misses = growth(before->misses, now->misses);
}

static void measure_all(struct sample *sample, const struct sample *before)
{
	static const struct counters zero;

	sample->interval_ns = sample->taken_ns - before->taken_ns;
	for (size_t i = 0; i < sample->disks.count; i++) {
		struct disk *disk = &sample->disks.at[i];
		const struct disk *old = disk_find(before, disk->name);

		measure(&disk->counters, old && disk_uses_cfq(old) ? &old->counters : &zero,
			sample->interval_ns);
	}
	for (size_t i = 0; i < sample->reservations.count; i++) {
		struct reservation *resv = &sample->reservations.at[i];
		const struct reservation *old = !before->reservations.count ? NULL :
			bsearch(resv, before->reservations.at, before->reservations.count,
				sizeof(*resv), compare_reservations);

		/* A process's own counters are older than its reservation. */
		if (old || sample->complete)
			measure(&resv->counters, old ? &old->counters : &zero, sample->interval_ns);
	}
}

static void advise(struct sample *sample)
{
	bool any_cfq = false;

	for (size_t i = 0; i < sample->disks.count; i++) {
		const struct disk *disk = &sample->disks.at[i];

		any_cfq |= disk_uses_cfq(disk);
		if (disk->reserved != UNKNOWN && disk->reserved > disk->capacity)
			findings_add(&sample->findings, PROBLEM, "overbooked", NULL,
				     "More is reserved on %s than it seems able to deliver. If all of it is used at once, every reservation there falls short.",
				     disk->name);
	}
	if (!any_cfq)
		findings_add(&sample->findings, PROBLEM, "scheduler", NULL,
			     "No disk uses cfq, so nothing keeps a reservation. 'iobw check PATH' prints the command that selects it for the disks under PATH.");
	if (!sample->complete)
		findings_add(&sample->findings, NOTE, "not-root", NULL,
			     "Only root can see what is marked '?'. Processes that share a reservation are listed one by one, and GOT is their I/O to all disks.");
}

struct sample sample_take(const struct sample *before)
{
	struct sample sample = { .taken_ns = monotonic_ns(), .interval_ns = UNKNOWN };

	if (!kfile_exists("/sys/block") || !kfile_exists("/proc/self"))
		errx(EXIT_TROUBLE, "/sys and /proc must be mounted");
	sample.kernel_ready = kernel_is_ready(&sample.findings);
	disks_read(&sample);
	reservations_read(&sample);
	array_sort(&sample.reservations, compare_reservations);
	if (before)
		measure_all(&sample, before);
	if (sample.kernel_ready)
		advise(&sample);
	return sample;
}

void sample_free(struct sample *sample)
{
	for (size_t i = 0; i < sample->disks.count; i++) {
		free(sample->disks.at[i].name);
		free(sample->disks.at[i].scheduler);
	}
	for (size_t i = 0; i < sample->reservations.count; i++) {
		free(sample->reservations.at[i].owner);
		free(sample->reservations.at[i].disk);
	}
	free(sample->disks.at);
	free(sample->reservations.at);
	findings_free(&sample->findings);
}
