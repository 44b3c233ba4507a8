// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <linux/fs.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "attr.h"
#include "trace.h"

#define DEBUGFS		"/sys/kernel/debug/block"
#define EVENTS_CHUNK	16384

void trace_start_with(struct trace *trace, const char *device,
		      const struct blk_user_trace_setup *setup)
{
	*trace = (struct trace){ .setup = *setup };
	trace->setup.buf_size = setup->buf_size ?: 1 << 20;
	trace->setup.buf_nr = setup->buf_nr ?: 16;

	if (access(DEBUGFS, F_OK))
		exit_skipped("no " DEBUGFS ": mount debugfs");
	trace->fd = open(device, O_RDONLY | O_CLOEXEC);
	if (trace->fd < 0)
		exit_failed("cannot open %s: %s", device, strerror(errno));
	if (ioctl(trace->fd, BLKTRACESETUP, &trace->setup) || ioctl(trace->fd, BLKTRACESTART)) {
		if (errno == ENOTTY)
			exit_skipped("needs CONFIG_BLK_DEV_IO_TRACE");
		exit_failed("cannot trace %s: %s", device, strerror(errno));
	}
}

void trace_start(struct trace *trace, const char *device)
{
	trace_start_with(trace, device, &(struct blk_user_trace_setup){});
}

static void *or_fail(void *memory)
{
	if (!memory)
		exit_failed("out of memory for the trace");
	return memory;
}

static void read_cpu(struct trace *trace, const char *path)
{
	FILE *file = fopen(path, "re");
	struct trace_event event;
	size_t got;

	if (!file)
		exit_failed("cannot open %s: %s", path, strerror(errno));
	while ((got = fread(&event.io, 1, sizeof(event.io), file))) {
		if (got != sizeof(event.io) ||
		    event.io.magic != (BLK_IO_TRACE_MAGIC | BLK_IO_TRACE_VERSION))
			exit_failed("%s holds a bad record", path);
		event.payload = or_fail(calloc(event.io.pdu_len + 1, 1));
		if (fread(event.payload, 1, event.io.pdu_len, file) != event.io.pdu_len)
			exit_failed("%s ends within a record", path);
		event.serial = trace->nr_events;
		if (trace->nr_events % EVENTS_CHUNK == 0)
			trace->events = or_fail(reallocarray(trace->events,
							     trace->nr_events + EVENTS_CHUNK,
							     sizeof(event)));
		trace->events[trace->nr_events++] = event;
	}
	if (ferror(file))
		exit_failed("cannot read %s: %s", path, strerror(errno));
	fclose(file);
}

void trace_collect(struct trace *trace)
{
	char path[PATH_MAX], dropped[32];
	glob_t cpus;

	snprintf(path, sizeof(path), DEBUGFS "/%s/trace[0-9]*", trace->setup.name);
	if (glob(path, 0, NULL, &cpus))
		exit_failed("no files match %s", path);
	for (size_t i = 0; i < cpus.gl_pathc; i++)
		read_cpu(trace, cpus.gl_pathv[i]);
	globfree(&cpus);

	snprintf(path, sizeof(path), DEBUGFS "/%s/dropped", trace->setup.name);
	if (strcmp(attr_read(path, dropped, sizeof(dropped)), "0") != 0)
		exit_failed("the trace of %s lost %s events", trace->setup.name, dropped);
}

static int by_time(const void *left, const void *right)
{
	const struct trace_event *a = left, *b = right;

	if (a->io.time != b->io.time)
		return a->io.time < b->io.time ? -1 : 1;
	return (a->serial > b->serial) - (a->serial < b->serial);
}

void trace_stop(struct trace *trace)
{
	if (ioctl(trace->fd, BLKTRACESTOP))
		exit_failed("cannot stop the trace of %s: %s", trace->setup.name, strerror(errno));
	trace_collect(trace);
	if (ioctl(trace->fd, BLKTRACETEARDOWN))
		exit_failed("cannot end the trace of %s: %s", trace->setup.name, strerror(errno));
	close(trace->fd);
	if (trace->events)
		qsort(trace->events, trace->nr_events, sizeof(*trace->events), by_time);
}

void trace_free(struct trace *trace)
{
	for (size_t i = 0; i < trace->nr_events; i++)
		free(trace->events[i].payload);
	free(trace->events);
	*trace = (struct trace){};
}

void trace_save(const struct trace *trace, const char *path)
{
	FILE *file = fopen(path, "we");

	if (!file)
		exit_failed("cannot make %s: %s", path, strerror(errno));
	trace_for_each(event, trace) {
		fwrite(&event->io, sizeof(event->io), 1, file);
		fwrite(event->payload, 1, event->io.pdu_len, file);
	}
	if (ferror(file) || fclose(file))
		exit_failed("cannot write %s: %s", path, strerror(errno));
}

bool trace_has(const struct trace_event *event, unsigned int category)
{
	return event->io.action & BLK_TC_ACT(category);
}

bool trace_is(const struct trace_event *event, unsigned int action)
{
	return !trace_has(event, BLK_TC_NOTIFY) &&
	       (event->io.action & (__BLK_TA_CGROUP - 1)) == action;
}

const char *trace_message(const struct trace_event *event, const char *prefix)
{
	if (event->io.action != BLK_TN_MESSAGE ||
	    strncmp(event->payload, prefix, strlen(prefix)) != 0)
		return NULL;
	return event->payload;
}
