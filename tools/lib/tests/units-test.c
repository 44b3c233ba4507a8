// SPDX-License-Identifier: GPL-2.0
/* The parser and printers of sizes, rates and times. Prints TAP. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "units.h"

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define KIB			UINT64_C(1024)
#define MIB			(KIB * KIB)
#define MS			UINT64_C(1000000)

struct pair {
	enum units_kind kind;
	const char *text;
	uint64_t value;
};

static const struct pair accepted[] = {
	{ UNITS_SIZE, "0", 0 },
	{ UNITS_SIZE, "4096", 4096 },
	{ UNITS_SIZE, "010", 10 },
	{ UNITS_SIZE, "+7B", 7 },
	{ UNITS_SIZE, "512 bytes", 512 },
	{ UNITS_SIZE, "512k", 512 * KIB },
	{ UNITS_SIZE, "512KB", 512000 },
	{ UNITS_SIZE, "8Mi", 8 * MIB },
	{ UNITS_SIZE, "8mib", 8 * MIB },
	{ UNITS_SIZE, "8 MByte", 8000000 },
	{ UNITS_SIZE, ".5G", 512 * MIB },
	{ UNITS_SIZE, "2.T", 2 * MIB * MIB },
	{ UNITS_SIZE, "0.1k", 102 },
	{ UNITS_SIZE, "0.999999999999999999999999999999P", KIB * MIB * MIB - 1 },
	{ UNITS_SIZE, " \t8 M\r\n", 8 * MIB },
	{ UNITS_SIZE, "8\u00a0MiB", 8 * MIB },
	{ UNITS_SIZE, "8\u202fMB", 8000000 },
	{ UNITS_SIZE, "18446744073709551615", UINT64_MAX },
	{ UNITS_RATE, "3M", 3 * MIB },
	{ UNITS_RATE, "1.5m", 1536 * KIB },
	{ UNITS_RATE, "3M/s", 3 * MIB },
	{ UNITS_RATE, "3MiB/s", 3 * MIB },
	{ UNITS_RATE, "3 MB / sec", 3000000 },
	{ UNITS_RATE, "3MBps", 3000000 },
	{ UNITS_RATE, "3MiBps", 3 * MIB },
	{ UNITS_RATE, "5000/s", 5000 },
	{ UNITS_RATE, "25Mbit", 3125000 },
	{ UNITS_RATE, "25 Mbit/s", 3125000 },
	{ UNITS_RATE, "25Mbps", 3125000 },
	{ UNITS_RATE, "320kbps", 40000 },
	{ UNITS_RATE, "8Mibit", MIB },
	{ UNITS_RATE, "80000bit", 10000 },
	{ UNITS_TIME, "0", 0 },
	{ UNITS_TIME, "7ns", 7 },
	{ UNITS_TIME, "500us", 500000 },
	{ UNITS_TIME, "500 \u00b5s", 500000 },
	{ UNITS_TIME, "500\u03bcs", 500000 },
	{ UNITS_TIME, "200ms", 200 * MS },
	{ UNITS_TIME, "200 MSEC", 200 * MS },
	{ UNITS_TIME, "1s", 1000 * MS },
	{ UNITS_TIME, "0.29s", 290 * MS },
	{ UNITS_TIME, "2 seconds", 2000 * MS },
	{ UNITS_TIME, "1.5min", 90000 * MS },
	{ UNITS_TIME, "1h", 3600000 * MS },
};

static const struct {
	enum units_kind kind;
	const char *text;
	const char *reason;
} refused[] = {
	{ UNITS_SIZE, "", "number" },
	{ UNITS_SIZE, ".", "number" },
	{ UNITS_SIZE, "M", "number" },
	{ UNITS_SIZE, "inf", "number" },
	{ UNITS_SIZE, "-1", "negative" },
	{ UNITS_SIZE, "1,5M", "comma" },
	{ UNITS_SIZE, "1,000", "comma" },
	{ UNITS_SIZE, "1 000", "unknown unit" },
	{ UNITS_SIZE, "1.2.3", "unknown unit" },
	{ UNITS_SIZE, "0x10", "unknown unit" },
	{ UNITS_SIZE, "1e6", "unknown unit" },
	{ UNITS_SIZE, "3iB", "unknown unit" },
	{ UNITS_SIZE, "3MM", "unknown unit" },
	{ UNITS_SIZE, "200ms", "unknown unit" },
	{ UNITS_SIZE, "3Mbytesbytesbytesbytesbytes", "unknown unit" },
	{ UNITS_SIZE, "3M/s", "not a size" },
	{ UNITS_SIZE, "3Mbps", "not a size" },
	{ UNITS_SIZE, "0.4", "too small" },
	{ UNITS_SIZE, "18446744073709551616", "too large" },
	{ UNITS_SIZE, "16384P", "too large" },
	{ UNITS_SIZE, "18446.9PB", "too large" },
	{ UNITS_RATE, "3Mb", "bits or bytes" },
	{ UNITS_RATE, "3mb/s", "bits or bytes" },
	{ UNITS_RATE, "3MBPS", "bits or bytes" },
	{ UNITS_RATE, "3M/min", "unknown unit" },
	{ UNITS_RATE, "3Mbps/s", "unknown unit" },
	{ UNITS_RATE, "7bit", "too small" },
	{ UNITS_TIME, "200", "needs a unit" },
	{ UNITS_TIME, "1.5m", "minutes or milliseconds" },
	{ UNITS_TIME, "1min30s", "unknown unit" },
	{ UNITS_TIME, "3MB", "unknown unit" },
	{ UNITS_TIME, "0.1ns", "too small" },
	{ UNITS_TIME, "18446744074s", "too large" },
};

static const struct pair exact[] = {
	{ UNITS_SIZE, "0 B", 0 },
	{ UNITS_SIZE, "4097 B", 4097 },
	{ UNITS_SIZE, "1 TiB", MIB * MIB },
	{ UNITS_RATE, "3 MiB/s", 3 * MIB },
	{ UNITS_RATE, "1.5 MiB/s", 1536 * KIB },
	{ UNITS_RATE, "3.125 MB/s", 3125000 },
	{ UNITS_TIME, "200 ms", 200 * MS },
	{ UNITS_TIME, "1.05 s", 1050 * MS },
	{ UNITS_TIME, "1000.001 us", MS + 1 },
};

static const struct pair rounded[] = {
	{ UNITS_SIZE, "0 B", 0 },
	{ UNITS_SIZE, "1023 B", 1023 },
	{ UNITS_SIZE, "1 MiB", MIB - 1 },
	{ UNITS_SIZE, "16384 PiB", UINT64_MAX },
	{ UNITS_RATE, "2.98 MiB/s", 3125000 },
	{ UNITS_TIME, "12.3 ms", 12345678 },
	{ UNITS_TIME, "124 ms", 123500000 },
	{ UNITS_TIME, "10 ms", 9996000 },
	{ UNITS_TIME, "1 s", 999700000 },
};

static const char *const kind_names[] = { "size", "rate", "time" };
static int count, failures;

static void report(bool good, enum units_kind kind, const char *what, const char *text)
{
	printf("%sok %d - %s %s '%.*s'\n", good ? "" : "not ", ++count, kind_names[kind], what,
	       (int)strcspn(text, "\r\n"), text);
	failures += !good;
}

static bool parses_to(enum units_kind kind, const char *text, uint64_t wanted)
{
	uint64_t value = ~wanted;
	const char *problem = units_parse(kind, text, &value);

	if (!problem && value == wanted)
		return true;
	printf("# wanted %" PRIu64 ", got %" PRIu64 " (%s)\n", wanted, value,
	       problem ? problem : "accepted");
	return false;
}

static void check_printer(struct units_text (*print)(enum units_kind, uint64_t), const char *what,
			  const struct pair *pair)
{
	struct units_text got = print(pair->kind, pair->value);
	bool good = !strcmp(got.text, pair->text);

	if (!good)
		printf("# got '%s'\n", got.text);
	report(good, pair->kind, what, pair->text);
}

/* Round values in both bases, their neighbours, and the largest of all. */
static bool round_trips(enum units_kind kind)
{
	bool good = true;

	for (uint64_t base = 2; base <= 10; base += 8)
		for (uint64_t power = 1; power < UINT64_MAX / base; power *= base)
			for (uint64_t times = 1; times < 1100; times += 7)
				for (uint64_t v = power * times - 1, i = 0; good && i < 3; i++, v++)
					good = parses_to(kind, units_exact(kind, v).text, v);
	return good && parses_to(kind, units_exact(kind, UINT64_MAX).text, UINT64_MAX);
}

int main(void)
{
	for (const struct pair *p = accepted; p < accepted + ARRAY_SIZE(accepted); p++)
		report(parses_to(p->kind, p->text, p->value), p->kind, "accepts", p->text);

	for (size_t i = 0; i < ARRAY_SIZE(refused); i++) {
		uint64_t value = 42;
		const char *problem = units_parse(refused[i].kind, refused[i].text, &value);

		report(problem && strstr(problem, refused[i].reason) && value == 42,
		       refused[i].kind, "refuses", refused[i].text);
	}

	for (size_t i = 0; i < ARRAY_SIZE(exact); i++)
		check_printer(units_exact, "prints", &exact[i]);
	for (size_t i = 0; i < ARRAY_SIZE(rounded); i++)
		check_printer(units_rounded, "rounds to", &rounded[i]);
	for (enum units_kind kind = UNITS_SIZE; kind <= UNITS_TIME; kind++)
		report(round_trips(kind), kind, "reads back the output of", "units_exact");

	printf("1..%d\n", count);
	return failures > 0;
}
