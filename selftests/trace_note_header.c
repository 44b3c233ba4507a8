// SPDX-License-Identifier: GPL-2.0
/* A note's unused header fields are zero, not what the buffer held before. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <unistd.h>

#include "kselftest.h"
#include "lib/trace_rig.h"

/* Enough to go round the small buffer dozens of times. */
#define READS	1000

int main(void)
{
	int fd, notes = 0, dirty = 0;
	struct trace trace;
	struct nullb disk;

	ksft_print_header();
	nullb_create(&disk, &(struct nullb_config){ .profile = NULLB_INSTANT });
	ksft_set_plan(1);

	fd = nullb_open(&disk, O_RDONLY | O_DIRECT);
	trace_start_with(&trace, disk.path, &(struct blk_user_trace_setup){
		.buf_size = 4096, .buf_nr = 4, .pid = getpid(),
	});
	for (int i = 0; i < READS; i++) {
		MUST(read(fd, rig_buffer, 4096));
		trace_collect(&trace);
	}
	trace_stop(&trace);

	trace_for_each(event, &trace) {
		if (!trace_has(event, BLK_TC_NOTIFY))
			continue;
		notes++;
		dirty += event->io.sequence || event->io.sector || event->io.bytes ||
			 event->io.error;
	}
	ksft_print_msg("%d of %d notes hold stale data\n", dirty, notes);
	ksft_test_result(notes >= 2 * READS && !dirty, "notes have clean headers\n");
	trace_free(&trace);
	ksft_finished();
}
