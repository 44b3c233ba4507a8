/* SPDX-License-Identifier: GPL-2.0 */
/* Random numbers that a seed repeats. Each process has one sequence. */
#ifndef SELFTESTS_BLOCK_DICE_H
#define SELFTESTS_BLOCK_DICE_H

#include <stdbool.h>
#include <stdint.h>

#define dice_pick(array)	((array)[dice_below(sizeof(array) / sizeof((array)[0]))])

void dice_seed(uint64_t seed);
uint64_t dice_u64(void);
uint64_t dice_below(uint64_t limit);
bool dice_one_in(unsigned int n);

/* Both include their ends. In the second, each power of two is as likely as the next. */
uint64_t dice_between(uint64_t low, uint64_t high);
uint64_t dice_scale(uint64_t low, uint64_t high);

/* Fills @order with 0 to @n - 1. */
void dice_shuffle(unsigned int *order, unsigned int n);

#endif
