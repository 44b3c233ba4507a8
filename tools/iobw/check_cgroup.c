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

static uint64_t reserved_rate(const char *group, const struct layer *layer)
{
	AUTO_FREE char *line = read_setting(group, "io.bw", layer);
	uint64_t rate = field_number(line, "rate");

	return rate == UNKNOWN ? 0 : rate;
}

/* A child takes its rate out of its parent's. */
static uint64_t rate_left(const char *group, const struct layer *layer)
{
	AUTO_FREE char *folder = cgroup_file(group, "");
	AUTO_NAMES struct names entries = kfile_list("%s", folder);
	uint64_t rate = reserved_rate(group, layer), taken = 0;

	for (size_t i = 0; i < entries.count; i++) {
		AUTO_FREE char *child = xasprintf("%s/%s", group, entries.at[i]);

		taken += reserved_rate(child, layer);
	}
	return rate > taken ? rate - taken : 0;
}

uint64_t find_cgroup_reservation(struct check *check)
{
	AUTO_FREE char *group = xasprintf("%s", check->cgroup);

	do {
		for (size_t i = 0; i < check->stack.count; i++) {
			if (reserved_rate(group, &check->stack.at[i])) {
				check->reserving_cgroup = xasprintf("%s", group);
				return rate_left(group, &check->stack.at[i]);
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

static char *set_command(const char *group, const char *file, const struct layer *layer,
			 const char *key, const char *value)
{
	AUTO_FREE char *path = cgroup_file(group, file);
	AUTO_FREE char *line = xasprintf("%s %s=%s", layer->number, key, value);

	return write_command(line, path);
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
				     set_command(group, "io.max", layer, bytes_key, "max"),
				     "The io.max of cgroup %s holds %s on %s to %s, %s.", group, name,
				     layer->name, units_exact(UNITS_RATE, bytes).text,
				     bytes < rate ? "which is less than the rate" :
				     "which is enough unless the group's other I/O uses it up");
		if (requests != UNKNOWN)
			findings_add(&check->findings, needed / KIB > largest_kb ? PROBLEM : NOTE,
				     "io.max", set_command(group, "io.max", layer, requests_key, "max"),
				     "The io.max of cgroup %s allows %" PRIu64 " %s a second on %s. The rate then takes requests of %s%s.",
				     group, requests, name, layer->name,
				     units_rounded(UNITS_SIZE, needed).text,
				     needed / KIB > largest_kb ? ", more than the device accepts" : "");
	}
}

static void judge_cost(struct check *check, const struct layer *layer)
{
	AUTO_FREE char *line = read_setting("/", "io.cost.qos", layer);

	if (field_number(line, "enable") == 1)
		findings_add(&check->findings, DOUBT, "io.cost",
			     set_command("/", "io.cost.qos", layer, "enable", "0"),
			     "io.cost is on for %s. It acts before cfq, and can hold a group below its rate.",
			     layer->name);
}

/* A group's latency target is met at the cost of its siblings, and of all that is in them. */
static void judge_latency(struct check *check, const char *other)
{
	AUTO_FREE char *parent = xasprintf("%s", other);

	if (cgroup_contains(other, check->cgroup) || !cgroup_go_up(parent) ||
	    !cgroup_contains(parent, check->cgroup) || !strcmp(parent, check->cgroup))
		return;
	for (size_t i = 0; i < check->stack.count; i++) {
		const struct layer *layer = &check->stack.at[i];
		AUTO_FREE char *line = read_setting(other, "io.latency", layer);

		if (line)
			findings_add(&check->findings, DOUBT, "io.latency",
				     set_command(other, "io.latency", layer, "target", "max"),
				     "Cgroup %s has an io.latency target on %s. To meet it, the kernel can hold other groups below their rates.",
				     other, layer->name);
	}
}

void check_cgroup(struct check *check)
{
	AUTO_FREE char *group = xasprintf("%s", check->cgroup);
	AUTO_FREE char *controllers = cgroup_read(group, "cgroup.controllers");
	struct cgroups others;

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

	for (size_t i = 0; i < check->stack.count; i++)
		judge_cost(check, &check->stack.at[i]);
	others = cgroups_list();
	for (size_t i = 0; i < others.count; i++)
		judge_latency(check, others.at[i].name);
	cgroups_free(&others);
}
