// SPDX-License-Identifier: GPL-2.0
/* The command line, which is GNU du's. */
#include <stdlib.h>
#include <string.h>

#include "qdu.h"

#define SHORT_OPTIONS	"0abB:cd:DhHklLmPsSt:xX:"

enum { OPT_APPARENT = 256, OPT_EXCLUDE, OPT_FILES0_FROM, OPT_INODES, OPT_SI };

static const struct option long_options[] = {
	{ "all", no_argument, NULL, 'a' },
	{ "apparent-size", no_argument, NULL, OPT_APPARENT },
	{ "block-size", required_argument, NULL, 'B' },
	{ "bytes", no_argument, NULL, 'b' },
	{ "count-links", no_argument, NULL, 'l' },
	{ "dereference", no_argument, NULL, 'L' },
	{ "dereference-args", no_argument, NULL, 'D' },
	{ "exclude", required_argument, NULL, OPT_EXCLUDE },
	{ "exclude-from", required_argument, NULL, 'X' },
	{ "files0-from", required_argument, NULL, OPT_FILES0_FROM },
	{ "human-readable", no_argument, NULL, 'h' },
	{ "inodes", no_argument, NULL, OPT_INODES },
	{ "max-depth", required_argument, NULL, 'd' },
	{ "no-dereference", no_argument, NULL, 'P' },
	{ "null", no_argument, NULL, '0' },
	{ "one-file-system", no_argument, NULL, 'x' },
	{ "separate-dirs", no_argument, NULL, 'S' },
	{ "si", no_argument, NULL, OPT_SI },
	{ "summarize", no_argument, NULL, 's' },
	{ "threshold", required_argument, NULL, 't' },
	{ "total", no_argument, NULL, 'c' },
	CLI_LONG_OPTIONS
};

static const char help[] =
	"Usage: qdu [OPTION]... [FILE]...\n"
	"Print what du prints, reading inodes in the order in which they lie on the disk.\n"
	"\n"
	"  -a, --all                  files too, not only directories\n"
	"  -s, --summarize            only the arguments\n"
	"  -d, --max-depth=N          only down to N levels below them\n"
	"  -t, --threshold=SIZE       only from SIZE up, or from -SIZE down\n"
	"  -c, --total                end with a grand total\n"
	"  -0, --null                 end lines with NUL\n"
	"\n"
	"  -h, --human-readable       like 1.5K or 234M; --si uses powers of 1000\n"
	"  -B, --block-size=SIZE      count in this unit; -k is 1K and -m is 1M\n"
	"      --apparent-size        lengths, not space; -b, --bytes also counts in bytes\n"
	"      --inodes               inodes, not space\n"
	"  -S, --separate-dirs        a directory's figure leaves out its subdirectories\n"
	"  -l, --count-links          count a file each time that it is met\n"
	"\n"
	"  -L, --dereference          follow symlinks; -P, --no-dereference does not\n"
	"  -D, --dereference-args     follow only those in arguments; so does -H\n"
	"  -x, --one-file-system      leave out other file systems\n"
	"      --exclude=PATTERN      leave out what matches\n"
	"  -X, --exclude-from=FILE    the same, for each line of FILE\n"
	"      --files0-from=FILE     take NUL-ended arguments from FILE\n";

struct options options = { .max_depth = UINT64_MAX, .at_most = UINT64_MAX, .terminator = '\n' };

static bool summarize;
static const char *roots_file;

static void set_default_scale(void)
{
	const char *text = getenv("DU_BLOCK_SIZE") ?: getenv("BLOCK_SIZE") ?: getenv("BLOCKSIZE");

	options.scale.unit = getenv("POSIXLY_CORRECT") ? 512 : 1024;
	/* As in du, a bad value leaves the default. */
	if (text)
		scale_parse(text, &options.scale);
}

static void set_scale(const char *text)
{
	const char *refusal = scale_parse(text, &options.scale);

	if (refusal)
		cli_fail(text, "not a block size: %s. Write one like 512, 4K, 1MB or M", refusal);
}

static void set_threshold(const char *text)
{
	bool negative = *text == '-';
	uint64_t size;
	const char *refusal = size_parse(text + negative, &size);

	if (refusal || (negative && !size))
		cli_fail(text, "not a threshold: %s. Write one like 100M or -4K",
			 refusal ?: "nothing is smaller");
	options.at_least = negative ? 0 : size;
	options.at_most = negative ? size : UINT64_MAX;
}

static void take_option(int option)
{
	switch (option) {
	case '0':
		options.terminator = '\0';
		break;
	case 'a':
		options.all = true;
		break;
	case 'b':
		set_scale("1");
		/* fall through */
	case OPT_APPARENT:
		options.apparent = true;
		break;
	case 'B':
		set_scale(optarg);
		break;
	case 'h':
		set_scale("human-readable");
		break;
	case OPT_SI:
		set_scale("si");
		break;
	case 'k':
		set_scale("1K");
		break;
	case 'm':
		set_scale("1M");
		break;
	case 'c':
		options.total = true;
		break;
	case 'd':
		options.max_depth = cli_number("--max-depth", optarg);
		break;
	case 'D':
	case 'H':
		options.walk.flags = DISKORDER_FOLLOW_ROOTS;
		break;
	case 'L':
		options.walk.flags = DISKORDER_FOLLOW_ALL;
		break;
	case 'P':
		options.walk.flags = 0;
		break;
	case 'l':
		options.count_links = true;
		break;
	case 's':
		summarize = true;
		break;
	case 'S':
		options.separate_dirs = true;
		break;
	case 't':
		set_threshold(optarg);
		break;
	case 'x':
		options.one_file_system = true;
		break;
	case 'X':
		patterns_read(&options.excludes, optarg);
		break;
	case OPT_EXCLUDE:
		patterns_add(&options.excludes, optarg);
		break;
	case OPT_FILES0_FROM:
		roots_file = optarg;
		break;
	case OPT_INODES:
		options.inodes = true;
		break;
	default:
		cli_option(option, optarg, help, &options.walk);
	}
}

static void add_root(const char *path)
{
	size_t length = strlen(path), count = options.root_count;

	if (!(count & (count + 1)))
		options.roots = cli_must(reallocarray(options.roots, 2 * count + 1,
						      sizeof(char *)));
	/* du keeps one closing slash. */
	while (length > 2 && path[length - 1] == '/' && path[length - 2] == '/')
		length--;
	options.roots[options.root_count++] = cli_must(strndup(path, length));
}

void options_parse(int argc, char **argv)
{
	int option;

	set_default_scale();
	while ((option = getopt_long(argc, argv, SHORT_OPTIONS, long_options, NULL)) != -1)
		take_option(option);
	if (summarize && (options.all || (options.max_depth && options.max_depth != UINT64_MAX)))
		cli_fail(NULL, "-s cannot go with %s", options.all ? "-a" : "--max-depth");
	if (summarize)
		options.max_depth = 0;
	if (options.inodes)
		options.scale = (struct scale){ .unit = 1, .human_base = options.scale.human_base };

	if (roots_file) {
		struct name_list list;

		if (optind < argc)
			cli_fail(argv[optind], "names cannot go with --files0-from");
		name_list_open(&list, roots_file, '\0');
		for (const char *name; (name = name_list_next(&list));)
			add_root(name);
	} else if (optind == argc) {
		add_root(".");
	}
	while (optind < argc)
		add_root(argv[optind++]);
}
