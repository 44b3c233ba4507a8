// SPDX-License-Identifier: GPL-2.0
/* A hash table of inodes, with linear probing. Nothing is ever removed. */
#include <stdlib.h>

#include "cli.h"

#define GOLDEN_RATIO	0x9e3779b97f4a7c15ULL

struct inode_slot {
	dev_t dev;
	ino_t ino;
	void *value;
};

/* The inode's slot, or the free one where it belongs. */
static struct inode_slot *find(const struct inode_map *map, dev_t dev, ino_t ino)
{
	uint64_t hash = (ino + dev * GOLDEN_RATIO) * GOLDEN_RATIO;

	for (size_t at = hash ^ hash >> 32;; at++) {
		struct inode_slot *slot = &map->slots[at & (map->capacity - 1)];

		if (!slot->value || (slot->ino == ino && slot->dev == dev))
			return slot;
	}
}

static void grow(struct inode_map *map)
{
	struct inode_map old = *map;

	map->capacity = old.capacity ? 2 * old.capacity : 256;
	map->slots = cli_must(calloc(map->capacity, sizeof(*map->slots)));
	for (size_t i = 0; i < old.capacity; i++)
		if (old.slots[i].value)
			*find(map, old.slots[i].dev, old.slots[i].ino) = old.slots[i];
	free(old.slots);
}

void *inode_map_get(const struct inode_map *map, dev_t dev, ino_t ino)
{
	return map->count ? find(map, dev, ino)->value : NULL;
}

bool inode_map_add(struct inode_map *map, dev_t dev, ino_t ino, void *value)
{
	struct inode_slot *slot;

	if (map->count >= map->capacity / 4 * 3)
		grow(map);
	slot = find(map, dev, ino);
	if (slot->value)
		return false;
	*slot = (struct inode_slot){ dev, ino, value };
	map->count++;
	return true;
}
