// SPDX-License-Identifier: GPL-2.0
/* The reservations: from the kernel's list or, if that is closed to us, from their owners. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "cgroups.h"
#include "ioprio_abi.h"
#include "kernel.h"
#include "sample.h"

#define NS_PER_US	1000

/* The kernel gives 0 for a default, and for a process that is outside our namespace. */
static uint64_t unless_zero(uint64_t value)
{
	return value ? value : UNKNOWN;
}

static uint64_t us_to_ns(uint64_t us)
{
	return us == UNKNOWN ? UNKNOWN : us * NS_PER_US;
}

static char *process_name(uint64_t pid)
{
	return pid == UNKNOWN ? NULL : kfile_read("/proc/%" PRIu64 "/comm", pid);
}

static char *parse_disk(const char *line)
{
	char *name = field_text(line, "disk");

	if (name && !strcmp(name, "-")) {
		free(name);
		return NULL;
	}
	/* cciss/c0d0 is cciss!c0d0 in sysfs. */
	for (char *slash = name; slash && (slash = strchr(slash, '/'));)
		*slash = '!';
	return name;
}

static void add_listed(struct sample *sample, const char *line)
{
	struct reservation resv = {
		.id = field_number(line, "id"),
		.pid = unless_zero(field_number(line, "pid")),
		.cgroup_id = field_number(line, "cgroup"),
		.rate = field_number(line, "rate"),
		.burst = unless_zero(field_number(line, "burst")),
		.deadline_ns = unless_zero(field_number(line, "deadline_ns")),
		.counters = counters_parse(line),
	};
	struct disk *disk;

	if (resv.id == UNKNOWN || resv.rate == UNKNOWN)
		return;
	resv.owner = process_name(resv.pid);
	resv.disk = parse_disk(line);
	disk = disk_find(sample, resv.disk);
	if (disk && disk->reserved != UNKNOWN)
		disk->reserved += resv.rate;
	*array_add(&sample->reservations) = resv;
}

static void name_cgroups(struct sample *sample)
{
	struct cgroups groups = { 0 };
	bool listed = false;

	for (size_t i = 0; i < sample->reservations.count; i++) {
		struct reservation *resv = &sample->reservations.at[i];
		const char *name;

		if (resv->cgroup_id == UNKNOWN || resv->owner)
			continue;
		if (!listed)
			groups = cgroups_list();
		listed = true;
		name = cgroups_name_of(&groups, resv->cgroup_id);
		resv->owner = name ? xasprintf("%s", name) : NULL;
	}
	cgroups_free(&groups);
}

static void read_list(struct sample *sample, char *text)
{
	const char *line;

	for (size_t i = 0; i < sample->disks.count; i++)
		if (disk_uses_cfq(&sample->disks.at[i]))
			sample->disks.at[i].reserved = 0;
	while ((line = strsep(&text, "\n")))
		add_listed(sample, line);
	name_cgroups(sample);
}

static bool get_reservation(int pid, struct ioprio_attr *attr)
{
	int ioprio = ioprio_get(IOPRIO_WHO_PROCESS, pid, attr);

	return ioprio >= 0 && ioprio_class(ioprio) == IOPRIO_CLASS_BW;
}

uint64_t process_rate(int pid)
{
	struct ioprio_attr attr = { 0 };

	return get_reservation(pid, &attr) ? attr.rate : 0;
}

/* What it has read from and written to storage. Only its own user may know. */
static uint64_t process_bytes(int pid)
{
	AUTO_FREE char *io = kfile_read("/proc/%d/io", pid);
	const char *read = find_line(io, "read_bytes:"), *written = find_line(io, "write_bytes:");

	if (!read || !written)
		return UNKNOWN;
	return strtoull(strchr(read, ' '), NULL, 10) + strtoull(strchr(written, ' '), NULL, 10);
}

static void ask_processes(struct sample *sample)
{
	AUTO_NAMES struct names entries = kfile_list("/proc");

	for (size_t i = 0; i < entries.count; i++) {
		int pid = (int)strtol(entries.at[i], NULL, 10);
		struct ioprio_attr attr = { 0 };
		struct reservation *resv;

		if (!pid || !get_reservation(pid, &attr))
			continue;
		resv = array_add(&sample->reservations);
		*resv = (struct reservation){
			.id = UNKNOWN,
			.pid = pid,
			.cgroup_id = UNKNOWN,
			.owner = process_name(pid),
			.rate = attr.rate,
			.burst = unless_zero(attr.burst),
			.deadline_ns = unless_zero(attr.deadline_ns),
			.counters = counters_parse(NULL),
		};
		resv->counters.bytes = process_bytes(pid);
	}
}

static void ask_cgroup(struct sample *sample, const struct cgroup *group)
{
	AUTO_FREE char *settings = cgroup_read(group->name, "io.bw");
	AUTO_FREE char *stats = settings && *settings ? cgroup_read(group->name, "io.stat") : NULL;
	char *rest = settings, *line;

	while ((line = strsep(&rest, "\n")) && *line) {
		const char *number = strsep(&line, " "), *stat = find_line(stats, number);

		*array_add(&sample->reservations) = (struct reservation){
			.id = UNKNOWN,
			.pid = UNKNOWN,
			.cgroup_id = group->id,
			.owner = xasprintf("%s", group->name),
			.disk = kfile_real_name("/sys/dev/block/%s", number),
			.rate = field_number(line, "rate"),
			.burst = unless_zero(field_number(line, "burst")),
			.deadline_ns = us_to_ns(unless_zero(field_number(line, "deadline"))),
			.counters = {
				.bytes = field_number(stat, "bw.bytes"),
				.calls = field_number(stat, "bw.calls"),
				.misses = field_number(stat, "bw.misses"),
				.worst_late_ns = us_to_ns(field_number(stat, "bw.worst_late_usec")),
				.got = UNKNOWN,
				.new_misses = UNKNOWN,
			},
		};
	}
}

void reservations_read(struct sample *sample)
{
	AUTO_FREE char *text = kfile_read(RESERVATIONS_FILE);
	struct cgroups groups;

	sample->complete = text || errno == ENOENT;
	if (sample->complete) {
		read_list(sample, text);
		return;
	}

	ask_processes(sample);
	groups = cgroups_list();
	for (size_t i = 0; i < groups.count; i++)
		ask_cgroup(sample, &groups.at[i]);
	cgroups_free(&groups);
}
