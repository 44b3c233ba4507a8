// SPDX-License-Identifier: GPL-2.0
/* Amounts as du prints them: always rounded up. */
#include <ctype.h>
#include <inttypes.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>

#include "qdu.h"
#include "units.h"

/* A unit on its own stands for one of them. */
const char *size_parse(const char *text, uint64_t *size)
{
	char counted[16];

	if (isalpha((unsigned char)*text) && strlen(text) < sizeof(counted) - 1) {
		snprintf(counted, sizeof(counted), "1%s", text);
		text = counted;
	}
	return units_parse(UNITS_SIZE, text, size);
}

const char *scale_parse(const char *text, struct scale *scale)
{
	struct scale parsed = { .unit = 1 };

	if (!strcmp(text, "human-readable")) {
		parsed.human_base = 1024;
	} else if (!strcmp(text, "si")) {
		parsed.human_base = 1000;
	} else {
		const char *refusal = size_parse(text, &parsed.unit);

		if (refusal || !parsed.unit)
			return refusal ?: "it is zero";
		if (isalpha((unsigned char)*text)) {
			snprintf(parsed.suffix, sizeof(parsed.suffix), "%s", text);
			parsed.suffix[0] = parsed.unit == 1000 ? 'k' : toupper(*text);
		}
	}
	*scale = parsed;
	return NULL;
}

static uint64_t divide_up(uint64_t amount, uint64_t unit)
{
	return amount / unit + (amount % unit != 0);
}

static void print_human(uint64_t amount, unsigned int base)
{
	const char *letter = base == 1000 ? "kMGTPE" : "KMGTPE";
	uint64_t unit = base, tenths;

	if (amount < base) {
		printf("%" PRIu64, amount);
		return;
	}
	for (; divide_up(amount, unit) >= base; letter++)
		unit *= base;
	tenths = amount / unit * 10 + divide_up(amount % unit * 10, unit);
	if (tenths < 100)
		printf("%" PRIu64 "%s%" PRIu64 "%c", tenths / 10, localeconv()->decimal_point,
		       tenths % 10, *letter);
	else
		printf("%" PRIu64 "%c", divide_up(amount, unit), *letter);
}

void amount_print(uint64_t amount, const struct scale *scale)
{
	if (amount == UINT64_MAX)
		fputs("Infinity", stdout);
	else if (scale->human_base)
		print_human(amount, scale->human_base);
	else
		printf("%" PRIu64 "%s", divide_up(amount, scale->unit), scale->suffix);
}
