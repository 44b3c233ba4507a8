// SPDX-License-Identifier: GPL-2.0
/* libFuzzer's target for all that follows the reader: the timeline and the four outputs. */
#include <stdlib.h>

#include "output.h"

/* The page stores differences between these times, and has no way to store a negative one. */
static void check_order(const struct timeline *timeline)
{
	uint64_t previous = 0;

	for (size_t i = 0; i < timeline->requests.count; i++) {
		const struct request *request = &timeline->requests.at[i];

		if (request->queued > request->dispatched || request->dispatched > request->completed ||
		    request->completed < previous || request->completed > timeline->duration)
			abort();
		previous = request->completed;
	}
	previous = 0;
	for (size_t i = 0; i < timeline->calls.count; i++) {
		const struct call *call = &timeline->calls.at[i];

		if (call->entered > call->left || call->left < previous)
			abort();
		previous = call->left;
	}
}

int LLVMFuzzerTestOneInput(const char *data, size_t size)
{
	struct trace *trace = trace_new();

	trace_add_memory(trace, "input", data, size);
	if (trace_start(trace, TRACE_BUSIEST_DEVICE)) {
		FILE *out = fopen("/dev/null", "we");
		struct timeline timeline;

		if (!out)
			abort();
		timeline_build(&timeline, trace, "input");
		check_order(&timeline);
		write_html(out, &timeline, 1);
		write_svg(out, &timeline, 1);
		write_summary(out, &timeline, 1);
		write_chrome_json(out, &timeline, 1);
		timeline_free(&timeline);
		fclose(out);
	}
	trace_free(trace);
	return 0;
}
