/* SPDX-License-Identifier: GPL-2.0 */
/* What linux/cfq_map.h defines, which stock headers lack. All numbers are little-endian. */
#ifndef MAP_ABI_H
#define MAP_ABI_H

#include <stdint.h>

#define CFQ_MAP_VERSION		1

#define CFQ_MAP_ZONES		32
#define CFQ_MAP_REGIONS		8
#define CFQ_MAP_DISTANCES	104
/* Distances are shifted right until the capacity has this many bits. */
#define CFQ_MAP_DISTANCE_BITS	15

#define CFQ_MAP_MIN_TURN_NS	3000000
#define CFQ_MAP_MAX_TURN_NS	20000000
#define CFQ_MAP_MIN_MIB_NS	1000
#define CFQ_MAP_MAX_MIB_NS	1000000000

struct cfq_map_model {
	uint32_t version;
	uint32_t turn_ns;
	uint64_t capacity;	/* in sectors */
	uint32_t mib_ns[CFQ_MAP_ZONES];
	uint16_t reach_us[CFQ_MAP_REGIONS][CFQ_MAP_DISTANCES];
};

#define CFQ_PLACE_SECTOR_SHIFT	16
#define CFQ_PLACE_ANGLE_MASK	0xfffc
/* A whole turn, on the scale of the masked angle */
#define CFQ_PLACE_TURN		0x10000

#define SECTOR_BYTES		512

#endif
