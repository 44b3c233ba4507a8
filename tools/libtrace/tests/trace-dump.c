// SPDX-License-Identifier: GPL-2.0
/* Usage: trace-dump TRACE [MAJOR,MINOR]. Prints what the reader hands out, an event a line. */
#include <inttypes.h>
#include <stdio.h>

#include "trace.h"

int main(int argc, char **argv)
{
	uint32_t device = TRACE_BUSIEST_DEVICE;
	struct trace *trace = trace_new();
	struct trace_event event;
	bool ok = argc > 1 && (argc == 2 || trace_parse_device(argv[2], &device)) &&
		  trace_add_files(trace, argv[1]) && trace_start(trace, device);

	while (ok && trace_next(trace, &event))
		printf("%" PRIu64 " %u %u %u %" PRIu64 " %u %u %" PRIu64 " %.*s\n", event.time,
		       event.action, event.categories, event.pid, event.sector, event.bytes,
		       event.error, event.cgroup, event.payload_length, event.payload);
	trace_free(trace);
	return !ok;
}
