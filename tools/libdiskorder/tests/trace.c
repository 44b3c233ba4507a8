// SPDX-License-Identifier: GPL-2.0
/*
 * Walks its arguments and prints each callback, for the tests:
 *
 *	visit INODE PATH	enter PATH	leave PATH
 *	read ADDRESS INODE BYTES WAITING PATH
 *
 * ADDRESS comes from a FIEMAP call of its own, and BYTES is how much could be read.
 * --at=LINE runs the --run command, or stops the walk, after the callback "KIND PATH".
 */
#include <err.h>
#include <fcntl.h>
#include <inttypes.h>
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>

#include "cli/cli.h"

static const struct option long_options[] = {
	{ "at", required_argument, NULL, 'a' },
	{ "follow", no_argument, NULL, 'L' },
	{ "no-prefetch", no_argument, NULL, 'n' },
	{ "run", required_argument, NULL, 'r' },
	{ "skip", required_argument, NULL, 's' },
	CLI_LONG_OPTIONS
};

static struct diskorder *walk;
static const char *trigger, *command, *skipped;

static bool names(const char *line, const char *kind, const char *path)
{
	size_t length = strlen(kind);

	return line && !strncmp(line, kind, length) && line[length] == ' ' &&
	       !strcmp(line + length + 1, path);
}

static enum diskorder_action end_line(const char *kind, struct diskorder_entry *entry)
{
	const char *path = diskorder_entry_path(entry);

	puts(path);
	if (names(trigger, kind, path)) {
		if (!command)
			return DISKORDER_STOP;
		/* NOLINTNEXTLINE(cert-env33-c): running the test's command is the point */
		if (system(command))
			errx(2, "%s failed", command);
	}
	return names(skipped, kind, path) ? DISKORDER_SKIP : DISKORDER_TAKE;
}

static enum diskorder_action visit(void *context, struct diskorder_entry *entry)
{
	const struct stat *stat = diskorder_entry_stat(entry);

	(void)context;
	if (!stat)
		return DISKORDER_SKIP;
	printf("visit %ju ", (uintmax_t)stat->st_ino);
	return end_line("visit", entry);
}

static enum diskorder_action enter(void *context, struct diskorder_entry *entry)
{
	(void)context;
	printf("enter ");
	return end_line("enter", entry);
}

static uint64_t address_of(int fd)
{
	union {
		struct fiemap map;
		char room[sizeof(struct fiemap) + sizeof(struct fiemap_extent)];
	} request = { .map = { .fm_length = FIEMAP_MAX_OFFSET, .fm_extent_count = 1 } };

	if (ioctl(fd, FS_IOC_FIEMAP, &request.map) || !request.map.fm_mapped_extents)
		return 0;
	return request.map.fm_extents[0].fe_physical;
}

static enum diskorder_action read_file(void *context, struct diskorder_entry *entry)
{
	static char bytes[1 << 16];
	uint64_t total = 0;
	ssize_t length;

	(void)context;
	while ((length = diskorder_entry_pread(entry, bytes, sizeof(bytes), total)) > 0)
		total += length;
	printf("read %" PRIu64 " %ju %" PRIu64 " %" PRIu64 " ",
	       address_of(diskorder_entry_fd(entry)),
	       (uintmax_t)diskorder_entry_stat(entry)->st_ino, total,
	       diskorder_waiting_files(walk));
	return end_line("read", entry);
}

static void leave(void *context, struct diskorder_entry *entry)
{
	(void)context;
	printf("leave ");
	end_line("leave", entry);
}

static enum diskorder_action report(void *context, struct diskorder_entry *entry,
				    enum diskorder_problem problem, int errnum)
{
	*(int *)context = 1;
	cli_report(entry, problem, errnum);
	return DISKORDER_SKIP;
}

int main(int argc, char **argv)
{
	int option, status = 0;
	struct diskorder_options options = {
		.context = &status,
		.visit = visit, .enter = enter, .read = read_file, .leave = leave, .error = report,
	};

	while ((option = getopt_long(argc, argv, "", long_options, NULL)) != -1) {
		if (option == 'a')
			trigger = optarg;
		else if (option == 'r')
			command = optarg;
		else if (option == 's')
			skipped = optarg;
		else if (option == 'L')
			options.flags |= DISKORDER_FOLLOW_ALL;
		else if (option == 'n')
			options.flags |= DISKORDER_NO_PREFETCH;
		else
			cli_option(option, optarg, "", &options);
	}
	walk = cli_start(&options);
	while (optind < argc)
		cli_add(walk, AT_FDCWD, argv[optind++], NULL);
	cli_finish(walk);
	return status;
}
