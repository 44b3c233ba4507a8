// SPDX-License-Identifier: GPL-2.0
#include "output.h"

#include <string.h>
#include <unistd.h>

#include "kfile.h"
#include "text.h"

#define LINE_WIDTH	79
#define SHELL_SAFE	"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+,./:@_-"

char *printable(const char *text)
{
	return text_printable(text, strlen(text));
}

void put_printable(FILE *out, const char *text)
{
	AUTO_FREE char *shown = printable(text);

	fputs(shown, out);
}

void put_paragraph(FILE *out, const char *label, const char *text)
{
	AUTO_FREE char *shown = printable(text);
	size_t indent = strlen(label), room = LINE_WIDTH - indent;

	for (const char *rest = shown; *rest; label = "") {
		size_t length = strlen(rest);

		if (length > room) {
			const char *blank = memrchr(rest, ' ', room + 1);

			length = blank ? (size_t)(blank - rest) : strcspn(rest, " ");
		}
		fprintf(out, "%-*s%.*s\n", (int)indent, label, (int)length, rest);
		rest += length + (rest[length] == ' ');
	}
}

char *shell_word(const char *text)
{
	AUTO_FREE char *shown = printable(text);
	bool needs_printf = strcmp(shown, text) != 0;
	char *word, *end;

	if (*text && !text[strspn(text, SHELL_SAFE)])
		return xasprintf("%s", text);

	word = xcalloc(strlen(text) + sizeof("\"$(printf '')\""), strlen("\\ooo"));
	end = stpcpy(word, needs_printf ? "\"$(printf '" : "'");
	for (; *text; text++) {
		if (needs_printf && !strchr(SHELL_SAFE, *text))
			end += sprintf(end, "\\%03o", (unsigned char)*text);
		else if (*text == '\'')
			end = stpcpy(end, "'\\''");
		else
			*end++ = *text;
	}
	stpcpy(end, needs_printf ? "')\"" : "'");
	return word;
}

const char *sudo(void)
{
	return geteuid() ? "sudo " : "";
}

char *write_command(const char *value, const char *path)
{
	AUTO_FREE char *value_word = shell_word(value);
	AUTO_FREE char *path_word = shell_word(path);

	return xasprintf("echo %s %s %s", value_word, geteuid() ? "| sudo tee" : ">", path_word);
}

void json_put_text(json_object *object, const char *key, const char *text)
{
	AUTO_FREE char *shown = text ? printable(text) : NULL;

	json_object_object_add(object, key, shown ? json_object_new_string(shown) : NULL);
}

void json_put_number(json_object *object, const char *key, uint64_t value)
{
	json_object_object_add(object, key, value == UNKNOWN ? NULL : json_object_new_uint64(value));
}

void json_put_bool(json_object *object, const char *key, bool value)
{
	json_object_object_add(object, key, json_object_new_boolean(value));
}

json_object *json_put_array(json_object *object, const char *key)
{
	json_object *array = json_object_new_array();

	json_object_object_add(object, key, array);
	return array;
}

json_object *json_append_object(json_object *array)
{
	json_object *object = json_object_new_object();

	json_object_array_add(array, object);
	return object;
}

void json_finish(json_object *object)
{
	puts(json_object_to_json_string_ext(object, JSON_C_TO_STRING_NOSLASHESCAPE));
	json_object_put(object);
}
