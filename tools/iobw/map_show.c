// SPDX-License-Identifier: GPL-2.0
#include "map_show.h"

#include <inttypes.h>
#include <string.h>

#include "units.h"

#define NS_PER_MINUTE	60e9

static const struct {
	const char *name, *meaning;
} states[] = {
	{ "off", "requests go in sector order" },
	{ "learning", "requests go in sector order until it predicts well" },
	{ "ordering", "requests go by their predicted time" },
	{ "unreliable", "it predicts poorly, so requests go in sector order" },
};

char *describe_kind(const struct map *map, bool exact)
{
	const struct disk_kind *kind = &map->kind;
	uint64_t bytes = map_capacity(map) * SECTOR_BYTES;
	AUTO_FREE char *size = exact ? xasprintf("%" PRIu64 " bytes", bytes) :
				       xasprintf("%s", units_rounded(UNITS_SIZE, bytes).text);

	return xasprintf("%s%s%s%s%s in blocks of %" PRIu32 ", %s", kind->vendor,
			 *kind->vendor && *kind->model ? " " : "", kind->model,
			 *kind->vendor || *kind->model ? ", " : "", size, kind->block_size,
			 kind->rotational ? "rotating" : "not rotating");
}

bool map_has_predicted(const struct map_stats *stats)
{
	return stats->known_percent && stats->known_percent <= 100 && stats->hit_percent <= 100 &&
	       stats->error_ns != UNKNOWN;
}

static void print_state(FILE *out, const struct map_stats *stats)
{
	if (!*stats->state) {
		fputs("State     saved\n", out);
		return;
	}
	fputs("State     ", out);
	put_printable(out, stats->state);
	for (size_t i = 0; i < ARRAY_SIZE(states); i++)
		if (!strcmp(stats->state, states[i].name))
			fprintf(out, ": %s", states[i].meaning);
	putc('\n', out);
}

static void print_stats(FILE *out, const struct map_stats *stats)
{
	print_state(out, stats);
	if (stats->turn_ns && stats->turn_ns != UNKNOWN)
		fprintf(out, "Turn      %s (%.0f rpm)\n", units_rounded(UNITS_TIME, stats->turn_ns).text,
			NS_PER_MINUTE / (double)stats->turn_ns);
	if (stats->places != UNKNOWN)
		fprintf(out, "Places    %" PRIu64 "%s%s\n", stats->places,
			stats->bytes == UNKNOWN ? "" : ", in ",
			stats->bytes == UNKNOWN ? "" : units_rounded(UNITS_SIZE, stats->bytes).text);
	if (map_has_predicted(stats)) {
		fprintf(out, "Known     %" PRIu64 "%% of recent seeks went to a known place\n",
			stats->known_percent);
		fprintf(out, "Hits      %" PRIu64 "%% of those were predicted within an eighth of a turn\n",
			stats->hit_percent);
		fprintf(out, "Error     %s on average\n", units_rounded(UNITS_TIME, stats->error_ns).text);
	}
	if (stats->relearns && stats->relearns != UNKNOWN)
		fprintf(out, "Relearns  %" PRIu64 "\n", stats->relearns);
}

void map_print(FILE *out, const char *name, const struct map *map, const struct map_curve *curve,
	       const char *no_plot)
{
	AUTO_FREE char *kind = describe_kind(map, false);
	AUTO_FREE char *heading = xasprintf("%s: %s", name, kind);

	put_printable(out, heading);
	fputs("\n\n", out);
	print_stats(out, &map->stats);
	if (no_plot) {
		fputs("\nNo plot: ", out);
		put_printable(out, no_plot);
		putc('\n', out);
		return;
	}
	fprintf(out, "\nPredicted latency against distance, from the place at %s:\n\n",
		units_rounded(UNITS_SIZE, curve->origin).text);
	plot_text(out, curve);
}

void map_stats_put_json(json_object *object, const struct map_stats *stats)
{
	json_put_text(object, "state", *stats->state ? stats->state : "saved");
	json_put_number(object, "turn_ns", stats->turn_ns);
	json_put_number(object, "places", stats->places);
	json_put_number(object, "bytes", stats->bytes);
	json_put_number(object, "known_percent", stats->known_percent);
	json_put_number(object, "hit_percent", stats->hit_percent);
	json_put_number(object, "error_ns", stats->error_ns);
	json_put_number(object, "samples", stats->samples);
	json_put_number(object, "relearns", stats->relearns);
}

void map_print_json(const char *name, const struct map *map, const struct map_curve *curve)
{
	json_object *root = json_object_new_object(), *points;

	json_put_text(root, "name", name);
	json_put_text(root, "vendor", *map->kind.vendor ? map->kind.vendor : NULL);
	json_put_text(root, "model", *map->kind.model ? map->kind.model : NULL);
	json_put_number(root, "size", map_capacity(map) * SECTOR_BYTES);
	json_put_number(root, "block_size", map->kind.block_size);
	json_put_bool(root, "rotational", map->kind.rotational);
	map_stats_put_json(root, &map->stats);
	json_put_number(root, "origin", curve->points.count ? curve->origin : UNKNOWN);
	points = json_put_array(root, "points");
	for (size_t i = 0; i < curve->points.count; i++) {
		json_object *point = json_append_object(points);

		json_put_number(point, "distance", curve->points.at[i].distance);
		json_put_number(point, "reach_ns", curve->points.at[i].reach_ns);
		json_put_number(point, "latency_ns", curve->points.at[i].latency_ns);
	}
	json_finish(root);
}
