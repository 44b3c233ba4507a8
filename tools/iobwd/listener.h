/* SPDX-License-Identifier: GPL-2.0 */
#ifndef LISTENER_H
#define LISTENER_H

/* Returns a socket that does not block, and that everyone may connect to. Exits on failure. */
int listener_open(const char *path);

#endif
