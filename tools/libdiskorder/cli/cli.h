/* SPDX-License-Identifier: GPL-2.0 */
/* What qtar, qdu and qfind share. Nothing here returns when memory runs out. */
#ifndef DISKORDER_CLI_H
#define DISKORDER_CLI_H

#include <getopt.h>
#include <stdbool.h>
#include <stdio.h>

#include "diskorder.h"

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define CLI_PRINTF(at)		__attribute__((format(printf, at, (at) + 1)))

/* messages.c */

/* What cli_fail() exits with. */
extern int cli_failure_status;
/* Called before each message, unless it is NULL. */
extern void (*cli_before_message)(void);

/* "PROGRAM: PATH: TEXT", with @path escaped. It may be NULL. */
void cli_warn(const char *path, const char *format, ...) CLI_PRINTF(2);
_Noreturn void cli_fail(const char *path, const char *format, ...) CLI_PRINTF(2);
_Noreturn void cli_suggest_help(void);
/* With backslash escapes for all that a terminal would not show as text. */
void cli_put_escaped(const char *text, FILE *stream);
/* To standard output: as it is, unless it is a line for a terminal. */
void cli_put_path(const char *path, char terminator);
/* Fails if standard output lost anything. */
void cli_flush(void);
/* Returns @memory, which must not be NULL. */
void *cli_must(void *memory) __attribute__((returns_nonnull));

/* options.c */

enum { CLI_ORDER = 1000, CLI_MEMORY, CLI_EXPLAIN, CLI_HELP, CLI_VERSION };

#define CLI_LONG_OPTIONS					\
	{ "order", required_argument, NULL, CLI_ORDER },	\
	{ "memory", required_argument, NULL, CLI_MEMORY },	\
	{ "explain", no_argument, NULL, CLI_EXPLAIN },		\
	{ "help", no_argument, NULL, CLI_HELP },		\
	{ "version", no_argument, NULL, CLI_VERSION },		\
	{ NULL, 0, NULL, 0 }

/* Takes any result of getopt_long() that is not the program's own. */
void cli_option(int option, const char *argument, const char *help,
		struct diskorder_options *options);
/* A whole number from 0 up, as the argument of @option. */
uint64_t cli_number(const char *option, const char *text);

/* These three fail where the library's calls would. */
struct diskorder *cli_start(struct diskorder_options *options);
void cli_add(struct diskorder *walk, int dirfd, const char *path, void *data);
void cli_finish(struct diskorder *walk);
/* Warns about what the error callback was told. */
void cli_report(struct diskorder_entry *entry, enum diskorder_problem problem, int errnum);

/* lists.c */

struct name_list {
	const char *path;
	FILE *file;
	char separator;
	char *name;
	size_t capacity;
};

/* @path is a file of names, or "-". */
void name_list_open(struct name_list *list, const char *path, char separator);
/* Passes over empty names. At the end it closes the list and returns NULL. */
char *name_list_next(struct name_list *list);

struct patterns {
	char **texts;
	size_t count;
};

void patterns_add(struct patterns *patterns, const char *text);
void patterns_read(struct patterns *patterns, const char *path);
/* Does one match @path, or what follows a slash in it? @flags are fnmatch(3)'s. */
bool patterns_match(const struct patterns *patterns, const char *path, int flags);

/* inodes.c */

struct inode_map {
	struct inode_slot *slots;
	size_t count;
	size_t capacity;
};

/* NULL if the inode has no value. */
void *inode_map_get(const struct inode_map *map, dev_t dev, ino_t ino);
/* Returns false, and changes nothing, if the inode has a value. @value is not NULL. */
bool inode_map_add(struct inode_map *map, dev_t dev, ino_t ino, void *value);

#endif
