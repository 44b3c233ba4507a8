// SPDX-License-Identifier: GPL-2.0
#include "kfile.h"

#include <ctype.h>
#include <dirent.h>
#include <err.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* In a function whose last named argument is @format */
#define FORMATTED_PATH(format)				\
	({						\
		va_list args;				\
		va_start(args, format);			\
		char *full = rooted_path(format, args);	\
		va_end(args);				\
		full;					\
	})

void free_names(struct names *names)
{
	for (size_t i = 0; i < names->count; i++)
		free(names->at[i]);
	free(names->at);
}

bool starts_with(const char *text, const char *prefix)
{
	return !strncmp(text, prefix, strlen(prefix));
}

bool is_among(const char *word, const char *words)
{
	while (*words) {
		size_t length = strcspn(words, " ");

		if (strlen(word) == length && !strncmp(word, words, length))
			return true;
		words += length + (words[length] == ' ');
	}
	return false;
}

static char *rooted_path(const char *format, va_list args)
{
	const char *root = secure_getenv("IOBW_SYSROOT");
	char *path, *full;

	if (vasprintf(&path, format, args) < 0)
		errx(2, "out of memory");
	full = xasprintf("%s%s", root ? root : "", path);
	free(path);
	return full;
}

char *kfile_path(const char *format, ...)
{
	return FORMATTED_PATH(format);
}

bool kfile_exists(const char *format, ...)
{
	AUTO_FREE char *path = FORMATTED_PATH(format);

	return !access(path, F_OK);
}

static char *read_whole(const char *path)
{
	FILE *file = fopen(path, "re");
	char *text = NULL;
	size_t size = 0;
	ssize_t length;
	int error;

	if (!file)
		return NULL;
	length = getdelim(&text, &size, '\0', file);
	error = ferror(file) ? errno : 0;
	fclose(file);
	if (error || length <= 0) {
		free(text);
		errno = error;
		return error ? NULL : xcalloc(1, 1);
	}
	if (text[length - 1] == '\n')
		text[length - 1] = '\0';
	return text;
}

char *kfile_read(const char *format, ...)
{
	AUTO_FREE char *path = FORMATTED_PATH(format);

	return read_whole(path);
}

static uint64_t parse_number(const char *text)
{
	uint64_t value;
	char *end;

	if (!text || !isdigit((unsigned char)*text))
		return UNKNOWN;
	value = strtoull(text, &end, 10);
	return !*end || isspace((unsigned char)*end) ? value : UNKNOWN;
}

uint64_t kfile_number(const char *format, ...)
{
	AUTO_FREE char *path = FORMATTED_PATH(format);
	char *text = read_whole(path);
	uint64_t value = parse_number(text);

	free(text);
	return value;
}

char *kfile_real_name(const char *format, ...)
{
	AUTO_FREE char *path = FORMATTED_PATH(format);
	char *target = realpath(path, NULL);
	char *name = target ? xasprintf("%s", strrchr(target, '/') + 1) : NULL;

	free(target);
	return name;
}

static int compare_names(const void *a, const void *b)
{
	return strverscmp(*(char *const *)a, *(char *const *)b);
}

struct names kfile_list(const char *format, ...)
{
	AUTO_FREE char *path = FORMATTED_PATH(format);
	struct names names = { 0 };
	const struct dirent *entry;
	DIR *folder = opendir(path);

	if (!folder)
		return names;
	while ((entry = readdir(folder)))
		if (!is_among(entry->d_name, ". .."))
			*array_add(&names) = xasprintf("%s", entry->d_name);
	closedir(folder);
	array_sort(&names, compare_names);
	return names;
}

static const char *find_field(const char *line, const char *key)
{
	while (line && *line && *line != '\n') {
		if (starts_with(line, key) && line[strlen(key)] == '=')
			return line + strlen(key) + 1;
		line += strcspn(line, " \n");
		line += strspn(line, " ");
	}
	return NULL;
}

char *field_text(const char *line, const char *key)
{
	const char *value = find_field(line, key);

	return value ? xasprintf("%.*s", (int)strcspn(value, " \n"), value) : NULL;
}

uint64_t field_number(const char *line, const char *key)
{
	return parse_number(find_field(line, key));
}

const char *find_line(const char *text, const char *word)
{
	while (text && *text) {
		if (starts_with(text, word) && text[strlen(word)] == ' ')
			return text;
		text = strchrnul(text, '\n');
		text += *text == '\n';
	}
	return NULL;
}
