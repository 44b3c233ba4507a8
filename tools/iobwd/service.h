/* SPDX-License-Identifier: GPL-2.0 */
/* One request, from its packet to its reply. */
#ifndef SERVICE_H
#define SERVICE_H

#include "head_start.h"
#include "measure.h"

struct service {
	struct policy policy;
	struct head_starts head_starts;
	struct measurer measurer;
};

/* @now is in seconds, on a monotonic clock. */
void service_answer(struct service *service, int socket, const char *packet, size_t length,
		    double now, struct reply *reply);
/* Starts to measure the disks that need it, if the settings allow. */
void service_measure(struct service *service, double now);
void service_free(struct service *service);

#endif
