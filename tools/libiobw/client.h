/* SPDX-License-Identifier: GPL-2.0 */
/* The steps of iobw_reserve(), which ionice takes in another order. Not installed. */
#ifndef CLIENT_H
#define CLIENT_H

#include "iobw.h"
#include "protocol.h"

/* These two return 0, or an errno with the reason in @reply. */

/* Widens @areas to take in @place. */
int places_add(struct areas *areas, const struct iobw_place *place, struct reply *reply);
/* ECONNREFUSED if no daemon listens. After a grant, it returns once that holds. */
int ask_daemon(const char *path, const struct request *request, struct reply *reply);

/* With the caller's own privilege, and no check of room. Returns as ioprio_set() does. */
int reserve_directly(int which, int who, const struct request *request);

#endif
