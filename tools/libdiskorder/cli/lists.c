// SPDX-License-Identifier: GPL-2.0
/* Files that list names or patterns. */
#include <ctype.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli.h"

#define BYTE_ORDER_MARK	"\xef\xbb\xbf"

void name_list_open(struct name_list *list, const char *path, char separator)
{
	struct stat stat;

	*list = (struct name_list){ .path = path, .separator = separator };
	list->file = strcmp(path, "-") ? fopen(path, "re") : stdin;
	if (!list->file)
		cli_fail(path, "Cannot open: %m");
	if (!fstat(fileno(list->file), &stat) && S_ISDIR(stat.st_mode))
		cli_fail(path, "Cannot read: %s", strerror(EISDIR));
}

char *name_list_next(struct name_list *list)
{
	ssize_t length;

	while ((length = getdelim(&list->name, &list->capacity, list->separator, list->file)) > 0) {
		if (list->name[length - 1] == list->separator)
			list->name[--length] = '\0';
		if (strlen(list->name) != (size_t)length)
			cli_fail(list->path, "a line holds a NUL byte: this is UTF-16, or a list "
				 "of NUL-ended names");
		if (length)
			return list->name;
	}
	if (!feof(list->file))
		cli_fail(list->path, "Cannot read: %m");
	if (list->file != stdin)
		fclose(list->file);
	free(list->name);
	return NULL;
}

void patterns_add(struct patterns *patterns, const char *text)
{
	patterns->texts = cli_must(reallocarray(patterns->texts, patterns->count + 1,
						sizeof(*patterns->texts)));
	patterns->texts[patterns->count++] = cli_must(strdup(text));
}

/* A pattern that an editor has decorated would silently match nothing. */
void patterns_read(struct patterns *patterns, const char *path)
{
	struct name_list list;
	char *line;

	name_list_open(&list, path, '\n');
	while ((line = name_list_next(&list))) {
		char *end = line + strlen(line);

		if (!strncmp(line, BYTE_ORDER_MARK, strlen(BYTE_ORDER_MARK)))
			line += strlen(BYTE_ORDER_MARK);
		while (end > line && isspace((unsigned char)end[-1]))
			*--end = '\0';
		for (char *text; (text = strsep(&line, "\r"));)
			if (*text)
				patterns_add(patterns, text);
	}
}

bool patterns_match(const struct patterns *patterns, const char *path, int flags)
{
	for (size_t i = 0; i < patterns->count; i++) {
		const char *text = patterns->texts[i], *tail = path;

		while (tail) {
			if (!fnmatch(text, tail, flags))
				return true;
			/* A leading star has already tried every tail. */
			tail = *text == '*' ? NULL : strchr(tail, '/');
			if (tail)
				tail++;
		}
	}
	return false;
}
