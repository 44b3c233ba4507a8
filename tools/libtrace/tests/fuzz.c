// SPDX-License-Identifier: GPL-2.0
/* libFuzzer's target for the reader: events come in order, and lie within the input. */
#include <stdlib.h>

#include "trace.h"

int LLVMFuzzerTestOneInput(const char *data, size_t size)
{
	struct trace *trace = trace_new();
	struct trace_event event;
	uint64_t previous = 0;
	size_t used = 0;

	trace_add_memory(trace, "input", data, size);
	if (trace_start(trace, TRACE_BUSIEST_DEVICE)) {
		while (trace_next(trace, &event)) {
			used += sizeof(struct blk_io_trace) + event.payload_length;
			if (event.time < previous || event.device != trace_device(trace) ||
			    used > size || event.payload < data ||
			    event.payload + event.payload_length > data + size)
				abort();
			previous = event.time;
		}
		if (!used)
			abort();
	}
	trace_free(trace);
	return 0;
}
