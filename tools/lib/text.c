// SPDX-License-Identifier: GPL-2.0
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "alloc.h"
#include "text.h"

static bool is_printable(uint32_t code)
{
	static const uint32_t refused[][2] = {
		{ 0x00, 0x1f }, { 0x7f, 0x9f },		/* controls */
		{ 0x2028, 0x202e }, { 0x2066, 0x2069 },	/* line breaks, changes of direction */
		{ 0xd800, 0xdfff }, { 0xfffe, 0xffff },	/* not allowed in XML */
		{ 0x110000, UINT32_MAX },
	};

	for (size_t i = 0; i < ARRAY_SIZE(refused); i++)
		if (code >= refused[i][0] && code <= refused[i][1])
			return false;
	return true;
}

/* The size of the printable character at @bytes, or 0. mbrtowc() would depend on the locale. */
static size_t character_size(const unsigned char *bytes, size_t length)
{
	static const uint32_t lowest[] = { 0, 0, 0x80, 0x800, 0x10000 };
	uint32_t code = bytes[0];
	size_t size;

	if (code < 0x80)
		return is_printable(code);
	if (code < 0xc0 || code >= 0xf8)
		return 0;
	size = 2 + (code >= 0xe0) + (code >= 0xf0);
	if (size > length)
		return 0;
	code &= 0x7fU >> size;
	for (size_t i = 1; i < size; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (bytes[i] & 0x3f);
	}
	return code >= lowest[size] && is_printable(code) ? size : 0;
}

char *text_printable(const char *bytes, size_t length)
{
	char *text = xcalloc(length + 1, strlen("\\xNN")), *end = text;

	for (size_t i = 0; i < length;) {
		size_t size = character_size((const unsigned char *)bytes + i, length - i);

		if (size)
			end = mempcpy(end, bytes + i, size);
		else
			end += sprintf(end, "\\x%02x", (unsigned char)bytes[i]);
		i += size ? size : 1;
	}
	return text;
}

void text_put_json(FILE *out, const char *text)
{
	putc_unlocked('"', out);
	for (; *text; text++) {
		if (*text == '"' || *text == '\\' || *text == '<')
			fprintf(out, "\\u%04x", *text);
		else
			putc_unlocked(*text, out);
	}
	putc_unlocked('"', out);
}

void text_put_xml(FILE *out, const char *text)
{
	for (; *text; text++) {
		if (strchr("\"'<>&", *text))
			fprintf(out, "&#%d;", *text);
		else
			putc(*text, out);
	}
}
