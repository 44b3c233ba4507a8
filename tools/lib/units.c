// SPDX-License-Identifier: GPL-2.0
#include "units.h"

#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define DIGITS		"0123456789"
#define UNIT_MAX	24
#define SECOND		1000000000ULL

struct unit {
	const char *name;
	uint64_t scale;
};

/* A typed unit is worth @scale / @divisor. Only bits need the divisor. */
struct factor {
	uint64_t scale;
	unsigned int divisor;
};

/* The units that are printed, smallest first. */
static const struct unit binary_units[] = {
	{ "B", 1 }, { "KiB", 1ULL << 10 }, { "MiB", 1ULL << 20 }, { "GiB", 1ULL << 30 },
	{ "TiB", 1ULL << 40 }, { "PiB", 1ULL << 50 }, { NULL, 0 },
};

static const struct unit decimal_units[] = {
	{ "B", 1 }, { "kB", 1000 }, { "MB", 1000000 }, { "GB", 1000000000 },
	{ "TB", 1000000000000 }, { "PB", 1000000000000000 }, { NULL, 0 },
};

static const struct unit time_units[] = {
	{ "ns", 1 }, { "us", 1000 }, { "ms", 1000000 }, { "s", SECOND }, { NULL, 0 },
};

/* Each name lists spellings, between bars. */
static const struct unit time_spellings[] = {
	{ "ns|nsec|nsecs|nanosecond|nanoseconds", 1 },
	{ "us|\u00b5s|\u03bcs|usec|usecs|microsecond|microseconds", 1000 },
	{ "ms|msec|msecs|millisecond|milliseconds", 1000000 },
	{ "s|sec|secs|second|seconds", SECOND },
	{ "min|mins|minute|minutes", 60 * SECOND },
	{ "h|hr|hour|hours", 3600 * SECOND },
	{ NULL, 0 },
};

static const char *const accepted[] = {
	[UNITS_SIZE] = "Write a size like 4096, 512k, 1.5M or 8MiB (powers of 1024), or 8MB (of 1000).",
	[UNITS_RATE] = "Write a rate like 3M, 1.5m or 3MiB/s (powers of 1024), 3MB/s (of 1000), or 25Mbit.",
	[UNITS_TIME] = "Write a time like 500us, 200ms, 1.5s or 1min.",
};

static bool is_one_of(const char *word, const char *spellings)
{
	while (*spellings) {
		size_t length = strcspn(spellings, "|");

		if (strlen(word) == length && !strncasecmp(word, spellings, length))
			return true;
		spellings += length + (spellings[length] == '|');
	}
	return false;
}

/* Text pasted from a document often has a no-break space before the unit. */
static const char *skip_blanks(const char *text)
{
	for (;;) {
		text += strspn(text, " \t\r\n");
		if (!strncmp(text, "\u00a0", strlen("\u00a0")))
			text += strlen("\u00a0");
		else if (!strncmp(text, "\u202f", strlen("\u202f")))
			text += strlen("\u202f");
		else
			return text;
	}
}

static bool copy_without_blanks(char unit[UNIT_MAX], const char *text)
{
	size_t length = 0;

	for (text = skip_blanks(text); *text; text = skip_blanks(text + 1)) {
		if (length == UNIT_MAX - 1)
			return false;
		unit[length++] = *text;
	}
	unit[length] = '\0';
	return true;
}

static const char *time_factor(const char *unit, struct factor *factor)
{
	if (is_one_of(unit, "m"))
		return "'m' could mean minutes or milliseconds";
	for (const struct unit *known = time_spellings; known->name; known++) {
		if (is_one_of(unit, known->name)) {
			factor->scale = known->scale;
			return NULL;
		}
	}
	return "unknown unit";
}

/* Cuts "/s" or the like off @unit, and tells whether it was there. */
static bool cut_per_second(char *unit)
{
	char *slash = strchr(unit, '/');

	if (!slash || !is_one_of(slash + 1, "s|sec|second"))
		return false;
	*slash = '\0';
	return true;
}

static const char *byte_factor(enum units_kind kind, char *unit, struct factor *factor)
{
	static const char prefixes[] = "kKmMgGtTpP";
	bool per_second = cut_per_second(unit);
	const char *prefix = *unit ? strchr(prefixes, *unit) : NULL;
	size_t power = prefix ? (size_t)(prefix - prefixes) / 2 + 1 : 0;
	const char *rest = prefix ? unit + 1 : unit;
	bool binary = prefix && (*rest == 'i' || *rest == 'I');

	if (binary)
		rest++;

	if (!per_second && is_one_of(rest, "bps")) {
		if (!binary && !strcmp(rest, "BPS"))
			return "'BPS' could mean bits or bytes";
		per_second = true;
		rest = binary || *rest == 'B' ? "byte" : "bit";
	}

	if (!*rest)
		binary = true;
	else if (is_one_of(rest, "bit|bits"))
		factor->divisor = 8;
	else if (!binary && !strcmp(rest, "b"))
		return "'b' could mean bits or bytes";
	else if (!is_one_of(rest, "B|byte|bytes"))
		return "unknown unit";

	if (per_second && kind != UNITS_RATE)
		return "that is a rate, not a size";
	factor->scale = (binary ? binary_units : decimal_units)[power].scale;
	return NULL;
}

/* In integers throughout: a double cannot hold every 64-bit value. */
static const char *scale_number(const char *number, struct factor factor, uint64_t *value)
{
	size_t whole_digits = strspn(number, DIGITS);
	uint64_t total = 0, fraction = 0;

	for (size_t i = 0; i < whole_digits; i++)
		if (__builtin_mul_overflow(total, 10, &total) ||
		    __builtin_add_overflow(total, number[i] - '0', &total))
			return "too large";

	if (number[whole_digits] == '.') {
		const char *decimals = number + whole_digits + 1;

		for (size_t i = strspn(decimals, DIGITS); i > 0; i--)
			fraction = (fraction + (uint64_t)(decimals[i - 1] - '0') * factor.scale) / 10;
	}

	if (__builtin_mul_overflow(total, factor.scale, &total) ||
	    __builtin_add_overflow(total, fraction, &total))
		return "too large";
	*value = total / factor.divisor;
	return NULL;
}

const char *units_parse(enum units_kind kind, const char *text, uint64_t *value)
{
	struct factor factor = { .scale = 1, .divisor = 1 };
	const char *number = skip_blanks(text);
	const char *end, *problem;
	char unit[UNIT_MAX];
	uint64_t result;
	bool zero;

	if (*number == '-')
		return "it cannot be negative";
	if (*number == '+')
		number++;

	end = number + strspn(number, DIGITS);
	if (*end == '.')
		end += 1 + strspn(end + 1, DIGITS);
	if (*end == ',')
		return "a comma could mark decimals or thousands";
	if (end == number || (end == number + 1 && *number == '.'))
		return "it does not start with a number";
	zero = number + strspn(number, "0.") >= end;

	if (!copy_without_blanks(unit, end))
		return "unknown unit";
	if (kind != UNITS_TIME)
		problem = byte_factor(kind, unit, &factor);
	else if (*unit)
		problem = time_factor(unit, &factor);
	else
		problem = zero ? NULL : "it needs a unit";

	if (!problem)
		problem = scale_number(number, factor, &result);
	if (problem)
		return problem;
	if (!result && !zero)
		return "too small";
	*value = result;
	return NULL;
}

bool units_parse_option(enum units_kind kind, const char *option, const char *text,
			uint64_t min, uint64_t max, uint64_t *value)
{
	uint64_t result = 0;
	const char *problem = units_parse(kind, text, &result);

	if (problem) {
		warnx("invalid %s '%s': %s", option, text, problem);
	} else if (result < min || result > max) {
		warnx("invalid %s '%s': %s is outside the range %s to %s", option, text,
		      units_exact(kind, result).text, units_exact(kind, min).text,
		      units_exact(kind, max).text);
	} else {
		*value = result;
		return true;
	}
	fprintf(stderr, "%s\n", accepted[kind]);
	return false;
}

static const struct unit *largest_unit(const struct unit *unit, uint64_t value)
{
	while (unit[1].name && unit[1].scale <= value)
		unit++;
	return unit;
}

static struct units_text format(enum units_kind kind, uint64_t whole, unsigned int thousandths,
				const struct unit *unit)
{
	struct units_text out;
	char decimals[8];
	int length = snprintf(decimals, sizeof(decimals), ".%03u", thousandths % 1000);

	while (decimals[length - 1] == '0')
		length--;
	snprintf(out.text, sizeof(out.text), "%" PRIu64 "%.*s %s%s", whole,
		 length > 1 ? length : 0, decimals, unit->name, kind == UNITS_RATE ? "/s" : "");
	return out;
}

/* In the largest of @units that needs no more than three decimals. */
static struct units_text format_exact(enum units_kind kind, uint64_t value,
				      const struct unit *units)
{
	const struct unit *unit = largest_unit(units, value);

	while (value % unit->scale * 1000 % unit->scale)
		unit--;
	return format(kind, value / unit->scale,
		      (unsigned int)(value % unit->scale * 1000 / unit->scale), unit);
}

struct units_text units_exact(enum units_kind kind, uint64_t value)
{
	struct units_text binary, decimal;

	if (kind == UNITS_TIME)
		return format_exact(kind, value, time_units);
	binary = format_exact(kind, value, binary_units);
	decimal = format_exact(kind, value, decimal_units);
	return strlen(decimal.text) < strlen(binary.text) ? decimal : binary;
}

struct units_text units_rounded(enum units_kind kind, uint64_t value)
{
	const struct unit *unit = largest_unit(kind == UNITS_TIME ? time_units : binary_units, value);
	uint64_t whole = value / unit->scale;
	uint64_t step = 1000, thousandths = value % unit->scale * 1000 / unit->scale;

	if (whole < 100)
		step = whole < 10 ? 10 : 100;
	thousandths = (thousandths + step / 2) / step * step;
	whole += thousandths / 1000;

	/* 999.7 ms is "1 s", not "1000 ms". */
	if (unit[1].name && whole * unit->scale == unit[1].scale)
		return format(kind, 1, 0, unit + 1);
	return format(kind, whole, (unsigned int)(thousandths % 1000), unit);
}
