/* SPDX-License-Identifier: GPL-2.0 */
/* How much of the series the running kernel has. */
#ifndef KERNEL_H
#define KERNEL_H

#include "findings.h"

#define RESERVATIONS_FILE	"/proc/cfq_reservations"

/* Whether it has both the class and the scheduler. If not, adds what to do to @findings. */
bool kernel_is_ready(struct findings *findings);

#endif
