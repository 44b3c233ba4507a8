/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's files in /proc and /sys, which $IOBW_SYSROOT can move, and their key=value lines. */
#ifndef KFILE_H
#define KFILE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#include "alloc.h"

/* A number that this user, or this kernel, cannot give */
#define UNKNOWN		UINT64_MAX

#define PRINTF(n)	__attribute__((format(printf, n, (n) + 1)))
#define AUTO_FREE	__attribute__((cleanup(free_text)))
#define AUTO_NAMES	__attribute__((cleanup(free_names)))

struct names {
	char **at;
	size_t count, capacity;
};

static inline void free_text(char **text)
{
	free(*text);
}

void free_names(struct names *names);
bool starts_with(const char *text, const char *prefix);
/* Whether @word is among the blank-separated @words */
bool is_among(const char *word, const char *words);

/* Each takes an absolute path as a printf() format. Text is allocated. */
char *kfile_path(const char *format, ...) PRINTF(1);
bool kfile_exists(const char *format, ...) PRINTF(1);
/* Without its last newline. NULL, with errno set, on failure. */
char *kfile_read(const char *format, ...) PRINTF(1);
uint64_t kfile_number(const char *format, ...) PRINTF(1);
/* The last name in the path, once links are followed. NULL if they lead nowhere. */
char *kfile_real_name(const char *format, ...) PRINTF(1);
/* A folder's entries, with sda2 before sda10. Empty on failure. */
struct names kfile_list(const char *format, ...) PRINTF(1);

/* These look no further than the end of @line, which may be NULL. */
char *field_text(const char *line, const char *key);
/* UNKNOWN for a field that is missing or no number, such as "max" */
uint64_t field_number(const char *line, const char *key);
/* The line of @text whose first word is @word, or NULL */
const char *find_line(const char *text, const char *word);

#endif
