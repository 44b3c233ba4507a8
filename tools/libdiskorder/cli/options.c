// SPDX-License-Identifier: GPL-2.0
/* The options that steer a walk, and the walk's notes and errors. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "cli.h"
#include "units.h"

static const char * const orders[] = {
	[DISKORDER_AUTO] = "auto",
	[DISKORDER_NONE] = "none",
	[DISKORDER_DIR_INODE] = "dir-inode",
	[DISKORDER_TREE_INODE] = "tree-inode",
	[DISKORDER_DIR_BLOCK] = "dir-block",
	[DISKORDER_TREE_BLOCK] = "tree-block",
};

#define ORDERS "auto, none, dir-inode, tree-inode, dir-block or tree-block"

static const char shared_help[] =
	"\n"
	"      --order=ORDER          " ORDERS "\n"
	"      --memory=SIZE          work in batches past this much; default 256M\n"
	"      --explain              say why a file system is not sorted\n"
	"      --help, --version\n";

static bool explain;

static enum diskorder_order parse_order(const char *text)
{
	for (size_t i = 0; i < ARRAY_SIZE(orders); i++)
		if (!strcmp(text, orders[i]))
			return i;
	cli_fail(text, "not an order; --order takes " ORDERS);
}

void cli_option(int option, const char *argument, const char *help,
		struct diskorder_options *options)
{
	switch (option) {
	case CLI_ORDER:
		options->order = parse_order(argument);
		return;
	case CLI_MEMORY:
		if (!units_parse_option(UNITS_SIZE, "--memory", argument, DISKORDER_MIN_MEMORY,
					1ULL << 40, &options->memory))
			exit(cli_failure_status);
		return;
	case CLI_EXPLAIN:
		explain = true;
		return;
	case CLI_HELP:
		printf("%s%s", help, shared_help);
		break;
	case CLI_VERSION:
		printf("%s (cfq-bw) " VERSION "\n", program_invocation_short_name);
		break;
	default:
		cli_suggest_help();
	}
	cli_flush();
	exit(0);
}

uint64_t cli_number(const char *option, const char *text)
{
	unsigned long long number;
	char *end;

	errno = 0;
	number = strtoull(text, &end, 10);
	if (!isdigit((unsigned char)*text) || *end || errno || number > INT64_MAX)
		cli_fail(text, "%s takes a whole number from 0 up", option);
	return number;
}

static void note(void *context, struct diskorder_entry *entry, enum diskorder_note which,
		 const char *text)
{
	(void)context;
	if (explain || which == DISKORDER_NOTE_NO_FIEMAP)
		cli_warn(diskorder_entry_path(entry), "%s", text);
}

struct diskorder *cli_start(struct diskorder_options *options)
{
	options->size = sizeof(*options);
	options->note = note;
	return cli_must(diskorder_new(options));
}

void cli_add(struct diskorder *walk, int dirfd, const char *path, void *data)
{
	if (diskorder_add(walk, dirfd, path, data))
		cli_fail(NULL, "%m");
}

void cli_finish(struct diskorder *walk)
{
	if (diskorder_finish(walk))
		cli_fail(NULL, "%m");
	diskorder_free(walk);
}

void cli_report(struct diskorder_entry *entry, enum diskorder_problem problem, int errnum)
{
	const char *path = diskorder_entry_path(entry);

	switch (problem) {
	case DISKORDER_REPLACED:
		cli_warn(path, "It, or a directory above it, was replaced before we read it");
		break;
	case DISKORDER_LOOP:
		cli_warn(path, "Leads back to a directory above it");
		break;
	case DISKORDER_CANNOT_STAT:
		cli_warn(path, "Cannot stat: %s", strerror(errnum));
		break;
	case DISKORDER_CANNOT_OPEN:
		cli_warn(path, "Cannot open: %s", strerror(errnum));
		break;
	default:
		cli_warn(path, "Cannot read: %s", strerror(errnum));
	}
}
