// SPDX-License-Identifier: GPL-2.0
/* A sample, as tables or as JSON. */
#include <inttypes.h>
#include <string.h>

#include "map_show.h"
#include "sample.h"
#include "table.h"
#include "units.h"

/* In a table: nothing to show, and something that this user cannot see */
#define NONE	"-"
#define HIDDEN	"?"

static const struct column disk_columns[] = {
	{ "DISK", LEFT }, { "SCHEDULER", LEFT }, { "CAPACITY", RIGHT },
	{ "RESERVED", RIGHT }, { "GOT", RIGHT }, { "MISSES", RIGHT },
	{ "WORST", RIGHT },
};

static const struct column reservation_columns[] = {
	{ "PID", RIGHT }, { "DISK", LEFT }, { "ASKED", RIGHT },
	{ "GOT", RIGHT }, { "DEADLINE", RIGHT }, { "MISSES", RIGHT },
	{ "WORST", RIGHT }, { "OWNER", LEFT },
};

static const struct column map_columns[] = {
	{ "DISK", LEFT }, { "MAP", LEFT }, { "PLACES", RIGHT },
	{ "KNOWN", RIGHT }, { "HITS", RIGHT }, { "ERROR", RIGHT },
};

static void add_measured(struct table *table, enum units_kind kind, uint64_t value)
{
	table_add(table, value == UNKNOWN ? HIDDEN : units_rounded(kind, value).text);
}

static void add_misses(struct table *table, const struct counters *counters, bool live)
{
	AUTO_FREE char *text = NULL;

	if (counters->misses == UNKNOWN)
		text = xasprintf("%s", HIDDEN);
	else if (live && counters->new_misses && counters->new_misses != UNKNOWN)
		text = xasprintf("(+%" PRIu64 ") %" PRIu64, counters->new_misses, counters->misses);
	else
		text = xasprintf("%" PRIu64, counters->misses);
	table_add(table, text);

	if (counters->worst_late_ns)
		add_measured(table, UNITS_TIME, counters->worst_late_ns);
	else
		table_add(table, NONE);
}

/* Nothing is measured in top's first picture, or when there is no reservation */
static void add_got(struct table *table, const struct sample *sample, const struct counters *counters)
{
	if (sample->interval_ns == UNKNOWN)
		table_add(table, NONE);
	else
		add_measured(table, UNITS_RATE, counters->got);
}

static void add_reserved(struct table *table, const struct disk *disk)
{
	AUTO_FREE char *text = NULL;

	if (disk->reserved == UNKNOWN || !disk->capacity) {
		add_measured(table, UNITS_RATE, disk->reserved);
		return;
	}
	text = xasprintf("%s (%.0f%%)", units_rounded(UNITS_RATE, disk->reserved).text,
			 100 * (double)disk->reserved / (double)disk->capacity);
	table_add(table, text);
}

static void add_disk(struct table *table, const struct sample *sample, const struct disk *disk,
		     bool live)
{
	table_add(table, disk->name);
	table_add(table, disk->scheduler);
	if (disk->capacity == UNKNOWN) {
		while (table->cells.count % table->width)
			table_add(table, NONE);
		return;
	}
	add_measured(table, UNITS_RATE, disk->capacity);
	add_reserved(table, disk);
	add_got(table, sample, &disk->counters);
	add_misses(table, &disk->counters, live);
}

static void print_disks(FILE *out, const struct sample *sample, bool live)
{
	struct table table = table_new(disk_columns, ARRAY_SIZE(disk_columns));

	for (size_t i = 0; i < sample->disks.count; i++)
		add_disk(&table, sample, &sample->disks.at[i], live);
	table_finish(out, &table);
}

static void add_owner(struct table *table, const struct reservation *resv)
{
	if (resv->owner)
		table_add(table, resv->owner);
	else if (resv->pid != UNKNOWN)
		table_add(table, "(exited or hidden)");
	else
		table_add(table, "(in another namespace)");
}

static void add_reservation(struct table *table, const struct sample *sample,
			    const struct reservation *resv, bool live)
{
	AUTO_FREE char *pid = xasprintf("%" PRIu64, resv->pid);

	table_add(table, resv->cgroup_id != UNKNOWN ? "cgroup" : resv->pid != UNKNOWN ? pid : NONE);
	table_add(table, resv->disk ?: sample->complete ? NONE : HIDDEN);
	add_measured(table, UNITS_RATE, resv->rate);
	add_got(table, sample, &resv->counters);
	table_add(table, resv->deadline_ns == UNKNOWN ? "default" :
		  units_rounded(UNITS_TIME, resv->deadline_ns).text);
	add_misses(table, &resv->counters, live);
	add_owner(table, resv);
}

static uint64_t or_zero(uint64_t value)
{
	return value == UNKNOWN ? 0 : value;
}

/* A screen may not hold them all, so those that are missing now, or have missed, come first. */
static int compare_urgency(const void *left, const void *right, void *all)
{
	size_t i = *(const size_t *)left, j = *(const size_t *)right;
	const struct counters *a = &((const struct reservation *)all)[i].counters;
	const struct counters *b = &((const struct reservation *)all)[j].counters;

	return COMPARE(or_zero(b->new_misses), or_zero(a->new_misses)) ?:
	       COMPARE(or_zero(b->misses), or_zero(a->misses)) ?: COMPARE(i, j);
}

static void print_reservations(FILE *out, const struct sample *sample, bool live)
{
	struct table table = table_new(reservation_columns, ARRAY_SIZE(reservation_columns));
	size_t count = sample->reservations.count;
	size_t *order = xcalloc(count, sizeof(*order));

	for (size_t i = 0; i < count; i++)
		order[i] = i;
	if (live)
		qsort_r(order, count, sizeof(*order), compare_urgency, sample->reservations.at);
	for (size_t i = 0; i < count; i++)
		add_reservation(&table, sample, &sample->reservations.at[order[i]], live);
	table_finish(out, &table);
	free(order);
}

static void add_count(struct table *table, uint64_t count, const char *unit)
{
	AUTO_FREE char *text = xasprintf("%" PRIu64 "%s", count, unit);

	table_add(table, count == UNKNOWN ? HIDDEN : text);
}

static void add_map(struct table *table, const struct disk *disk)
{
	table_add(table, disk->name);
	table_add(table, disk->map.state);
	add_count(table, disk->map.places, "");
	if (map_has_predicted(&disk->map)) {
		add_count(table, disk->map.known_percent, "%");
		add_count(table, disk->map.hit_percent, "%");
		add_measured(table, UNITS_TIME, disk->map.error_ns);
	}
	while (table->cells.count % table->width)
		table_add(table, NONE);
}

static bool map_is_on(const struct disk *disk)
{
	return *disk->map.state && strcmp(disk->map.state, "off") != 0;
}

static void print_maps(FILE *out, const struct sample *sample)
{
	struct table table;
	size_t i = 0;

	while (i < sample->disks.count && !map_is_on(&sample->disks.at[i]))
		i++;
	if (i == sample->disks.count)
		return;

	table = table_new(map_columns, ARRAY_SIZE(map_columns));
	for (; i < sample->disks.count; i++)
		if (map_is_on(&sample->disks.at[i]))
			add_map(&table, &sample->disks.at[i]);
	putc('\n', out);
	table_finish(out, &table);
}

void sample_print(FILE *out, const struct sample *sample, bool live)
{
	if (sample->disks.count)
		print_disks(out, sample, live);
	else
		fputs("No disks.\n", out);

	if (sample->reservations.count) {
		putc('\n', out);
		print_reservations(out, sample, live);
	} else if (sample->kernel_ready) {
		fputs(sample->complete ? "\nNo reservations.\n" : "\nNo reservations in sight.\n", out);
	}
	print_maps(out, sample);
	findings_print(out, &sample->findings);
}

static void put_counters(json_object *object, const struct counters *counters)
{
	json_put_number(object, "got", counters->got);
	json_put_number(object, "bytes", counters->bytes);
	json_put_number(object, "calls", counters->calls);
	json_put_number(object, "misses", counters->misses);
	json_put_number(object, "new_misses", counters->new_misses);
	json_put_number(object, "worst_late_ns", counters->worst_late_ns);
}

static void put_disk(json_object *object, const struct disk *disk)
{
	json_put_text(object, "name", disk->name);
	json_put_text(object, "scheduler", disk->scheduler);
	json_put_bool(object, "rotational", disk->rotational);
	json_put_number(object, "capacity", disk->capacity);
	json_put_number(object, "slowest_capacity", disk->slowest_capacity);
	json_put_number(object, "seek_ns", disk->seek_ns);
	json_put_number(object, "reserved", disk->reserved);
	put_counters(object, &disk->counters);
}

static void put_reservation(json_object *object, const struct reservation *resv)
{
	bool of_cgroup = resv->cgroup_id != UNKNOWN;

	json_put_number(object, "id", resv->id);
	json_put_number(object, "pid", resv->pid);
	json_put_text(object, "process", of_cgroup ? NULL : resv->owner);
	json_put_number(object, "cgroup_id", resv->cgroup_id);
	json_put_text(object, "cgroup", of_cgroup ? resv->owner : NULL);
	json_put_text(object, "disk", resv->disk);
	json_put_number(object, "rate", resv->rate);
	json_put_number(object, "burst", resv->burst);
	json_put_number(object, "deadline_ns", resv->deadline_ns);
	put_counters(object, &resv->counters);
}

static void put_map(json_object *object, const struct disk *disk)
{
	json_put_text(object, "disk", disk->name);
	map_stats_put_json(object, &disk->map);
}

void sample_print_json(const struct sample *sample)
{
	json_object *root = json_object_new_object(), *array;

	json_put_bool(root, "complete", sample->complete);
	json_put_number(root, "interval_ns", sample->interval_ns);
	array = json_put_array(root, "disks");
	for (size_t i = 0; i < sample->disks.count; i++)
		put_disk(json_append_object(array), &sample->disks.at[i]);
	array = json_put_array(root, "reservations");
	for (size_t i = 0; i < sample->reservations.count; i++)
		put_reservation(json_append_object(array), &sample->reservations.at[i]);
	array = json_put_array(root, "maps");
	for (size_t i = 0; i < sample->disks.count; i++)
		if (*sample->disks.at[i].map.state)
			put_map(json_append_object(array), &sample->disks.at[i]);
	findings_put_json(root, &sample->findings);
	json_finish(root);
}
