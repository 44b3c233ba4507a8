// SPDX-License-Identifier: GPL-2.0
/* The settings of a cgroup that act before the scheduler does, and can defeat a reservation. */
#include <inttypes.h>
#include <string.h>

#include "cgroups.h"
#include "check.h"
#include "units.h"

#define KIB	1024

static const struct {
	const char *bytes_key, *requests_key, *name;
} directions[] = {
	{ "rbps", "riops", "reads" },
	{ "wbps", "wiops", "writes" },
};

/* The line of one of @group's files that is about @layer, or NULL */
static char *read_setting(const char *group, const char *file, const struct layer *layer)
{
	AUTO_FREE char *text = layer->number ? cgroup_read(group, file) : NULL;
	const char *line = text ? find_line(text, layer->number) : NULL;

	return line ? xasprintf("%.*s", (int)strcspn(line, "\n"), line) : NULL;
}

uint64_t find_cgroup_reservation(struct check *check)
{
	AUTO_FREE char *group = xasprintf("%s", check->cgroup);

	do {
		for (size_t i = 0; i < check->stack.count; i++) {
			AUTO_FREE char *line = read_setting(group, "io.bw", &check->stack.at[i]);

			if (field_number(line, "rate") != UNKNOWN) {
				check->reserving_cgroup = xasprintf("%s", group);
				return field_number(line, "rate");
			}
		}
	} while (cgroup_go_up(group));
	return 0;
}

/* The class is not inherited, but a group without the io controller counts as its parent. */
static void judge_class(struct check *check)
{
	AUTO_FREE char *group = xasprintf("%s", check->cgroup);
	AUTO_FREE char *class = NULL;
	AUTO_FREE char *path = NULL;

	do
		class = cgroup_read(group, "io.prio.class");
	while (!class && cgroup_go_up(group));
	if (!class || !strcmp(class, "no-change"))
		return;

	path = cgroup_file(group, "io.prio.class");
	findings_add(&check->findings, PROBLEM, "io.prio.class", write_command("no-change", path),
		     "The io.prio.class of cgroup %s is %s, which takes the place of any reservation.",
		     group, class);
}

static char *lift_command(const char *group, const struct layer *layer, const char *key)
{
	AUTO_FREE char *path = cgroup_file(group, "io.max");
	AUTO_FREE char *value = xasprintf("%s %s=max", layer->number, key);

	return write_command(value, path);
}

static void judge_max(struct check *check, const char *group, size_t index)
{
	const struct layer *layer = &check->stack.at[index];
	AUTO_FREE char *line = read_setting(group, "io.max", layer);
	uint64_t rate = stack_share(&check->stack, index, check->rate);

	for (size_t i = 0; line && i < ARRAY_SIZE(directions); i++) {
		const char *bytes_key = directions[i].bytes_key, *name = directions[i].name;
		const char *requests_key = directions[i].requests_key;
		uint64_t bytes = field_number(line, bytes_key);
		uint64_t requests = field_number(line, requests_key);
		uint64_t largest_kb = kfile_number("/sys/block/%s/queue/max_sectors_kb", layer->name);
		uint64_t needed = rate / (requests ?: 1);

		if (bytes != UNKNOWN)
			findings_add(&check->findings, bytes < rate ? PROBLEM : NOTE, "io.max",
				     lift_command(group, layer, bytes_key),
				     "The io.max of cgroup %s holds %s on %s to %s, %s.", group, name,
				     layer->name, units_exact(UNITS_RATE, bytes).text,
				     bytes < rate ? "which is less than the rate" :
				     "which is enough unless the group's other I/O uses it up");
		if (requests != UNKNOWN)
			findings_add(&check->findings, needed / KIB > largest_kb ? PROBLEM : NOTE,
				     "io.max", lift_command(group, layer, requests_key),
				     "The io.max of cgroup %s allows %" PRIu64 " %s a second on %s. The rate then takes requests of %s%s.",
				     group, requests, name, layer->name,
				     units_rounded(UNITS_SIZE, needed).text,
				     needed / KIB > largest_kb ? ", more than the device accepts" : "");
	}
}

void check_cgroup(struct check *check)
{
	AUTO_FREE char *group = xasprintf("%s", check->cgroup);
	AUTO_FREE char *controllers = cgroup_read(group, "cgroup.controllers");

	if (!controllers) {
		findings_add(&check->findings, DOUBT, "out-of-sight", NULL,
			     "Cannot read the settings of cgroup %s.", group);
		return;
	}
	judge_class(check);
	do {
		for (size_t i = 0; i < check->stack.count; i++)
			judge_max(check, group, i);
	} while (cgroup_go_up(group));
}
