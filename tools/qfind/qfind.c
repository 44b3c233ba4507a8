// SPDX-License-Identifier: GPL-2.0
/*
 * find, printing regular files in the order in which their data lies on the disk. All else is
 * printed when it is met, so a directory comes before what it holds.
 */
#include <fcntl.h>
#include <locale.h>
#include <string.h>

#include "qfind.h"

static const struct option long_options[] = { CLI_LONG_OPTIONS };

static const char help[] =
	"Usage: qfind [-H | -L | -P] [OPTION]... [PATH]... [EXPRESSION]\n"
	"Print what find prints, with files in the order in which they lie on the disk.\n"
	"\n"
	"  qfind dir -type f -print0 | xargs -0 sha256sum\n"
	"\n"
	"Names:      -name, -iname, -path, -ipath, -wholename PATTERN\n"
	"Kinds:      -type [fdlbcps], -empty, -size [+-]N[cwbkMG], -perm [-/]OCTAL\n"
	"Owners:     -user NAME, -group NAME; -uid, -gid, -links, -inum [+-]N\n"
	"Times:      -mtime, -ctime, -atime, -mmin, -cmin, -amin [+-]N; -newer, -cnewer FILE\n"
	"Actions:    -print, -print0, -prune\n"
	"The walk:   -maxdepth N, -mindepth N, -xdev\n"
	"Operators:  ( ), !, -not, -a, -and, -o, -or, -true, -false\n";

static const struct term *expression;
static int exit_status;

static void print(struct diskorder_entry *entry, uintptr_t times)
{
	while (times--)
		cli_put_path(diskorder_entry_path(entry), settings.terminator);
}

static enum diskorder_action visit(void *context, struct diskorder_entry *entry)
{
	struct subject subject = { .entry = entry };
	size_t depth = diskorder_entry_depth(entry);
	mode_t type = diskorder_entry_type(entry);

	(void)context;
	if (!type)
		return DISKORDER_SKIP;
	if (depth >= settings.min_depth &&
	    (!expression || expression->holds(expression, &subject)) && !settings.prints)
		subject.prints = 1;

	if (S_ISREG(type) && subject.prints) {
		diskorder_entry_set_data(entry, (void *)(uintptr_t)subject.prints);
		return DISKORDER_TAKE;
	}
	print(entry, subject.prints);
	if (!S_ISDIR(type) || subject.pruned || depth >= settings.max_depth ||
	    (settings.one_file_system && diskorder_entry_crosses_device(entry)))
		return DISKORDER_SKIP;
	return DISKORDER_TAKE;
}

static enum diskorder_action print_in_turn(void *context, struct diskorder_entry *entry)
{
	(void)context;
	print(entry, (uintptr_t)diskorder_entry_data(entry));
	return DISKORDER_TAKE;
}

static enum diskorder_action report(void *context, struct diskorder_entry *entry,
				    enum diskorder_problem problem, int errnum)
{
	(void)context;
	cli_report(entry, problem, errnum);
	exit_status = 1;
	return DISKORDER_SKIP;
}

/* Any other word with a dash starts the expression. */
static bool is_option(const char *word)
{
	return word && word[0] == '-' &&
	       (word[1] == '-' || (word[1] && strchr("HLP", word[1]) && !word[2]));
}

static bool is_path(const char *word)
{
	return word && !(word[0] == '-' && word[1]) && strcmp(word, "!") != 0 &&
	       strcmp(word, "(") != 0;
}

static void parse_options(int argc, char **argv, struct diskorder_options *options)
{
	int option;

	while (is_option(argv[optind]) &&
	       (option = getopt_long(argc, argv, "+HLP", long_options, NULL)) != -1) {
		if (option == 'H')
			options->flags = DISKORDER_FOLLOW_ROOTS;
		else if (option == 'L')
			options->flags = DISKORDER_FOLLOW_ALL;
		else if (option == 'P')
			options->flags = 0;
		else
			cli_option(option, optarg, help, options);
	}
	settings.follows_roots = options->flags;
	options->flags |= DISKORDER_NAMES_ONLY;
}

int main(int argc, char **argv)
{
	struct diskorder_options options = {
		.visit = visit, .read = print_in_turn, .error = report,
	};
	struct diskorder *walk;
	int paths_end;

	setlocale(LC_ALL, "");
	parse_options(argc, argv, &options);
	for (paths_end = optind; is_path(argv[paths_end]);)
		paths_end++;
	expression = expression_parse(argv + paths_end);

	walk = cli_start(&options);
	if (optind == paths_end)
		cli_add(walk, AT_FDCWD, ".", NULL);
	for (int i = optind; i < paths_end; i++)
		cli_add(walk, AT_FDCWD, argv[i], NULL);
	cli_finish(walk);
	cli_flush();
	return exit_status;
}
