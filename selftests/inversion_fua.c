// SPDX-License-Identifier: GPL-2.0
/*
 * On a drive without FUA, no flush starts while a FUA write is queued. A reserved
 * fsync does not wait for the turn of such a write.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/expect.h"
#include "lib/ioprio.h"
#include "lib/rig.h"
#include "lib/timed.h"

static struct nullb disk;
static double fsync_ms;

static void start_idle_fua_write(void)
{
	if (fork())
		return;
	if (ioprio_set(IOPRIO_WHO_PROCESS, 0, IOPRIO(IOPRIO_CLASS_IDLE, 0)))
		_exit(1);
	timed_write(nullb_open(&disk, O_WRONLY | O_DIRECT | O_DSYNC), 7 * GIB, 4 * KIB);
	_exit(0);
}

static void fsync_behind(void *reserved)
{
	int fd = nullb_open(&disk, O_WRONLY | O_DIRECT);
	int status;

	sleep_ms(300);
	start_idle_fua_write();
	sleep_ms(50);
	if (*(bool *)reserved)
		reserve(4 * MIB, 100);
	timed_write(fd, GIB, 4 * KIB);
	fsync_ms = timed_fsync(fd);
	drop_priority();
	if (wait(&status) < 0 || status)
		exit_failed("the FUA write failed");
	close(fd);
}

static double time_fsync(bool reserved)
{
	struct load_job rivals = seeky_readers(4);

	run_beside(&disk, &rivals, 1, fsync_behind, &reserved);
	return fsync_ms;
}

int main(void)
{
	ksft_print_header();
	nullb_create(&disk, &(struct nullb_config){ .no_fua = true, .scheduler = "cfq" });
	expect_at_least(time_fsync(false), 2000, "best effort waits for the idle class");
	expect_at_most(time_fsync(true), 200, "a reservation does not");
	expect_finish();
}
