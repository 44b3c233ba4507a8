// SPDX-License-Identifier: GPL-2.0
/* Latency against distance, as the map predicts it. linux/cfq_map.h defines the tables. */
#include "map.h"

#define NS_PER_US	1000
/* The table of reaches has this many steps for each doubling of the distance. */
#define STEP_BITS	3
#define STEPS		(1 << STEP_BITS)

static int bits_of(uint64_t value)
{
	return value ? 64 - __builtin_clzll(value) : 0;
}

static int distance_index(const struct map *map, uint64_t sectors)
{
	int shift = bits_of(map_capacity(map)) - CFQ_MAP_DISTANCE_BITS;
	uint64_t distance = shift > 0 ? sectors >> shift : sectors;
	int doublings = bits_of(distance) - STEP_BITS - 1;

	return (int)(doublings > 0 ? (uint64_t)doublings * STEPS + (distance >> doublings) : distance);
}

/* Where this region has seen no such seek, the nearest that has stands in. 0 if none has. */
static uint64_t reach_ns(const struct map *map, uint64_t from, uint64_t to)
{
	int home = (int)((from + to) / 2 * CFQ_MAP_REGIONS / map_capacity(map));
	int index = distance_index(map, to - from);

	for (int step = 0; step < 2 * CFQ_MAP_REGIONS; step++) {
		int region = step % 2 ? home + (step + 1) / 2 : home - step / 2;

		if (region >= 0 && region < CFQ_MAP_REGIONS && map->model.reach_us[region][index])
			return (uint64_t)le16toh(map->model.reach_us[region][index]) * NS_PER_US;
	}
	return 0;
}

/* The first time, once the head is there, at which the angle between them comes round */
static uint64_t latency_ns(const struct map *map, uint64_t from, uint64_t to, uint64_t reach)
{
	uint64_t angle = ((to & CFQ_PLACE_ANGLE_MASK) - (from & CFQ_PLACE_ANGLE_MASK)) % CFQ_PLACE_TURN;
	uint64_t turn = map_turn_ns(map);

	return reach + (angle * turn / CFQ_PLACE_TURN + turn - reach % turn) % turn;
}

/* The longest run of places that lie within @span sectors */
static size_t densest_run(const struct map *map, uint64_t span, size_t *first)
{
	const uint64_t *places = map->places.at;
	size_t longest = 0;

	for (size_t start = 0, end = 0; end < map->places.count; end++) {
		while (place_sector(places[end]) - place_sector(places[start]) > span)
			start++;
		if (end - start + 1 > longest) {
			longest = end - start + 1;
			*first = start;
		}
	}
	return longest;
}

struct map_curve map_curve_of(const struct map *map, uint64_t span)
{
	size_t first = 0, count = densest_run(map, span ? span / SECTOR_BYTES : UINT64_MAX, &first);
	struct map_curve curve = { 0 };
	uint64_t origin, others, wanted;

	if (!count)
		return curve;
	origin = map->places.at[first];
	others = count - 1;
	wanted = others < CURVE_MAX_POINTS ? others : CURVE_MAX_POINTS;
	curve.origin = place_sector(origin) * SECTOR_BYTES;

	for (uint64_t i = 1; i <= wanted; i++) {
		uint64_t place = map->places.at[first + i * others / wanted];
		uint64_t reach = reach_ns(map, place_sector(origin), place_sector(place));

		if (reach)
			*array_add(&curve.points) = (struct map_point){
				.distance = place_sector(place) * SECTOR_BYTES - curve.origin,
				.reach_ns = reach,
				.latency_ns = latency_ns(map, origin, place, reach),
			};
	}
	return curve;
}
