/* SPDX-License-Identifier: GPL-2.0 */
/*
 * TAP results that show what was measured. These are inline because
 * kselftest.h keeps its counts in the source file that includes it.
 */
#ifndef SELFTESTS_BLOCK_EXPECT_H
#define SELFTESTS_BLOCK_EXPECT_H

#include <math.h>
#include <stdbool.h>

#include "kselftest.h"

#define expect(condition, format, ...) \
	ksft_test_result(condition, format "\n", ##__VA_ARGS__)

#define expect_between(value, low, high, ...) \
	expect(is_between(value, low, high), __VA_ARGS__)
#define expect_at_least(value, low, ...)	expect_between(value, low, INFINITY, __VA_ARGS__)
#define expect_at_most(value, high, ...)	expect_between(value, 0, high, __VA_ARGS__)
#define expect_near(value, wanted, percent, ...) \
	expect(is_near(value, wanted, percent), __VA_ARGS__)

static inline bool is_between(double value, double low, double high)
{
	ksft_print_msg("measured %.5g, allowed %.5g to %.5g\n", value, low, high);
	return value >= low && value <= high;
}

static inline bool is_near(double value, double wanted, double percent)
{
	return is_between(value, wanted * (1 - percent / 100), wanted * (1 + percent / 100));
}

/* The plan comes last, so that a test need not count its results beforehand. */
static inline void __attribute__((noreturn)) expect_finish(void)
{
	ksft_set_plan(ksft_test_num());
	ksft_finished();
}

#endif
