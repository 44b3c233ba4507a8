// SPDX-License-Identifier: GPL-2.0
/* What a scene tells scripts/stress: lines of a kind, then tab-separated fields. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "scene.h"

uint64_t clock_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000ULL + now.tv_nsec / 1000000;
}

void pause_ms(uint64_t ms)
{
	nanosleep(&(struct timespec){ ms / 1000, ms % 1000 * 1000000 }, NULL);
}

static void say(const char *kind, const char *format, va_list args)
{
	char line[512];

	vsnprintf(line, sizeof(line), format, args);
	dprintf(STDOUT_FILENO, "%s\t%.2f\t%s\n", kind, (double)clock_ms() / 1000, line);
}

void note(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	say("note", format, args);
	va_end(args);
}

void fail(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	say("fail", format, args);
	va_end(args);
	report_counts();
	_exit(1);
}

/* @label is a literal, and so has one address in all processes. */
void count(const char *label, uint64_t n)
{
	for (struct count *slot = scene->counts; slot < scene->counts + MAX_COUNTS; slot++) {
		const char *found = NULL;

		if (atomic_compare_exchange_strong(&slot->label, &found, label) ||
		    !strcmp(found, label)) {
			slot->value += n;
			return;
		}
	}
	fail("more than %d counts", MAX_COUNTS);
}

void report_worst(const char *label, uint64_t value)
{
	dprintf(STDOUT_FILENO, "worst\t%s\t%ju\n", label, (uintmax_t)value);
}

/* Prints what has been added since the last time, so that a crash loses little. */
void report_counts(void)
{
	for (struct count *slot = scene->counts; slot < scene->counts + MAX_COUNTS; slot++) {
		uintmax_t added = atomic_exchange(&slot->value, 0);

		if (added)
			dprintf(STDOUT_FILENO, "count\t%s\t%ju\n", slot->label, added);
	}
}
