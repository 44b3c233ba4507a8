// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "ioprio.h"
#include "order.h"
#include "rig.h"

#define SETUP_MS	200
#define SPACING_MS	0.25
/* The first read has its buffer to fault in. */
#define HEAD_START_MS	0.5
/* Over 4 ms on any profile, which covers ORDER_MAX_READS arrivals. */
#define FIRST_READ_SIZE	(512 * KIB)

static void __attribute__((noreturn))
make_read(const struct nullb *disk, const struct order_read *read, size_t size, double when,
	  int report)
{
	int fd = nullb_open(disk, O_RDONLY | O_DIRECT);

	prctl(PR_SET_TIMERSLACK, 1UL);
	if (read->ioclass == LOAD_BW)
		reserve(4 * MIB, read->deadline_ms);
	else if (ioprio_set(IOPRIO_WHO_PROCESS, 0, IOPRIO((int)read->ioclass, 0)))
		exit_failed("cannot set the I/O priority: %s", strerror(errno));
	sleep_ms(when - now_ms());
	timed_read(fd, disk->size / MIB * read->percent / 100 * MIB, size);
	_exit(dprintf(report, " %u", read->percent) < 0);
}

bool served_in_order(const struct nullb *disk, const struct order_read *reads, size_t nr_reads,
		     const char *order)
{
	char seen[4 * ORDER_MAX_READS + 1] = "";
	double start = now_ms() + SETUP_MS;
	int report[2], status;

	if (nr_reads > ORDER_MAX_READS)
		exit_failed("more than %d reads to order", ORDER_MAX_READS);
	if (pipe(report))
		exit_failed("cannot make a pipe: %s", strerror(errno));
	for (size_t i = 0; i < nr_reads; i++) {
		pid_t pid = fork();

		if (pid < 0)
			exit_failed("cannot fork: %s", strerror(errno));
		if (!pid)
			make_read(disk, &reads[i], i ? 4 * KIB : FIRST_READ_SIZE,
				  i ? start + (double)i * SPACING_MS : start - HEAD_START_MS,
				  report[1]);
	}
	close(report[1]);
	while (wait(&status) > 0)
		if (status)
			exit(WIFEXITED(status) ? WEXITSTATUS(status) : KSFT_FAIL);
	if (read(report[0], seen, sizeof(seen) - 1) <= 0)
		exit_failed("no read reported back");
	close(report[0]);

	ksft_print_msg("served%s, wanted %s\n", seen, order);
	return !strcmp(seen + 1, order);
}
