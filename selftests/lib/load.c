// SPDX-License-Identifier: GPL-2.0
/* Runs a load: lays its jobs out on the disk, starts them together, and adds up. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "load_worker.h"

/* From linux/ioprio.h; stock headers lack the flag. */
#define PRIO_WHO_PGRP		2
#define PRIO_F_ATTR		(1 << 16)
#define PRIO_CLASS_SHIFT	13

#define DEFAULT_SIZE		(4 * LOAD_KIB)
#define REGION_ALIGN		(4 * LOAD_KIB)
/* With its rivals dead, a process that stays in the kernel this long is stuck. */
#define EXIT_TIMEOUT_NS		(60 * LOAD_SEC)

struct run {
	struct load_window window;
	size_t nr_workers;
	struct load_worker workers[];
};

static int complain(const struct load_job *job, const char *what, int error)
{
	fprintf(stderr, "# load: %s: cannot %s: %s\n", job && job->name ? job->name : "job", what,
		strerror(error));
	return -error;
}

static unsigned int procs_of(const struct load_job *job)
{
	return job->procs ? job->procs : 1;
}

static bool is_spread(const struct load_job *job)
{
	return !job->random && !job->start && !job->length;
}

/* Also drops what an earlier run left in the page cache. */
static off_t prepare_path(const char *path)
{
	int fd = path ? open(path, O_RDONLY) : -1;
	off_t size;

	if (fd < 0)
		return path ? -errno : -EINVAL;
	size = lseek(fd, 0, SEEK_END);
	if (size < 0)
		size = -errno;
	posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED);
	close(fd);
	return size;
}

static void set_region(struct load_worker *w, __u64 start, __u64 length, size_t part,
		       size_t nr_parts)
{
	if (nr_parts > 1)
		length = length / nr_parts / REGION_ALIGN * REGION_ALIGN;
	w->start = start + part * length;
	w->nr_blocks = length / w->size;
}

static int lay_out(struct run *run, const struct load *load, struct load_job *jobs, size_t nr_jobs)
{
	struct load_worker *w = run->workers;
	size_t nr_spread = 0, spread = 0;
	__u64 seed = load->seed;

	for (size_t i = 0; i < nr_jobs; i++)
		nr_spread += is_spread(&jobs[i]) ? procs_of(&jobs[i]) : 0;

	for (struct load_job *job = jobs; job < jobs + nr_jobs; job++) {
		const char *path = job->path ? job->path : load->path;
		off_t end = prepare_path(path);
		__u64 length = job->length ? job->length : end - job->start;

		if (end < 0)
			return complain(job, "open the disk", (int)-end);
		if (job->start >= (__u64)end || length > end - job->start)
			return complain(job, "use a region past the end of the disk", EINVAL);
		if (job->size > LOAD_MAX_SIZE || job->depth > LOAD_MAX_DEPTH)
			return complain(job, "make calls so large or so many", EINVAL);
		if (job->depth && (job->fsync || job->think_ns))
			return complain(job, "combine aio with fsync or think time", EINVAL);

		for (unsigned int i = 0; i < procs_of(job); i++, w++) {
			w->job = job;
			w->window = &run->window;
			w->path = path;
			w->size = job->size ? job->size : DEFAULT_SIZE;
			w->random_state = load_random(&seed);
			w->period_ns = job->rate ? w->size * LOAD_SEC / job->rate : 0;
			if (is_spread(job))
				set_region(w, 0, length, spread++, nr_spread);
			else if (job->random)
				set_region(w, job->start, length, 0, 1);
			else
				set_region(w, job->start, length, i, procs_of(job));
			if (!w->nr_blocks)
				return complain(job, "fit one call into the region", EINVAL);
		}
	}
	return 0;
}

/* One call names the job's whole process group, so that it shares a reservation. */
static int set_priority(const struct load_job *job)
{
	const struct load_reservation *attr = &job->reserve;
	int which = PRIO_WHO_PGRP;

	if (job->ioclass == LOAD_INHERIT)
		return 0;
	if (attr->rate || attr->burst || attr->deadline_ns)
		which |= PRIO_F_ATTR;
	if (syscall(SYS_ioprio_set, which, job->pid, job->ioclass << PRIO_CLASS_SHIFT | job->level,
		    attr, sizeof(*attr)))
		return complain(job, "set the I/O priority", errno);
	return 0;
}

static int fork_job(struct load_job *job, struct load_worker *w, const int ready[2],
		    const int go[2])
{
	job->pid = 0;
	for (unsigned int i = 0; i < procs_of(job); i++, w++) {
		pid_t pid = fork();

		if (pid < 0)
			return complain(job, "fork", errno);
		if (!pid) {
			close(go[1]);
			load_work(w, ready[1], go[0]);
		}
		w->pid = pid;
		if (!job->pid)
			job->pid = pid;
		if (setpgid(pid, job->pid))
			return complain(job, "make a process group", errno);
	}
	return set_priority(job);
}

static void set_clock(struct run *run, const struct load *load)
{
	struct load_window *window = &run->window;

	window->begin = load_now();
	window->from = window->begin + load->warmup_ns;
	window->to = window->from + load->duration_ns;
	window->stop_when_late = load->stop_when_late;
	for (struct load_worker *w = run->workers; w < run->workers + run->nr_workers; w++) {
		w->next_due = window->begin + w->job->delay_ns;
		if (w->period_ns && !w->job->in_phase)
			w->next_due += load_random(&w->random_state) % w->period_ns;
	}
}

static int start_workers(struct run *run, const struct load *load, struct load_job *jobs,
			 size_t nr_jobs)
{
	struct load_worker *w = run->workers;
	int ready[2], go[2], ret = 0;
	char byte;

	if (pipe(ready))
		return complain(NULL, "make a pipe", errno);
	if (pipe(go)) {
		ret = complain(NULL, "make a pipe", errno);
		close(ready[0]);
		close(ready[1]);
		return ret;
	}
	for (size_t i = 0; i < nr_jobs && !ret; w += procs_of(&jobs[i++]))
		ret = fork_job(&jobs[i], w, ready, go);

	close(ready[1]);
	while (read(ready[0], &byte, 1) < 0 && errno == EINTR)
		;
	if (!ret)
		set_clock(run, load);
	close(ready[0]);
	close(go[0]);
	close(go[1]);
	return ret;
}

/* Returns false if a worker asked to stop first. */
static bool wait_until(const sigset_t *stop, __u64 until)
{
	for (__u64 now = load_now(); now < until; now = load_now()) {
		struct timespec left = { (time_t)((until - now) / LOAD_SEC),
					 (long)((until - now) % LOAD_SEC) };

		if (sigtimedwait(stop, NULL, &left) > 0)
			return false;
	}
	return true;
}

static int stop_workers(struct run *run)
{
	struct load_worker *w, *end = run->workers + run->nr_workers;
	__u64 give_up = load_now() + EXIT_TIMEOUT_NS;
	int ret = 0;

	for (w = run->workers; w < end && w->pid; w++)
		kill(w->pid, SIGKILL);
	for (w = run->workers; w < end && w->pid; w++) {
		pid_t reaped;

		while (!(reaped = waitpid(w->pid, NULL, WNOHANG)) && load_now() < give_up)
			usleep(10000);
		if (!reaped && !ret)
			ret = complain(w->job, "get a process back from the kernel", ETIMEDOUT);
		if (w->failed && !ret)
			ret = complain(w->job, w->failed, w->error);
	}
	return ret;
}

/* An unfinished call took at least its age, so it may raise the mean, but not lower it. */
static void add_unfinished(struct load_worker *w, __u64 age, __u64 *nr_timed)
{
	struct load_result *result = &w->result;

	result->unfinished++;
	if (w->job->deadline_ns && age > w->job->deadline_ns)
		result->late++;
	if (age > result->worst_ns)
		result->worst_ns = age;
	if (*nr_timed && age <= w->total_ns / *nr_timed)
		return;
	result->histogram[load_bucket(age)]++;
	w->total_ns += age;
	++*nr_timed;
}

/* Returns the number of calls in the worker's total_ns. */
static __u64 close_account(struct load_worker *w, __u64 now)
{
	__u64 to = now < w->window->to ? now : w->window->to;
	__u64 nr_timed = w->result.calls;

	for (unsigned int i = 0; i < LOAD_MAX_DEPTH; i++)
		if (w->pending[i] && w->pending[i] < to)
			add_unfinished(w, now - w->pending[i], &nr_timed);
	if (w->period_ns && w->job->deadline_ns)
		for (__u64 due = w->next_due; due < to; due += w->period_ns)
			add_unfinished(w, now - due, &nr_timed);
	return nr_timed;
}

static void add_up(struct load_job *job, const struct load_worker *live, __u64 measured_ns)
{
	struct load_result *sum = &job->result;
	__u64 nr_timed = 0, total_ns = 0;

	memset(sum, 0, sizeof(*sum));
	for (unsigned int i = 0; i < procs_of(job); i++) {
		struct load_worker w = live[i];

		nr_timed += close_account(&w, load_now());
		total_ns += w.total_ns;
		sum->bytes += w.result.bytes;
		sum->calls += w.result.calls;
		sum->unfinished += w.result.unfinished;
		sum->late += w.result.late;
		if (w.result.worst_ns > sum->worst_ns)
			sum->worst_ns = w.result.worst_ns;
		for (unsigned int bucket = 0; bucket < LOAD_BUCKETS; bucket++)
			sum->histogram[bucket] += w.result.histogram[bucket];
	}
	if (nr_timed)
		sum->mean_ns = total_ns / nr_timed;
	if (measured_ns)
		sum->rate = (__u64)((double)sum->bytes * LOAD_SEC / (double)measured_ns);
}

static void measure(struct run *run, struct load *load, struct load_job *jobs, size_t nr_jobs,
		    const sigset_t *stop)
{
	const struct load_window *window = &run->window;
	const struct load_worker *w = run->workers;
	__u64 grace = 0, now;

	for (size_t i = 0; i < nr_jobs; i++)
		if (jobs[i].deadline_ns > grace)
			grace = jobs[i].deadline_ns;

	if (wait_until(stop, window->from)) {
		if (load->at_start)
			load->at_start(load->arg);
		wait_until(stop, window->to + grace);
	}
	now = load_now();
	load->measured_ns = now >= window->to ? load->duration_ns :
			    now > window->from ? now - window->from : 0;
	/* Before any is killed: a starved job must not profit from the quiet. */
	for (size_t i = 0; i < nr_jobs; w += procs_of(&jobs[i++]))
		add_up(&jobs[i], w, load->measured_ns);
	if (load->at_end)
		load->at_end(load->arg);
}

int load_run(struct load *load, struct load_job *jobs, size_t nr_jobs)
{
	const struct timespec at_once = { 0, 0 };
	size_t nr_workers = 0, size;
	sigset_t stop, old_mask;
	struct run *run;
	int ret, stopped;

	if (!load->duration_ns)
		return complain(NULL, "run for no time", EINVAL);
	for (size_t i = 0; i < nr_jobs; i++)
		nr_workers += procs_of(&jobs[i]);
	size = sizeof(*run) + nr_workers * sizeof(run->workers[0]);
	run = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (run == MAP_FAILED)
		return complain(NULL, "allocate the results", errno);
	run->nr_workers = nr_workers;

	sigemptyset(&stop);
	sigaddset(&stop, LOAD_STOP_SIGNAL);
	sigprocmask(SIG_BLOCK, &stop, &old_mask);

	ret = lay_out(run, load, jobs, nr_jobs);
	if (!ret)
		ret = start_workers(run, load, jobs, nr_jobs);
	if (!ret)
		measure(run, load, jobs, nr_jobs, &stop);
	stopped = stop_workers(run);

	sigtimedwait(&stop, NULL, &at_once);
	sigprocmask(SIG_SETMASK, &old_mask, NULL);
	munmap(run, size);
	return ret ? ret : stopped;
}
