// SPDX-License-Identifier: GPL-2.0
/* One process of a load: makes the calls and times them. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE
#endif
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>
#include <linux/aio_abi.h>

#include "load_worker.h"
#include "playout_abi.h"

__u64 load_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * LOAD_SEC + now.tv_nsec;
}

/* SplitMix64: the same numbers with every C library. */
__u64 load_random(__u64 *state)
{
	__u64 z = *state += 0x9e3779b97f4a7c15ULL;

	z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9ULL;
	z = (z ^ (z >> 27)) * 0x94d049bb133111ebULL;
	return z ^ (z >> 31);
}

static struct timespec to_timespec(__u64 ns)
{
	return (struct timespec){ (time_t)(ns / LOAD_SEC), (long)(ns % LOAD_SEC) };
}

static void sleep_until(__u64 ns)
{
	struct timespec until = to_timespec(ns);

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
		;
}

static void __attribute__((noreturn)) fail(struct load_worker *w, const char *what, int error)
{
	w->failed = what;
	w->error = error;
	kill(getppid(), LOAD_STOP_SIGNAL);
	_exit(1);
}

static void join_cgroup(struct load_worker *w)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "%s/cgroup.procs", w->job->cgroup);
	fd = open(path, O_WRONLY);
	if (fd < 0 || write(fd, "0", 1) != 1)
		fail(w, "join the cgroup", errno);
	close(fd);
}

static void set_playout(struct load_worker *w, int fd)
{
	struct playout_args args = {
		.flags = PLAYOUT_SET | PLAYOUT_MOVE,
		.rate = w->job->rate,
		.buffer = w->job->buffer,
		.batch = w->job->batch,
		.point = w->start,
	};

	if (ioctl(fd, PLAYOUT_IOC, &args))
		fail(w, "set a playout buffer", errno);
}

static off_t next_offset(struct load_worker *w)
{
	__u64 block = w->job->random ? load_random(&w->random_state) : w->next_block++;

	if (w->job->places) {
		__u64 place = block % w->job->places;

		block = load_random(&place);
	}
	return (off_t)(w->start + block % w->nr_blocks * w->size);
}

static void begin_call(struct load_worker *w, unsigned int slot, __u64 now)
{
	w->pending[slot] = w->period_ns && w->job->deadline_ns ? w->next_due : now;
	w->next_due += w->period_ns;
}

static void end_call(struct load_worker *w, unsigned int slot, __u64 now)
{
	const struct load_window *window = w->window;
	__u64 deadline = w->job->deadline_ns, since = w->pending[slot];
	struct load_result *result = &w->result;
	__u64 latency = now - since;
	/* Bytes on time count when asked for, so a stream that keeps up shows its exact rate. */
	__u64 credited = latency <= deadline ? since : now - deadline;

	w->pending[slot] = 0;
	if (credited >= window->from && credited < window->to)
		result->bytes += w->size;
	if (now < window->from || since >= window->to)
		return;

	result->calls++;
	result->histogram[load_bucket(latency)]++;
	w->total_ns += latency;
	if (latency > result->worst_ns)
		result->worst_ns = latency;
	if (deadline && latency > deadline) {
		result->late++;
		if (window->stop_when_late)
			kill(getppid(), LOAD_STOP_SIGNAL);
	}
}

static void check_transfer(struct load_worker *w, long long done)
{
	if (done != (long long)w->size)
		fail(w, w->job->write ? "write" : "read", done < 0 ? (int)-done : EIO);
}

static void __attribute__((noreturn)) run_sync(struct load_worker *w, int fd, void *buffer)
{
	const struct load_job *job = w->job;
	__u64 now = load_now();

	for (__u64 call = 1;; call++) {
		off_t offset = next_offset(w);
		ssize_t done;

		if (now < w->next_due) {
			sleep_until(w->next_due);
			now = load_now();
		}
		begin_call(w, 0, now);
		done = job->write ? pwrite(fd, buffer, w->size, offset) :
				    pread(fd, buffer, w->size, offset);
		check_transfer(w, done < 0 ? -errno : done);
		if (job->fsync && call % job->fsync == 0 && fsync(fd))
			fail(w, "fsync", errno);
		now = load_now();
		end_call(w, 0, now);
		if (job->think_ns) {
			sleep_until(now + job->think_ns);
			now = load_now();
		}
	}
}

static void submit(struct load_worker *w, aio_context_t context, struct iocb *iocb,
		   unsigned int slot)
{
	iocb->aio_data = slot;
	iocb->aio_offset = next_offset(w);
	begin_call(w, slot, load_now());
	if (syscall(SYS_io_submit, context, 1L, &iocb) != 1)
		fail(w, "io_submit", errno);
}

static void __attribute__((noreturn)) run_aio(struct load_worker *w, int fd, void *buffer)
{
	unsigned int depth = w->job->depth, nr_free = 0, free_slots[LOAD_MAX_DEPTH];
	struct io_event events[LOAD_MAX_DEPTH];
	aio_context_t context = 0;
	/* Nobody looks at the data, so all calls share the buffer. */
	struct iocb iocb = {
		.aio_lio_opcode = w->job->write ? IOCB_CMD_PWRITE : IOCB_CMD_PREAD,
		.aio_fildes = fd,
		.aio_buf = (uintptr_t)buffer,
		.aio_nbytes = w->size,
	};

	if (syscall(SYS_io_setup, depth, &context))
		fail(w, "io_setup", errno);
	for (; nr_free < depth; nr_free++)
		free_slots[nr_free] = nr_free;

	for (;;) {
		__u64 now = load_now();
		struct timespec timeout;
		long nr;

		while (nr_free && w->next_due <= now)
			submit(w, context, &iocb, free_slots[--nr_free]);
		timeout = to_timespec(nr_free ? w->next_due - now : LOAD_SEC);
		nr = syscall(SYS_io_getevents, context, 1L, (long)depth, events, &timeout);
		if (nr < 0 && errno != EINTR)
			fail(w, "io_getevents", errno);
		now = load_now();
		for (long i = 0; i < nr; i++) {
			check_transfer(w, events[i].res);
			end_call(w, events[i].data, now);
			free_slots[nr_free++] = events[i].data;
		}
	}
}

void load_work(struct load_worker *w, int ready_fd, int go_fd)
{
	const struct load_job *job = w->job;
	void *buffer;
	char byte;
	int fd;

	prctl(PR_SET_PDEATHSIG, SIGKILL);
	prctl(PR_SET_TIMERSLACK, 1UL);
	if (job->name)
		prctl(PR_SET_NAME, job->name);
	if (job->cgroup)
		join_cgroup(w);

	fd = open(w->path, (job->write ? O_WRONLY : O_RDONLY) | (job->direct ? O_DIRECT : 0));
	if (fd < 0)
		fail(w, "open", errno);
	buffer = mmap(NULL, w->size, PROT_READ | PROT_WRITE,
		      MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
	if (buffer == MAP_FAILED)
		fail(w, "allocate the buffer", errno);

	close(ready_fd);
	if (read(go_fd, &byte, 1) < 0 || !w->window->begin)
		_exit(1);
	/* Only now is it sure to have its reservation. */
	if (job->buffer)
		set_playout(w, fd);
	if (job->depth)
		run_aio(w, fd, buffer);
	run_sync(w, fd, buffer);
}
