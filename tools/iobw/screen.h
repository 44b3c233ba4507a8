/* SPDX-License-Identifier: GPL-2.0 */
/* A whole terminal, which is given back as it was however the program ends or stops. */
#ifndef SCREEN_H
#define SCREEN_H

#include <stdbool.h>
#include <stdint.h>

enum screen_event { SCREEN_TIME_UP, SCREEN_REDRAW, SCREEN_QUIT };

/* False, with nothing changed, if standard output is no terminal that can move its cursor. */
bool screen_open(void);
/* As much of @text as fits */
void screen_draw(const char *text);
enum screen_event screen_wait(uint64_t ns);

#endif
