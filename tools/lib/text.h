/* SPDX-License-Identifier: GPL-2.0 */
/* Any process chooses its own name, so text from a trace must stay text in every output. */
#ifndef TEXT_H
#define TEXT_H

#include <stdio.h>

/*
 * Returns an allocated copy that is valid UTF-8 and safe on a terminal: other bytes, and those of
 * control characters, are spelled \xNN.
 */
char *text_printable(const char *bytes, size_t length);

/* Both take printable text. The first adds the quotes, and is safe inside <script> too. */
void text_put_json(FILE *out, const char *text);
void text_put_xml(FILE *out, const char *text);

#endif
