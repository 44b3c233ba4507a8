// SPDX-License-Identifier: GPL-2.0
/* libFuzzer's target for saved maps: what is accepted can be plotted, and is saved the same. */
#include <string.h>
#include <zlib.h>

#include "map.h"

#define CRC_AT		12
#define COUNT_AT	16
#define HEADER_SIZE	1960

static void plot(const struct map *map, uint64_t span)
{
	static FILE *nowhere;
	struct map_curve curve = map_curve_of(map, span);

	nowhere = nowhere ?: fopen("/dev/null", "we");
	for (size_t i = 0; i < curve.points.count; i++)
		if (curve.points.at[i].latency_ns - curve.points.at[i].reach_ns >= map_turn_ns(map))
			abort();
	if (curve.points.count) {
		plot_text(nowhere, &curve);
		plot_svg(nowhere, &curve, map->kind.model);
	}
	free(curve.points.at);
}

static void try(unsigned char *data, size_t size)
{
	FILE *in = fmemopen(data, size, "r");
	struct map map;
	char *why = map_decode(in, &map);

	if (!why) {
		struct bytes again = map_encode(&map);

		if (again.count != size || memcmp(again.at, data, size) != 0)
			abort();
		free(again.at);
		plot(&map, 0);
		plot(&map, map_capacity(&map) * SECTOR_BYTES / 16);
	}
	free(why);
	map_free(&map);
	fclose(in);
}

int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size)
{
	unsigned char *copy = memcpy(xcalloc(size + 1, 1), data, size);

	try(copy, size);
	/* No mutation gets past the checksum by chance, so try again with that mended. */
	if (size >= HEADER_SIZE) {
		uint64_t count = htole64((size - HEADER_SIZE) / sizeof(uint64_t));
		uint32_t crc;

		size -= size % sizeof(uint64_t);
		memcpy(copy + COUNT_AT, &count, sizeof(count));
		crc = htole32(crc32_z(0, copy + COUNT_AT, size - COUNT_AT));
		memcpy(copy + CRC_AT, &crc, sizeof(crc));
		try(copy, size);
	}
	free(copy);
	return 0;
}
