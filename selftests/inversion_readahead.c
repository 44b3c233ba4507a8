// SPDX-License-Identifier: GPL-2.0
/* A reservation that needs a page under another's read-ahead does not wait its turn for it. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/attr.h"
#include "lib/expect.h"
#include "lib/ioprio.h"
#include "lib/rig.h"
#include "lib/timed.h"

#define NR_READS	3
#define SIZE		(64 * KIB)

static struct nullb disk;
static double worst_ms_seen;

static void read_ahead_as_idle(int fd, uint64_t offset)
{
	int status;

	if (!fork())
		_exit(ioprio_set(IOPRIO_WHO_PROCESS, 0, IOPRIO(IOPRIO_CLASS_IDLE, 0)) ||
		      posix_fadvise(fd, (off_t)offset, SIZE, POSIX_FADV_WILLNEED));
	if (wait(&status) < 0 || status)
		exit_failed("cannot start a read-ahead");
}

static void read_behind(void *reserved)
{
	int fd = nullb_open(&disk, O_RDONLY);
	static uint64_t offset;

	worst_ms_seen = 0;
	for (int i = 0; i < NR_READS; i++) {
		offset += 7 * GIB;
		sleep_ms(300);
		read_ahead_as_idle(fd, offset);
		if (*(bool *)reserved)
			reserve(4 * MIB, 100);
		worst_ms_seen = fmax(worst_ms_seen, timed_read(fd, offset, 4 * KIB));
		drop_priority();
	}
	close(fd);
}

static double worst_read(bool reserved)
{
	struct load_job rivals = seeky_readers(4);

	run_beside(&disk, &rivals, 1, read_behind, &reserved);
	return worst_ms_seen;
}

int main(void)
{
	ksft_print_header();
	cfq_disk(&disk, NULLB_DESKTOP, 1);
	expect_at_least(worst_read(false), 2000, "best effort waits for the idle class");
	expect_at_most(worst_read(true), 100, "a reservation does not");
	expect_finish();
}
