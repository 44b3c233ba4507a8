// SPDX-License-Identifier: GPL-2.0
/*
 * The command line. Scripts depend on util-linux's messages and on the order
 * in which it finds errors, so tests/compare.sh holds this file to both.
 */
#include "options.h"

#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "alloc.h"
#include "client.h"
#include "units.h"

enum { OPT_RATE = UCHAR_MAX + 1, OPT_BURST, OPT_DEADLINE, OPT_BUFFER, OPT_DISK, OPT_FILE };

/* What was typed and can be judged only once every option is known. */
struct typed {
	bool class;
	bool level;
	const char *rate;
	const char *burst;
	const char *deadline;
	const char *buffer;
	ARRAY(struct iobw_place) places;
};

static const struct option long_options[] = {
	{ "classdata", required_argument, NULL, 'n' },
	{ "class", required_argument, NULL, 'c' },
	{ "pid", required_argument, NULL, 'p' },
	{ "pgid", required_argument, NULL, 'P' },
	{ "uid", required_argument, NULL, 'u' },
	{ "ignore", no_argument, NULL, 't' },
	{ "rate", required_argument, NULL, OPT_RATE },
	{ "burst", required_argument, NULL, OPT_BURST },
	{ "deadline", required_argument, NULL, OPT_DEADLINE },
	{ "buffer", required_argument, NULL, OPT_BUFFER },
	{ "disk", required_argument, NULL, OPT_DISK },
	{ "file", required_argument, NULL, OPT_FILE },
	/* What these meant before --buffer and --disk began with them too */
	{ "b", required_argument, NULL, OPT_BURST },
	{ "bu", required_argument, NULL, OPT_BURST },
	{ "d", required_argument, NULL, OPT_DEADLINE },
	{ "reset-on-fork", no_argument, NULL, 'R' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ NULL, 0, NULL, 0 },
};

static const char help[] =
	"\n"
	"Usage:\n"
	" ionice [options] -p <pid>...\n"
	" ionice [options] -P <pgid>...\n"
	" ionice [options] -u <uid>...\n"
	" ionice [options] <command>\n"
	"\n"
	"Print or set the I/O priority of processes, or reserve disk bandwidth for them.\n"
	"\n"
	"Options:\n"
	" -c, --class <class>    0 or none, 1 or realtime, 2 or best-effort (default),\n"
	"                          3 or idle, 4 or bw (reserved bandwidth)\n"
	" -n, --classdata <num>  level in realtime, best-effort or bw:\n"
	"                          0 (best) to 7, default 4\n"
	" -p, --pid <pid>...     running processes\n"
	" -P, --pgid <pgrp>...   every process in these process groups\n"
	" -u, --uid <uid>...     every process of these users\n"
	" -R, --reset-on-fork    child processes start with no I/O priority\n"
	" -t, --ignore           carry on if the priority cannot be set\n"
	"\n"
	"Reservation (each implies -c bw):\n"
	"     --rate <rate>      on each disk, like 3M, 3MB/s or 25Mbit; default 4MiB/s\n"
	"     --burst <size>     most to take at once, like 8M; default suits the rate\n"
	"     --deadline <time>  for each call, like 200ms or 1s; default by level:\n"
	"                          25, 50, 100, 200, 500, 1000, 2000, 4000 ms\n"
	"     --buffer <time>    keep this much of each file that it plays in memory\n"
	"     --disk <path>      only on the disks under this path; may be repeated\n"
	"     --file <path>      only where this file's data lies; may be repeated\n"
	"Without privilege, the reservation is asked of iobwd(8).\n"
	"\n"
	" -h, --help             print this text\n"
	" -V, --version          print which ionice this is\n"
	"\n"
	"The manual is ionice(1).\n";

static const char *const class_names[] = {
	[IOPRIO_CLASS_NONE] = "none",
	[IOPRIO_CLASS_RT] = "realtime",
	[IOPRIO_CLASS_BE] = "best-effort",
	[IOPRIO_CLASS_IDLE] = "idle",
	[IOPRIO_CLASS_BW] = "bw",
};

const char *class_name(int class)
{
	return class >= 0 && class <= IOPRIO_CLASS_BW ? class_names[class] : "unknown";
}

static _Noreturn void suggest_help(void)
{
	fputs("Try 'ionice --help' for more information.\n", stderr);
	exit(EXIT_FAILURE);
}

static int parse_int(const char *what, const char *text)
{
	long long value;
	char *end;

	errno = 0;
	value = strtoll(text, &end, 10);
	if (!errno && (end == text || *end))
		errx(EXIT_FAILURE, "invalid %s argument: '%s'", what, text);
	if (errno || value < INT_MIN || value > INT_MAX) {
		errno = ERANGE;
		err(EXIT_FAILURE, "invalid %s argument: '%s'", what, text);
	}
	return (int)value;
}

int parse_id(int which, const char *text)
{
	static const char *const id_names[] = {
		[IOPRIO_WHO_PROCESS] = "PID",
		[IOPRIO_WHO_PGRP] = "PGID",
		[IOPRIO_WHO_USER] = "UID",
	};

	return parse_int(id_names[which], text);
}

static int parse_class(const char *text)
{
	if (isdigit((unsigned char)*text))
		return parse_int("class", text);
	if (!strcasecmp(text, "bandwidth"))
		return IOPRIO_CLASS_BW;
	for (int class = 0; class <= IOPRIO_CLASS_BW; class++)
		if (!strcasecmp(text, class_names[class]))
			return class;
	errx(EXIT_FAILURE, "unknown scheduling class: '%s'", text);
}

static void choose_target(struct options *options, int which, const char *id)
{
	if (options->which)
		errx(EXIT_FAILURE, "can handle only one of pid, pgid or uid at once");
	options->which = which;
	options->first_id = parse_id(which, id);
}

static void read_option(int option, struct options *options, struct typed *typed)
{
	switch (option) {
	case 'c':
		options->class = parse_class(optarg);
		typed->class = true;
		break;
	case 'n':
		options->level = parse_int("class data", optarg);
		typed->level = true;
		break;
	case 'p':
		choose_target(options, IOPRIO_WHO_PROCESS, optarg);
		break;
	case 'P':
		choose_target(options, IOPRIO_WHO_PGRP, optarg);
		break;
	case 'u':
		choose_target(options, IOPRIO_WHO_USER, optarg);
		break;
	case 't':
		options->ignore_failure = true;
		break;
	case 'R':
		options->reset_on_fork = true;
		break;
	case OPT_RATE:
		typed->rate = optarg;
		break;
	case OPT_BURST:
		typed->burst = optarg;
		break;
	case OPT_DEADLINE:
		typed->deadline = optarg;
		break;
	case OPT_BUFFER:
		typed->buffer = optarg;
		break;
	case OPT_DISK:
	case OPT_FILE:
		*array_add(&typed->places) = (struct iobw_place){
			.path = optarg,
			.flags = option == OPT_FILE ? IOBW_DATA_ONLY : 0,
		};
		break;
	case 'h':
		fputs(help, stdout);
		exit(EXIT_SUCCESS);
	case 'V':
		puts("ionice from cfq-bw, compatible with util-linux 2.38");
		exit(EXIT_SUCCESS);
	default:
		suggest_help();
	}
}

static bool parse_setting(enum units_kind kind, const char *option, const char *text,
			  uint64_t min, uint64_t max, uint64_t *value)
{
	if (!text || !strcasecmp(text, "default"))
		return true;
	return units_parse_option(kind, option, text, min, max, value);
}

static bool find_places(const struct typed *typed, struct areas *areas)
{
	struct reply reply = { 0 };

	for (size_t i = 0; i < typed->places.count; i++)
		if (places_add(areas, &typed->places.at[i], &reply))
			warnx("%s", reply.text);
	return !reply.error;
}

/* Reports every bad value, not only the first. */
static bool parse_reservation(struct options *options, const struct typed *typed)
{
	struct request *request = &options->request;
	struct ioprio_attr *attr = &request->attr;
	const char *problem;
	bool good = true;

	if (options->class != IOPRIO_CLASS_BW) {
		warnx("--rate, --burst, --deadline, --buffer, --disk and --file belong to the bw class: use -c bw, or no -c");
		return false;
	}
	if (options->level < 0 || options->level >= IOPRIO_NR_LEVELS) {
		warnx("invalid level %d: -n takes 0 (shortest default deadline) to 7",
		      options->level);
		good = false;
	}
	good &= parse_setting(UNITS_RATE, "--rate", typed->rate,
			      IOPRIO_BW_RATE_MIN, IOPRIO_BW_RATE_MAX, &attr->rate);
	good &= parse_setting(UNITS_SIZE, "--burst", typed->burst,
			      IOPRIO_BW_BURST_MIN, IOPRIO_BW_BURST_MAX, &attr->burst);
	good &= parse_setting(UNITS_TIME, "--deadline", typed->deadline, IOPRIO_BW_DEADLINE_MIN_NS,
			      IOPRIO_BW_DEADLINE_MAX_NS, &attr->deadline_ns);
	good &= parse_setting(UNITS_TIME, "--buffer", typed->buffer, PLAYOUT_BUFFER_MIN_NS,
			      PLAYOUT_BUFFER_MAX_NS, &attr->buffer_ns);
	good &= find_places(typed, &request->areas);

	request->level = options->level;
	request->reset_on_fork = options->reset_on_fork;
	problem = good ? request_check(request) : NULL;
	if (problem)
		warnx("%s", problem);
	return good && !problem;
}

static void fit_level_to_class(struct options *options, bool level_typed)
{
	bool quiet = options->ignore_failure;

	if (options->class == IOPRIO_CLASS_NONE || options->class == IOPRIO_CLASS_IDLE) {
		if (level_typed && !quiet)
			warnx("ignoring given class data for %s class", class_name(options->class));
		options->level = options->class == IOPRIO_CLASS_IDLE ? IOPRIO_NR_LEVELS - 1 : 0;
	} else if (options->class > IOPRIO_CLASS_BW && !quiet) {
		warnx("unknown prio class %d", options->class);
	}
}

void parse_options(int argc, char **argv, struct options *options)
{
	struct typed typed = { 0 };
	bool reserving;
	int option;

	*options = (struct options){ .class = IOPRIO_CLASS_BE, .level = IOPRIO_NORM };
	while ((option = getopt_long(argc, argv, "+c:n:p:P:u:tRhV", long_options, NULL)) != -1)
		read_option(option, options, &typed);
	options->operands = argv + optind;

	reserving = typed.rate || typed.burst || typed.deadline || typed.buffer ||
		    typed.places.count;
	if (reserving && !typed.class)
		options->class = IOPRIO_CLASS_BW;
	if (reserving || options->class == IOPRIO_CLASS_BW)
		options->bad_value = !parse_reservation(options, &typed);
	free(typed.places.at);
	fit_level_to_class(options, typed.level);

	options->set = typed.class || typed.level || reserving;
	if (options->which) {
		/* The flag cannot be set alone, and best-effort would replace what is there. */
		if (options->reset_on_fork && !options->set)
			errx(EXIT_FAILURE, "--reset-on-fork is set along with a class: add -c");
		/* "-p 1 2 --rate 8M" must not reserve the default rate before it fails. */
		if (options->class == IOPRIO_CLASS_BW)
			for (char **id = options->operands; *id; id++)
				parse_id(options->which, *id);
	} else if (*options->operands) {
		options->set = true;
	} else if (options->set || options->reset_on_fork) {
		warnx("bad usage");
		suggest_help();
	}
}
