// SPDX-License-Identifier: GPL-2.0
/* A saved map. docs/iobw.md has the format. Nothing in a file is trusted. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/param.h>
#include <zlib.h>

#include "map.h"

#define MAGIC		"\211CFQMAP\n"
#define FORMAT_VERSION	1
#define MAX_CAPACITY	(UINT64_MAX >> CFQ_PLACE_SECTOR_SHIFT)
#define MIN_BLOCK_SIZE	512
#define MAX_BLOCK_SIZE	65536

/* Little-endian, and followed by the places. Only the magic and the version are for ever. */
struct header {
	char magic[sizeof(MAGIC) - 1];
	uint32_t version;
	uint32_t crc;		/* of all that follows it */
	uint64_t nr_places;
	uint32_t block_size;
	uint32_t rotational;
	char vendor[32], model_name[64];
	uint64_t known_percent, hit_percent, error_ns;
	struct cfq_map_model model;
};

_Static_assert(sizeof(struct header) == 1960, "the header has no padding");

#define CHECKED_FROM	offsetof(struct header, nr_places)

static uint32_t checksum(const struct header *header, const void *places, size_t count)
{
	uLong crc = crc32_z(0, (const Bytef *)header + CHECKED_FROM, sizeof(*header) - CHECKED_FROM);

	return count ? crc32_z(crc, places, count * sizeof(uint64_t)) : crc;
}

struct bytes map_encode(const struct map *map)
{
	size_t count = map->places.count, size = sizeof(struct header) + count * sizeof(uint64_t);
	struct header *header = xcalloc(1, size);
	uint64_t *places = (uint64_t *)(header + 1);

	*header = (struct header){
		.magic = MAGIC,
		.version = htole32(FORMAT_VERSION),
		.nr_places = htole64(count),
		.block_size = htole32(map->kind.block_size),
		.rotational = htole32(map->kind.rotational),
		.known_percent = htole64(map->stats.known_percent),
		.hit_percent = htole64(map->stats.hit_percent),
		.error_ns = htole64(map->stats.error_ns),
		.model = map->model,
	};
	memcpy(header->vendor, map->kind.vendor, sizeof(header->vendor));
	memcpy(header->model_name, map->kind.model, sizeof(header->model_name));
	for (size_t i = 0; i < count; i++)
		places[i] = htole64(map->places.at[i]);
	header->crc = htole32(checksum(header, places, count));
	return (struct bytes){ (unsigned char *)header, size };
}

static char *read_header(FILE *in, struct header *header)
{
	size_t size = fread(header, 1, sizeof(*header), in);
	uint32_t version = le32toh(header->version);

	if (ferror(in))
		return xasprintf("%s", strerror(errno));
	if (!size)
		return xasprintf("it is empty");
	if (memcmp(header->magic, MAGIC, MIN(size, sizeof(header->magic))) != 0)
		return xasprintf("it is not a latency map");
	if (size >= offsetof(struct header, crc) && version != FORMAT_VERSION)
		return xasprintf("it has format version %" PRIu32 ", and this iobw reads only %d",
				 version, FORMAT_VERSION);
	if (size < sizeof(*header))
		return xasprintf("it is truncated: it ends within its header, after %zu bytes", size);
	if (le64toh(header->nr_places) > MAP_MAX_PLACES)
		return xasprintf("it is corrupt: it claims more than %" PRIu64 " places",
				 MAP_MAX_PLACES);
	return NULL;
}

/* Memory grows with what is there, not with what the header claims. */
static char *read_places(FILE *in, const struct header *header, struct map *map)
{
	uint64_t count = le64toh(header->nr_places), place;
	bool goes_on;

	while (map->places.count < count && fread(&place, sizeof(place), 1, in))
		*array_add(&map->places) = place;
	goes_on = !feof(in) && getc(in) != EOF;
	if (ferror(in))
		return xasprintf("%s", strerror(errno));
	if (map->places.count < count)
		return xasprintf("it is truncated: it has %zu of its %" PRIu64 " places",
				 map->places.count, count);
	if (checksum(header, map->places.at, count) != le32toh(header->crc))
		return xasprintf("it is corrupt: its checksum does not match");
	if (goes_on)
		return xasprintf("it is corrupt: it goes on past its last place");
	for (size_t i = 0; i < count; i++)
		map->places.at[i] = le64toh(map->places.at[i]);
	return NULL;
}

static bool within(uint64_t value, uint64_t min, uint64_t max)
{
	return value >= min && value <= max;
}

/* These return what is out of range, or NULL. They refuse all that the kernel would. */
static const char *bad_model(const struct cfq_map_model *model)
{
	if (le32toh(model->version) != CFQ_MAP_VERSION)
		return "the version of its model";
	if (!within(le32toh(model->turn_ns), CFQ_MAP_MIN_TURN_NS, CFQ_MAP_MAX_TURN_NS))
		return "the time of a turn";
	if (!within(le64toh(model->capacity), 1, MAX_CAPACITY))
		return "the capacity";
	for (size_t zone = 0; zone < CFQ_MAP_ZONES; zone++)
		if (model->mib_ns[zone] &&
		    !within(le32toh(model->mib_ns[zone]), CFQ_MAP_MIN_MIB_NS, CFQ_MAP_MAX_MIB_NS))
			return "the rate of a zone";
	return NULL;
}

static const char *bad_header(const struct header *header)
{
	if (!within(le32toh(header->block_size), MIN_BLOCK_SIZE, MAX_BLOCK_SIZE))
		return "the block size";
	if (le32toh(header->rotational) > 1)
		return "the rotational flag";
	if (header->vendor[sizeof(header->vendor) - 1] ||
	    header->model_name[sizeof(header->model_name) - 1])
		return "the length of the drive's name";
	return bad_model(&header->model);
}

static const char *bad_places(const struct map *map, uint64_t capacity)
{
	uint64_t last = 0;

	for (size_t i = 0; i < map->places.count; i++) {
		uint64_t sector = place_sector(map->places.at[i]);

		if (!within(sector, last + 1, capacity))
			return "the sector of a place";
		last = sector;
	}
	return NULL;
}

static void unpack(const struct header *header, struct map *map)
{
	map->kind.block_size = le32toh(header->block_size);
	map->kind.rotational = header->rotational;
	memcpy(map->kind.vendor, header->vendor, sizeof(map->kind.vendor));
	memcpy(map->kind.model, header->model_name, sizeof(map->kind.model));
	map->model = header->model;
	map->stats = (struct map_stats){
		.turn_ns = map_turn_ns(map),
		.places = map->places.count,
		.bytes = UNKNOWN,
		.known_percent = le64toh(header->known_percent),
		.hit_percent = le64toh(header->hit_percent),
		.error_ns = le64toh(header->error_ns),
		.samples = UNKNOWN,
		.relearns = UNKNOWN,
	};
}

char *map_decode(FILE *in, struct map *map)
{
	struct header header = { 0 };
	const char *bad;
	char *why;

	*map = (struct map){ 0 };
	why = read_header(in, &header) ?: read_places(in, &header, map);
	if (why)
		return why;
	bad = bad_header(&header) ?: bad_places(map, le64toh(header.model.capacity));
	if (bad)
		return xasprintf("it is corrupt: %s is out of range", bad);
	unpack(&header, map);
	return NULL;
}

void map_free(struct map *map)
{
	free(map->places.at);
}
