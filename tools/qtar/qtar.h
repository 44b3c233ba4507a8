/* SPDX-License-Identifier: GPL-2.0 */
#ifndef QTAR_H
#define QTAR_H

#include <archive_entry.h>

#include "cli/cli.h"

/* GNU tar's exit statuses. */
enum { STATUS_DIFFERS = 1, STATUS_FAILURE = 2 };

#define TAR_BLOCK	512
#define USTAR_NAME	100

/* options.c */

/* A name on the command line, or a file of names. */
struct source {
	const char *path;
	int dirfd;
	bool recursive;
	bool is_list;
	struct name_list list;
};

struct owner {
	bool forced;
	id_t id;
	const char *name;	/* or NULL, to look it up */
};

struct options {
	struct diskorder_options walk;
	struct source *sources;
	size_t source_count;
	struct patterns excludes;
	const char *archive;
	const char *compressor;
	int format;		/* ARCHIVE_FORMAT_TAR_* */
	struct owner user;
	struct owner group;
	bool absolute_names;
	bool acls;
	bool ignore_failed_read;
	bool numeric_owner;
	bool one_file_system;
	bool progress;
	bool totals;
	bool verbose;
	bool xattrs;
};

extern struct options options;

void options_parse(int argc, char **argv);

/* qtar.c */

/* The program will exit with at least this. */
void raise_status(int status);
/* Something could not be read. */
void read_failed(void);

/* output.c: errors are fatal */

void output_open(void);
bool output_is(const struct stat *stat);
void output_write(const void *bytes, size_t size);
/* Where the next bytes go. Filling it and passing it to output_write() copies nothing. */
void *output_space(size_t *size);
uint64_t output_size(void);
void output_close(void);

/* attributes.c */

/* Extended attributes, ACLs among them. NULL stands for none. */
struct attributes;

struct attributes *attributes_read(struct diskorder_entry *entry);
/* @header has its mode. */
void attributes_store(const struct attributes *attributes, struct archive_entry *header);
/* NULL if the id has no name, or names are not wanted. Valid until the next call. */
const char *user_name(uid_t uid);
const char *group_name(gid_t gid);

/* records.c */

bool is_ascii(const char *text);
/* @type is 'L' for a name and 'K' for a link's target. Returns what the header is to hold. */
const char *record_name(const char *name, char type);
/* The seconds are positive and have at most ten digits. */
void record_time(struct timespec time);

/* member.c */

struct member {
	const char *name;
	const struct stat *stat;
	const struct attributes *attributes;
	const char *symlink;		/* its target, or NULL */
	struct diskorder_entry *file;	/* open, if it is a regular file */
	bool repeated;			/* a directory that is in the archive already */
};

void members_begin(void);
void member_write(const struct member *member);
void members_end(void);

/* directories.c */

struct directory;

/* @name is its member's, without a closing slash. A root has no @parent. */
struct directory *directory_new(struct directory *parent, const char *name);
/* Until this is called, the directory is not part of the archive. */
void directory_describe(struct directory *directory, struct diskorder_entry *entry);
/* All that is below it has been written. Frees it. */
void directory_finish(struct directory *directory);
/* In place of that, for a root that is not entered: later roots may lie in it. */
void directory_keep(struct directory *directory);
/* Writes a member that is not a directory. A root has no @parent. */
void directory_write_in(struct directory *parent, const struct member *member);
void directories_end(void);

/* progress.c */

/* Also shows what waits in @walk, unless that is NULL. */
void progress_watch(const struct diskorder *walk);
void progress_add(uint64_t members, uint64_t bytes);
void progress_hide(void);
void progress_end(void);

#endif
