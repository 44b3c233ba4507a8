// SPDX-License-Identifier: GPL-2.0
#include "kernel.h"

#include "ioprio_abi.h"

bool kernel_is_ready(struct findings *findings)
{
	struct ioprio_attr attr;

	if (kfile_exists(RESERVATIONS_FILE))
		return true;

	if (ioprio_get(IOPRIO_WHO_PROCESS, 0, &attr) >= 0)
		findings_add(findings, PROBLEM, "no-cfq", xasprintf("%smodprobe cfq-iosched", sudo()),
			     "This kernel has the bw class, but the cfq scheduler is not loaded. If it has no such module, build it with CONFIG_MQ_IOSCHED_CFQ.");
	else
		findings_add(findings, PROBLEM, "no-class", NULL,
			     "This kernel has neither the bw class nor its cfq scheduler. Boot one built with the cfq-bw patches and CONFIG_MQ_IOSCHED_CFQ. Until then, the nearest thing is 'ionice -c best-effort -n 0' on a disk that uses bfq.");
	return false;
}
