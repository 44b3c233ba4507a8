/* SPDX-License-Identifier: GPL-2.0 */
/* Names are chosen by others, so they pass through here on their way to any output. */
#ifndef OUTPUT_H
#define OUTPUT_H

#include <json-c/json.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* An allocated copy with control characters, and what is not UTF-8, spelled \xNN */
char *printable(const char *text);
void put_printable(FILE *out, const char *text);
/* Printable too, and broken between words. The first line follows @label; the rest line up. */
void put_paragraph(FILE *out, const char *label, const char *text);

/* Allocated. It is printable, and a POSIX shell reads it as the one word @text. */
char *shell_word(const char *text);
/* "sudo ", or nothing for root */
const char *sudo(void);
/* An allocated command that writes @value to @path as root */
char *write_command(const char *value, const char *path);

/* NULL and UNKNOWN become null. */
void json_put_text(json_object *object, const char *key, const char *text);
void json_put_number(json_object *object, const char *key, uint64_t value);
void json_put_bool(json_object *object, const char *key, bool value);
json_object *json_put_array(json_object *object, const char *key);
json_object *json_append_object(json_object *array);
/* Prints @object on one line, and frees it. */
void json_finish(json_object *object);

#endif
