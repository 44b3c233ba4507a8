/* SPDX-License-Identifier: GPL-2.0 */
/* Sizes, rates and times, as people type and read them. No locale is consulted. */
#ifndef UNITS_H
#define UNITS_H

#include <stdbool.h>
#include <stdint.h>

enum units_kind {
	UNITS_SIZE,	/* bytes */
	UNITS_RATE,	/* bytes per second */
	UNITS_TIME,	/* nanoseconds */
};

/* Returned by value, so that units_exact(...).text can be an argument of printf(). */
struct units_text {
	char text[32];
};

/*
 * Returns NULL, or why @text is refused, in which case @value is left alone.
 * A fraction of a byte or nanosecond is dropped, unless that leaves nothing.
 */
const char *units_parse(enum units_kind kind, const char *text, uint64_t *value);

/*
 * Parses the argument of @option ("--rate"), which must lie in [@min, @max].
 * If it is refused, says why and what is accepted on stderr, and returns false.
 */
bool units_parse_option(enum units_kind kind, const char *option, const char *text,
			uint64_t min, uint64_t max, uint64_t *value);

/* For settings: units_parse() gives @value back. "1.5 MiB/s", "3.125 MB/s", "4097 B". */
struct units_text units_exact(enum units_kind kind, uint64_t value);

/* For measurements: three significant digits. "2.98 MiB/s", "12.3 ms". */
struct units_text units_rounded(enum units_kind kind, uint64_t value);

#endif
