// SPDX-License-Identifier: GPL-2.0
/* The commands that take samples: status and top. */
#include <err.h>
#include <time.h>

#include "options.h"
#include "sample.h"
#include "screen.h"
#include "units.h"

#define NS_PER_S	1000000000

static void sleep_until(uint64_t ns)
{
	struct timespec when = { (time_t)(ns / NS_PER_S), (long)(ns % NS_PER_S) };

	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &when, NULL);
}

static void advance(struct sample *sample)
{
	struct sample next = sample_take(sample);

	sample_free(sample);
	*sample = next;
}

static void print(const struct options *options, const struct sample *sample, bool live)
{
	if (options->json)
		sample_print_json(sample);
	else
		sample_print(stdout, sample, live);
}

int run_status(const struct options *options)
{
	struct sample sample = sample_take(NULL);

	/* With nothing to measure, answer at once. */
	if (sample.reservations.count || !sample.complete) {
		sleep_until(sample.taken_ns + options->interval_ns);
		advance(&sample);
	}
	print(options, &sample, false);
	sample_free(&sample);
	return EXIT_SUCCESS;
}

static void draw(const struct options *options, const struct sample *sample)
{
	AUTO_FREE char *text = NULL;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	if (!out)
		errx(EXIT_TROUBLE, "out of memory");
	fprintf(out, "iobw top, every %s; q quits\n\n",
		units_exact(UNITS_TIME, options->interval_ns).text);
	sample_print(out, sample, true);
	if (fclose(out))
		errx(EXIT_TROUBLE, "out of memory");
	screen_draw(text);
}

/* Shows @sample until the next is due. False if the user has had enough. */
static bool display(const struct options *options, const struct sample *sample)
{
	uint64_t due = sample->taken_ns + options->interval_ns, now;
	enum screen_event event;

	do {
		draw(options, sample);
		now = monotonic_ns();
		event = screen_wait(due > now ? due - now : 0);
	} while (event == SCREEN_REDRAW);
	return event == SCREEN_TIME_UP;
}

int run_top(const struct options *options)
{
	struct sample sample = sample_take(NULL);

	/* With a count, what was printed should still be there afterwards. */
	if (!options->json && !options->count && screen_open()) {
		while (display(options, &sample))
			advance(&sample);
	} else {
		for (uint64_t done = 0; !options->count || done < (uint64_t)options->count; done++) {
			sleep_until(sample.taken_ns + options->interval_ns);
			advance(&sample);
			if (done && !options->json)
				putchar('\n');
			print(options, &sample, true);
			if (fflush(stdout))
				break;
		}
	}
	sample_free(&sample);
	return EXIT_SUCCESS;
}
