// SPDX-License-Identifier: GPL-2.0
/* iobw: show disk bandwidth reservations, and tell whether one will hold. */
#include <err.h>
#include <getopt.h>
#include <limits.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>

#include "ioprio_abi.h"
#include "kfile.h"
#include "options.h"
#include "output.h"
#include "units.h"

#define NS_PER_MS	UINT64_C(1000000)
#define MIN_SPAN	(UINT64_C(4) << 10)
#define MAX_SPAN	(UINT64_C(1) << 50)

struct command {
	const char *name;
	const char *options;	/* the letters of those that it takes */
	const char *path;	/* what its first argument is, or NULL for none */
	bool takes_file;
	int (*run)(const struct options *options);
};

/* The first is the default. */
static const struct command commands[] = {
	{ "status", "Jd", NULL, false, run_status },
	{ "top", "Jdn", NULL, false, run_top },
	{ "check", "Jrpg", "a file, a folder or a block device", false, run_check },
	{ "map save", "", "a disk, like sda or /dev/sda", true, run_map_save },
	{ "map load", "", "a disk, like sda or /dev/sda", true, run_map_load },
	{ "map show", "Jso", "a disk or a saved map", false, run_map_show },
};

static const struct option long_options[] = {
	{ "json", no_argument, NULL, 'J' },
	{ "interval", required_argument, NULL, 'd' },
	{ "count", required_argument, NULL, 'n' },
	{ "rate", required_argument, NULL, 'r' },
	{ "pid", required_argument, NULL, 'p' },
	{ "cgroup", required_argument, NULL, 'g' },
	{ "span", required_argument, NULL, 's' },
	{ "svg", required_argument, NULL, 'o' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ NULL, 0, NULL, 0 },
};

static const char help[] =
	"Usage:\n"
	" iobw [status] [options]    each disk and each reservation\n"
	" iobw top [options]         the same, live; q quits\n"
	" iobw check [options] PATH  whether a reservation holds there, and what mends it\n"
	" iobw map save DISK [FILE]  keep the latencies that cfq has learned of a disk\n"
	" iobw map load DISK [FILE]  give them back, or to an identical drive\n"
	" iobw map show DISK|FILE    how well they predict, and a plot against distance\n"
	"\n"
	"Options:\n"
	" -J, --json             print JSON; top prints one object a line\n"
	" -h, --help             print this text\n"
	" -V, --version          print which iobw this is\n"
	"\n"
	"For status and top:\n"
	" -d, --interval <time>  measure rates over this long, like 500ms; default 1s\n"
	" -n, --count <num>      stop top after this many updates\n"
	"\n"
	"For check:\n"
	" -r, --rate <rate>      the rate wanted, like 3M or 25Mbit; default 4MiB/s\n"
	" -p, --pid <pid>        judge for this process: its cgroup, and the rate it holds\n"
	" -g, --cgroup <cgroup>  judge for this cgroup, like /system.slice/media.service\n"
	"\n"
	"For map show:\n"
	" -s, --span <size>      plot distances up to this, like 20M; default the whole disk\n"
	" -o, --svg <file>       write the plot there too, as SVG\n"
	"\n"
	"Without FILE, a map is kept in /var/lib/cfq-bw/maps. A file may be '-'.\n"
	"The manual is iobw(1).\n";

static _Noreturn void suggest_help(void)
{
	fputs("Try 'iobw --help' for more information.\n", stderr);
	exit(EXIT_TROUBLE);
}

static _Noreturn void refuse(const char *what, const char *word)
{
	char *shown = printable(word);

	warnx("%s '%s'", what, shown);
	free(shown);
	suggest_help();
}

static int parse_positive(const char *option, const char *text)
{
	char *end;
	long long value = strtoll(text, &end, 10);

	if (*end || value < 1 || value > INT_MAX)
		errx(EXIT_TROUBLE, "invalid %s '%s': it takes a whole number from 1 to %d", option,
		     printable(text), INT_MAX);
	return (int)value;
}

static uint64_t parse_units(enum units_kind kind, const char *option, uint64_t min, uint64_t max)
{
	uint64_t value;

	if (!units_parse_option(kind, option, optarg, min, max, &value))
		exit(EXIT_TROUBLE);
	return value;
}

static int finish(int status)
{
	if (fflush(stdout) || ferror(stdout))
		err(EXIT_TROUBLE, "write error");
	return status;
}

static void read_option(int letter, struct options *options)
{
	switch (letter) {
	case 'J':
		options->json = true;
		break;
	case 'd':
		options->interval_ns = parse_units(UNITS_TIME, "--interval", 10 * NS_PER_MS,
						   3600000 * NS_PER_MS);
		break;
	case 'n':
		options->count = parse_positive("--count", optarg);
		break;
	case 'r':
		options->rate = parse_units(UNITS_RATE, "--rate", IOPRIO_BW_RATE_MIN,
					    IOPRIO_BW_RATE_MAX);
		break;
	case 'p':
		options->pid = parse_positive("--pid", optarg);
		break;
	case 'g':
		options->cgroup = optarg;
		break;
	case 's':
		options->span = parse_units(UNITS_SIZE, "--span", MIN_SPAN, MAX_SPAN);
		break;
	case 'o':
		options->svg = optarg;
		break;
	case 'h':
		fputs(help, stdout);
		exit(finish(EXIT_SUCCESS));
	case 'V':
		puts("iobw from cfq-bw");
		exit(finish(EXIT_SUCCESS));
	default:
		suggest_help();
	}
}

/* Takes the command's one or two words from @argv. */
static const struct command *find_command(char **argv)
{
	const char *first = argv[optind++];
	bool is_map = !strcmp(first, "map");
	const char *second = is_map && argv[optind] ? argv[optind++] : NULL;
	AUTO_FREE char *name = xasprintf("%s%s%s", first, second ? " " : "", second ?: "");

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++)
		if (!strcmp(name, commands[i].name))
			return &commands[i];
	if (second)
		refuse("map takes save, load or show, not", second);
	if (!is_map)
		refuse("the commands are status, top, check and map, not", first);
	warnx("map needs save, load or show");
	suggest_help();
}

int main(int argc, char **argv)
{
	struct options options = { .interval_ns = 1000 * NS_PER_MS };
	const struct command *command = commands;
	bool typed[UCHAR_MAX + 1] = { 0 };
	int letter;

	setlocale(LC_ALL, "");
	while ((letter = getopt_long(argc, argv, "Jd:n:r:p:g:s:o:hV", long_options, NULL)) != -1) {
		read_option(letter, &options);
		typed[letter] = true;
	}
	if (optind < argc)
		command = find_command(argv);

	for (const struct option *option = long_options; option->name; option++) {
		if (typed[option->val] && !strchr(command->options, option->val)) {
			warnx("%s takes no --%s", command->name, option->name);
			suggest_help();
		}
	}
	if (command->path) {
		if (optind == argc) {
			warnx("%s needs %s", command->name, command->path);
			suggest_help();
		}
		options.path = argv[optind++];
	}
	if (command->takes_file && optind < argc)
		options.file = argv[optind++];
	if (optind < argc)
		refuse("unexpected argument", argv[optind]);
	if (options.pid && options.cgroup)
		errx(EXIT_TROUBLE, "give --pid or --cgroup, not both");

	return finish(command->run(&options));
}
