// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "dice.h"

static unsigned short state[3];

void dice_seed(uint64_t seed)
{
	/* The generator is linear: neighbouring seeds would give related sequences. */
	for (int i = 0; i < 3; i++) {
		seed = (seed ^ seed >> 29) * 0x9e3779b97f4a7c15ULL + 1;
		state[i] = seed >> 48;
	}
}

uint64_t dice_u64(void)
{
	uint64_t value = 0;

	/* Its low bits have short periods. */
	for (int i = 0; i < 4; i++)
		value = value << 16 | nrand48(state) >> 15;
	return value;
}

uint64_t dice_below(uint64_t limit)
{
	return dice_u64() % limit;
}

bool dice_one_in(unsigned int n)
{
	return !dice_below(n);
}

uint64_t dice_between(uint64_t low, uint64_t high)
{
	return high - low == UINT64_MAX ? dice_u64() : low + dice_below(high - low + 1);
}

uint64_t dice_scale(uint64_t low, uint64_t high)
{
	unsigned int shift = dice_between(__builtin_clzll(high | 1), __builtin_clzll(low | 1));
	uint64_t top = UINT64_MAX >> shift, bottom = top == 1 ? 0 : top / 2 + 1;

	return dice_between(bottom > low ? bottom : low, top < high ? top : high);
}

void dice_shuffle(unsigned int *order, unsigned int n)
{
	for (unsigned int i = 0; i < n; i++) {
		unsigned int other = dice_below(i + 1);

		order[i] = other == i ? i : order[other];
		order[other] = i;
	}
}
