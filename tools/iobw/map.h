/* SPDX-License-Identifier: GPL-2.0 */
/*
 * cfq's latency map of one disk, on its way between the kernel, a file and a plot.
 * A function that returns text returns NULL, or an allocated reason why it failed.
 */
#ifndef MAP_H
#define MAP_H

#include <endian.h>
#include <stdio.h>

#include "kfile.h"
#include "map_abi.h"

/* What drives that can share a map have in common, besides the model's capacity */
struct disk_kind {
	uint32_t block_size;
	bool rotational;
	char vendor[32], model[64];	/* empty if sysfs has none */
};

/* The file map_stats. Any number may be UNKNOWN. */
struct map_stats {
	char state[16];			/* empty if there is no such file */
	uint64_t turn_ns, places, bytes, known_percent, hit_percent, error_ns, samples, relearns;
};

struct map {
	struct disk_kind kind;
	struct map_stats stats;
	struct cfq_map_model model;	/* as the kernel has it: little-endian */
	ARRAY(uint64_t) places;		/* in the host's order, by rising sector */
};

static inline uint64_t place_sector(uint64_t place)
{
	return place >> CFQ_PLACE_SECTOR_SHIFT;
}

static inline uint64_t map_capacity(const struct map *map)
{
	return le64toh(map->model.capacity);
}

static inline uint32_t map_turn_ns(const struct map *map)
{
	return le32toh(map->model.turn_ns);
}

/* map_format.c */
#define MAP_MAX_PLACES	(UINT64_C(1) << 27)

struct bytes {
	unsigned char *at;
	size_t count;
};

struct bytes map_encode(const struct map *map);
/* Reads no further than the header says that the map goes, and one byte. */
char *map_decode(FILE *in, struct map *map);
void map_free(struct map *map);

/* map_curve.c */
#define CURVE_MAX_POINTS	4000

struct map_point {
	uint64_t distance;		/* in bytes */
	uint64_t reach_ns, latency_ns;
};

/* The predicted time from one known place to those that follow it, by rising distance */
struct map_curve {
	uint64_t origin;		/* in bytes */
	ARRAY(struct map_point) points;
};

/* Within @span bytes, where most places are known. With 0, over the whole disk. */
struct map_curve map_curve_of(const struct map *map, uint64_t span);

/* map_plot.c. The curve must have a point. */
void plot_text(FILE *out, const struct map_curve *curve);
void plot_svg(FILE *out, const struct map_curve *curve, const char *title);

/* map_disk.c. @disk is a name in /sys/block. */
/* Allocated. NULL if @word, such as sda or /dev/sda1, names no block device. */
char *disk_named(const char *word);
/* Allocated. It stays the same when disks change names, if the disk has a WWID or serial number. */
char *default_map_path(const char *disk);
struct map_stats map_stats_read(const char *disk);
/* Fills in the kind, the capacity and the stats, which every user may read. */
char *map_describe(const char *disk, struct map *map);
/* Adds the model and the places. */
char *map_fetch(const char *disk, struct map *map);
char *map_install(const char *disk, const struct map *map);

/* replace.c */
/* Afterwards @path holds what it did before, or all of @contents, even if the power fails. */
char *replace_file(const char *path, struct bytes contents, unsigned int mode);
/* Makes the folders that lead to @path. */
char *make_parents(const char *path);

#endif
