// SPDX-License-Identifier: GPL-2.0
/* paced-read DISK: read it for ever at 2 MiB/s, in direct calls of 128 KiB. */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define CALL_SIZE	(128 * 1024)
#define PERIOD_NS	(1000000000 / 16)
/* Nothing that the drive has read ahead is used, so that each call takes milliseconds */
#define STRIDE		(37 << 20)
#define SPAN		(256 << 20)

int main(int argc, char **argv)
{
	static _Alignas(4096) char buffer[CALL_SIZE];
	const struct itimerspec period = { { 0, PERIOD_NS }, { 0, PERIOD_NS } };
	int timer = timerfd_create(CLOCK_MONOTONIC, 0), file;
	off_t offset = 0;
	uint64_t due;

	if (argc != 2)
		errx(EXIT_FAILURE, "usage: paced-read DISK");
	file = open(argv[1], O_RDONLY | O_DIRECT);
	if (file < 0 || timerfd_settime(timer, 0, &period, NULL))
		err(EXIT_FAILURE, "%s", argv[1]);

	while (read(timer, &due, sizeof(due)) > 0)
		for (; due; due--, offset = (offset + STRIDE) % SPAN)
			if (pread(file, buffer, CALL_SIZE, offset) != CALL_SIZE)
				err(EXIT_FAILURE, "%s", argv[1]);
	err(EXIT_FAILURE, "timer");
}
