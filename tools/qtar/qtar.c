// SPDX-License-Identifier: GPL-2.0
/* Creates tar archives, reading the files in the order in which they lie on the disk. */
#include <errno.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <limits.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "qtar.h"
#include "units.h"

static int exit_status;
/* Of the root that is being added. */
static bool recursive;

void raise_status(int status)
{
	if (status > exit_status)
		exit_status = status;
}

void read_failed(void)
{
	raise_status(options.ignore_failed_read ? 0 : STATUS_FAILURE);
}

/* The path without what would lead an extraction out of its directory. */
static const char *member_name(struct diskorder_entry *entry)
{
	static bool told[2];
	const char *path = diskorder_entry_path(entry), *name = path;
	bool climbs;

	if (options.absolute_names)
		return path;
	for (const char *dots = path; (dots = strstr(dots, "..")); dots++)
		if ((dots == path || dots[-1] == '/') && (!dots[2] || dots[2] == '/'))
			name = dots + 2;
	climbs = name != path;
	name += strspn(name, "/");
	if (name != path && !told[climbs]) {
		told[climbs] = true;
		cli_warn(NULL, "Removing leading `%s' from member names", climbs ? "../" : "/");
	}
	return name;
}

static enum diskorder_action report(void *context, struct diskorder_entry *entry,
				    enum diskorder_problem problem, int errnum)
{
	bool listed = diskorder_entry_depth(entry);

	(void)context;
	if (listed && errnum == ENOENT)
		cli_warn(diskorder_entry_path(entry), "File removed before we read it");
	else
		cli_report(entry, problem, errnum);
	if (problem == DISKORDER_REPLACED || (listed && errnum == ENOENT))
		raise_status(options.ignore_failed_read ? 0 : STATUS_DIFFERS);
	else
		read_failed();
	return DISKORDER_SKIP;
}

static void write_entry(struct diskorder_entry *entry, struct member *member)
{
	struct attributes *attributes = attributes_read(entry);

	member->attributes = attributes;
	member->name = member_name(entry);
	directory_write_in(diskorder_entry_data(entry), member);
	free(attributes);
}

static enum diskorder_action visit_directory(struct diskorder_entry *entry)
{
	struct directory *parent = diskorder_entry_data(entry);
	struct directory *directory = directory_new(parent, member_name(entry));

	if (!parent && !recursive) {
		directory_describe(directory, entry);
		directory_keep(directory);
		return DISKORDER_SKIP;
	}
	/* The stat's failure would leave the directory untaken, and so never left. */
	if (options.one_file_system &&
	    (!diskorder_entry_stat(entry) || diskorder_entry_crosses_device(entry))) {
		directory_describe(directory, entry);
		directory_finish(directory);
		return DISKORDER_SKIP;
	}
	diskorder_entry_set_data(entry, directory);
	return DISKORDER_TAKE;
}

/* A symlink, a device, a FIFO or a socket. */
static void visit_special(struct diskorder_entry *entry)
{
	struct member member = { .stat = diskorder_entry_stat(entry) };
	char target[PATH_MAX + 1];

	if (S_ISSOCK(member.stat->st_mode)) {
		cli_warn(diskorder_entry_path(entry), "socket ignored");
		return;
	}
	if (S_ISLNK(member.stat->st_mode)) {
		ssize_t length = readlinkat(diskorder_entry_dirfd(entry),
					    diskorder_entry_name(entry), target, PATH_MAX);

		if (length < 0) {
			report(NULL, entry,
			       errno == EINVAL ? DISKORDER_REPLACED : DISKORDER_CANNOT_LIST, errno);
			return;
		}
		target[length] = '\0';
		member.symlink = target;
	}
	write_entry(entry, &member);
}

static enum diskorder_action visit(void *context, struct diskorder_entry *entry)
{
	mode_t type;

	(void)context;
	progress_add(0, 0);
	if (options.excludes.count &&
	    patterns_match(&options.excludes, diskorder_entry_path(entry), FNM_LEADING_DIR))
		return DISKORDER_SKIP;

	/* Files and directories get their stat when they are opened. */
	type = diskorder_entry_type(entry);
	if (!S_ISREG(type) && !S_ISDIR(type)) {
		if (!diskorder_entry_stat(entry))
			return DISKORDER_SKIP;
		type = diskorder_entry_type(entry);
	}
	if (S_ISDIR(type))
		return visit_directory(entry);
	if (S_ISREG(type))
		return DISKORDER_TAKE;
	visit_special(entry);
	return DISKORDER_SKIP;
}

static enum diskorder_action enter(void *context, struct diskorder_entry *entry)
{
	(void)context;
	if (!diskorder_entry_stat(entry))
		return DISKORDER_SKIP;
	directory_describe(diskorder_entry_data(entry), entry);
	return DISKORDER_TAKE;
}

static enum diskorder_action read_file(void *context, struct diskorder_entry *entry)
{
	struct member member = { .stat = diskorder_entry_stat(entry), .file = entry };

	(void)context;
	if (output_is(member.stat))
		cli_warn(diskorder_entry_path(entry), "file is the archive; not dumped");
	else
		write_entry(entry, &member);
	return DISKORDER_TAKE;
}

static void leave(void *context, struct diskorder_entry *entry)
{
	(void)context;
	directory_finish(diskorder_entry_data(entry));
}

static void add_root(struct diskorder *walk, const struct source *source, const char *name)
{
	size_t length = strlen(name);
	char *path;

	while (length > 1 && name[length - 1] == '/')
		length--;
	path = cli_must(strndup(name, length));
	recursive = source->recursive;
	cli_add(walk, source->dirfd, path, NULL);
	free(path);
}

int main(int argc, char **argv)
{
	struct diskorder *walk;

	setlocale(LC_CTYPE, "");
	cli_failure_status = STATUS_FAILURE;
	options_parse(argc, argv);
	options.walk.visit = visit;
	options.walk.enter = enter;
	options.walk.read = read_file;
	options.walk.leave = leave;
	options.walk.error = report;

	output_open();
	members_begin();
	walk = cli_start(&options.walk);
	progress_watch(walk);
	for (size_t i = 0; i < options.source_count; i++) {
		struct source *source = &options.sources[i];

		if (!source->is_list)
			add_root(walk, source, source->path);
		for (const char *name; source->is_list && (name = name_list_next(&source->list));)
			add_root(walk, source, name);
	}
	cli_finish(walk);
	progress_watch(NULL);
	directories_end();
	members_end();
	output_close();
	progress_end();

	if (options.totals)
		fprintf(stderr, "Total bytes written: %" PRIu64 " (%s)\n", output_size(),
			units_rounded(UNITS_SIZE, output_size()).text);
	if (strcmp(options.archive, "-") != 0)
		cli_flush();
	if (exit_status == STATUS_FAILURE)
		cli_warn(NULL, "Exiting with failure status due to previous errors");
	return exit_status;
}
