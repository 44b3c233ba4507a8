// SPDX-License-Identifier: GPL-2.0
/* ioprio-raw [TID]: what the kernel holds for a thread, with none of ionice's printing. */
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "ioprio_abi.h"

int main(int argc, char **argv)
{
	int tid = argc > 1 ? (int)strtol(argv[1], NULL, 10) : 0;
	int ioprio = ioprio_get(IOPRIO_WHO_PROCESS, tid, NULL);
	struct ioprio_attr attr = { 0 };

	if (ioprio < 0)
		err(EXIT_FAILURE, "ioprio_get");
	printf("class=%d data=%d", ioprio_class(ioprio), ioprio_data(ioprio));
	if (ioprio_get(IOPRIO_WHO_PROCESS, tid, &attr) >= 0 && attr.rate)
		printf(" rate=%" PRIu64 " burst=%" PRIu64 " deadline_ns=%" PRIu64,
		       attr.rate, attr.burst, attr.deadline_ns);
	putchar('\n');
	return EXIT_SUCCESS;
}
