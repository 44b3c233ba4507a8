// SPDX-License-Identifier: GPL-2.0
/* From the name that a user gives to bytes in memory. */
#include <dirent.h>
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "internal.h"

#define INFIX		".blktrace."
#define MAX_RESIDENT	(64 << 20)

size_t trace_base_length(const char *name)
{
	size_t length = strlen(name), end = length;

	while (end && name[end - 1] >= '0' && name[end - 1] <= '9')
		end--;
	if (end < strlen(INFIX) || strncmp(name + end - strlen(INFIX), INFIX, strlen(INFIX)) != 0)
		return length;
	return end - strlen(INFIX);
}

void trace_add_memory(struct trace *trace, const char *name, const void *data, size_t size)
{
	*array_add(&trace->sources) = (struct source) {
		.name = xasprintf("%s", name),
		.data = data,
		.size = size,
	};
}

static bool map_file(struct trace *trace, const char *name, int fd)
{
	off_t size = lseek(fd, 0, SEEK_END);
	void *data = NULL;

	if (size > 0)
		data = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fd, 0);
	if (size < 0 || data == MAP_FAILED) {
		warn("%s", name);
		return false;
	}
	trace_add_memory(trace, name, data, size);
	trace->sources.at[trace->sources.count - 1].mapped = size > 0;
	return true;
}

static bool copy_stream(const char *name, int fd, FILE *copy)
{
	char buffer[1 << 16];
	bool first = true;
	ssize_t got;

	while ((got = read(fd, buffer, sizeof(buffer))) > 0) {
		if (fwrite(buffer, got, 1, copy) != 1 || fflush(copy)) {
			warn("cannot keep a copy of %s in $TMPDIR", name);
			return false;
		}
		/* Enough to say what it is instead, and it may have no end. */
		if (first && (size_t)got >= RECORD_HEADER_SIZE && !record_starts_at(buffer, got))
			break;
		first = false;
	}
	if (got < 0)
		warn("%s", name);
	return got >= 0;
}

/* Events in a pipe can be any distance out of order, so all must be at hand. */
static bool spool(struct trace *trace, const char *name, int fd)
{
	const char *folder = getenv("TMPDIR");
	char *path = xasprintf("%s/trace-XXXXXX", folder && *folder ? folder : "/tmp");
	int copy_fd = mkstemp(path);
	FILE *copy = copy_fd < 0 ? NULL : fdopen(copy_fd, "w");
	bool ok = false;

	if (copy) {
		unlink(path);
		ok = copy_stream(name, fd, copy) && map_file(trace, name, copy_fd);
		fclose(copy);
	} else {
		warn("cannot keep a copy of %s in %s", name, path);
	}
	free(path);
	return ok;
}

bool trace_add_fd(struct trace *trace, const char *name, int fd)
{
	struct stat status;

	if (fstat(fd, &status)) {
		warn("%s", name);
		return false;
	}
	if (S_ISBLK(status.st_mode)) {
		warnx("%s: a disk, not a trace; trace it with blktrace or blkview record", name);
		return false;
	}
	if (isatty(fd)) {
		warnx("%s: a terminal, not a trace", name);
		return false;
	}
	return S_ISREG(status.st_mode) ? map_file(trace, name, fd) : spool(trace, name, fd);
}

static bool add_path(struct trace *trace, const char *path)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	bool ok;

	if (fd < 0) {
		warn("%s", path);
		return false;
	}
	ok = trace_add_fd(trace, path, fd);
	close(fd);
	return ok;
}

static int is_cpu_file(const struct dirent *entry)
{
	return entry->d_name[trace_base_length(entry->d_name)] != '\0';
}

bool trace_same_base(const char *a, const char *b)
{
	return trace_base_length(a) == trace_base_length(b) && !strncmp(a, b, trace_base_length(a));
}

/*
 * Adds the files of the trace @base in @folder, which is empty or ends in a slash.
 * With no @base, the folder must hold just one trace.
 */
static bool add_cpu_files(struct trace *trace, const char *folder, const char *base)
{
	struct dirent **entries = NULL;
	int count = scandir(*folder ? folder : ".", &entries, is_cpu_file, versionsort);
	bool ok = true;

	for (int i = 0; i < count && ok; i++) {
		const char *file = entries[i]->d_name;

		if (trace_same_base(file, base ? base : entries[0]->d_name)) {
			char *path = xasprintf("%s%s", folder, file);

			ok = add_path(trace, path);
			free(path);
		} else if (!base) {
			warnx("%s holds several traces, such as %s and %s; name one", folder,
			      entries[0]->d_name, file);
			ok = false;
		}
	}
	for (int i = 0; i < count; i++)
		free(entries[i]);
	free(entries);
	return ok;
}

bool trace_add_files(struct trace *trace, const char *name)
{
	const char *slash = strrchr(name, '/'), *base = slash ? slash + 1 : name;
	size_t before = trace->sources.count;
	struct stat status;
	bool exists, is_folder, ok;
	char *folder;

	if (!strcmp(name, "-"))
		return trace_add_fd(trace, "standard input", STDIN_FILENO);
	exists = !stat(name, &status);
	if (!exists && errno != ENOENT) {
		warn("%s", name);
		return false;
	}
	is_folder = exists && S_ISDIR(status.st_mode);
	if (exists && !is_folder && !name[trace_base_length(name)])
		return add_path(trace, name);

	folder = xasprintf("%.*s", (int)(base - name), name);
	ok = add_cpu_files(trace, folder, base);
	free(folder);
	if (ok && is_folder && trace->sources.count == before) {
		folder = xasprintf("%s%s", name, *base ? "/" : "");
		ok = add_cpu_files(trace, folder, NULL);
		free(folder);
	}
	if (!ok || trace->sources.count > before)
		return ok;

	if (is_folder)
		warnx("%s: a folder with no NAME" INFIX "N in it", name);
	else if (exists)
		warnx("%s: cannot list its folder, to find the other CPUs' files", name);
	else
		warnx("%s: no such file, and no %.*s" INFIX "N", name,
		      (int)trace_base_length(name), name);
	return false;
}

bool trace_peek(const char *path, struct trace_event *event)
{
	char buffer[4096];
	struct stat status;
	ssize_t got;
	int fd;

	if (stat(path, &status) || !S_ISREG(status.st_mode))
		return false;
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return false;
	got = read(fd, buffer, sizeof(buffer));
	close(fd);
	if (got <= 0 || !record_decode(buffer, got, event))
		return false;
	event->payload = NULL;
	event->payload_length = 0;
	return true;
}

/* Unmapping the pages behind us keeps the resident size apart from the size of the trace. */
void sources_note_read(struct trace *trace, size_t bytes)
{
	trace->resident += bytes;
	if (trace->resident < MAX_RESIDENT)
		return;
	trace->resident = 0;
	for (size_t i = 0; i < trace->sources.count; i++) {
		const struct source *source = &trace->sources.at[i];

		if (source->mapped)
			madvise((void *)source->data, source->size, MADV_DONTNEED);
	}
}

void sources_free(struct trace *trace)
{
	for (size_t i = 0; i < trace->sources.count; i++) {
		struct source *source = &trace->sources.at[i];

		if (source->mapped)
			munmap((void *)source->data, source->size);
		free(source->name);
	}
	free(trace->sources.at);
}
