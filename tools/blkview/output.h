/* SPDX-License-Identifier: GPL-2.0 */
/* The output formats. Each writes one or two timelines; the caller checks @out for errors. */
#ifndef OUTPUT_H
#define OUTPUT_H

#include <stdio.h>

#include "timeline.h"

void write_html(FILE *out, const struct timeline *timelines, size_t count);
void write_svg(FILE *out, const struct timeline *timelines, size_t count);
void write_summary(FILE *out, const struct timeline *timelines, size_t count);
void write_chrome_json(FILE *out, const struct timeline *timelines, size_t count);

#endif
