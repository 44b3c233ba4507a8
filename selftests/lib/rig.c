// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <string.h>

#include "ioprio.h"
#include "rig.h"

void cfq_disk(struct nullb *disk, enum nullb_profile profile, unsigned int queue_depth)
{
	nullb_create(disk, &(struct nullb_config){
		.profile = profile, .queue_depth = queue_depth, .scheduler = "cfq" });
}

uint64_t bw_stat(const struct nullb *disk, const char *name)
{
	char line[256];

	return attr_field(nullb_get(disk, "iosched/bw_stats", line, sizeof(line)), name);
}

struct load_job greedy_readers(unsigned int procs)
{
	return (struct load_job){
		.name = "greedy", .direct = true, .size = 128 * KIB, .procs = procs,
	};
}

struct load_job seeky_readers(unsigned int procs)
{
	return (struct load_job){ .name = "seeky", .direct = true, .random = true, .procs = procs };
}

struct load_job buffered_writers(unsigned int procs)
{
	return (struct load_job){ .name = "writers", .write = true, .size = MIB, .procs = procs };
}

struct load_job stream(uint64_t rate, size_t size, unsigned int deadline_ms)
{
	return (struct load_job){
		.name = "stream", .direct = true, .size = size, .rate = rate,
		.deadline_ns = deadline_ms * LOAD_MS,
		.ioclass = LOAD_BW,
		.reserve = { .rate = rate, .deadline_ns = deadline_ms * LOAD_MS },
	};
}

struct load_job greedy_reservation(uint64_t rate)
{
	struct load_job job = in_class(greedy_readers(1), LOAD_BW, 4);

	job.reserve.rate = rate;
	return job;
}

struct load_job in_class(struct load_job job, enum load_class ioclass, int level)
{
	static const char * const names[] = {
		[LOAD_INHERIT] = "unset", [LOAD_RT] = "real-time", [LOAD_BE] = "best-effort",
		[LOAD_IDLE] = "idle", [LOAD_BW] = "reserved",
	};

	job.name = names[ioclass];
	job.ioclass = ioclass;
	job.level = level;
	return job;
}

struct load_job in_first_zone(struct load_job job, unsigned int part)
{
	job.length = 8 * GIB;
	job.start = part * job.length;
	return job;
}

static void run_quietly(const struct nullb *disk, struct load *load, struct load_job *jobs,
			size_t nr_jobs)
{
	int err;

	for (size_t i = 0; i < nr_jobs; i++)
		if (jobs[i].ioclass == LOAD_BW && !ioprio_bw_supported())
			exit_skipped("this kernel has no bandwidth class");
	load->path = disk->path;
	err = load_run(load, jobs, nr_jobs);
	if (err)
		exit_failed("the load on %s failed: %s", disk->name, strerror(-err));
}

void run_load(const struct nullb *disk, struct load *load, struct load_job *jobs, size_t nr_jobs)
{
	run_quietly(disk, load, jobs, nr_jobs);
	for (size_t i = 0; i < nr_jobs; i++)
		load_print(&jobs[i]);
}

void run_jobs(const struct nullb *disk, struct load_job *jobs, size_t nr_jobs,
	      unsigned int warmup_s, unsigned int duration_s)
{
	struct load load = {
		.warmup_ns = warmup_s * LOAD_SEC,
		.duration_ns = duration_s * LOAD_SEC,
	};

	run_load(disk, &load, jobs, nr_jobs);
}

void run_beside(const struct nullb *disk, struct load_job *jobs, size_t nr_jobs,
		void (*fn)(void *arg), void *arg)
{
	struct load load = { .warmup_ns = LOAD_SEC, .duration_ns = 1, .at_start = fn, .arg = arg };

	run_quietly(disk, &load, jobs, nr_jobs);
}

double mib_per_s(const struct load_job *jobs, size_t nr_jobs)
{
	double rate = 0;

	for (size_t i = 0; i < nr_jobs; i++)
		rate += (double)jobs[i].result.rate;
	return rate / MIB;
}

double mean_ms(const struct load_job *job)
{
	return (double)job->result.mean_ns / LOAD_MS;
}

double worst_ms(const struct load_job *job)
{
	return (double)job->result.worst_ns / LOAD_MS;
}

bool all_on_time(const struct load_job *jobs, size_t nr_jobs)
{
	for (size_t i = 0; i < nr_jobs; i++)
		if (!jobs[i].result.calls || jobs[i].result.late)
			return false;
	return true;
}

void reserve(uint64_t rate, unsigned int deadline_ms)
{
	if (!ioprio_bw_supported())
		exit_skipped("this kernel has no bandwidth class");
	if (ioprio_reserve(4, rate, 0, deadline_ms * LOAD_MS))
		exit_failed("cannot reserve: %s", strerror(errno));
}

void drop_priority(void)
{
	if (ioprio_set(IOPRIO_WHO_PROCESS, 0, 0))
		exit_failed("cannot drop the I/O priority: %s", strerror(errno));
}
