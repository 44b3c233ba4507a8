/* SPDX-License-Identifier: GPL-2.0 */
/* A latency map, as text or as JSON. */
#ifndef MAP_SHOW_H
#define MAP_SHOW_H

#include "map.h"
#include "output.h"

/* Allocated. With @exact, disks of different kinds never read the same. */
char *describe_kind(const struct map *map, bool exact);

/* @no_plot is why the curve is empty, or NULL. */
void map_print(FILE *out, const char *name, const struct map *map, const struct map_curve *curve,
	       const char *no_plot);
void map_print_json(const char *name, const struct map *map, const struct map_curve *curve);
void map_stats_put_json(json_object *object, const struct map_stats *stats);
/* Whether the shares and the error are of any prediction at all */
bool map_has_predicted(const struct map_stats *stats);

#endif
