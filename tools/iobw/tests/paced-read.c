// SPDX-License-Identifier: GPL-2.0
/* paced-read FILE: read it at 2 MiB/s, in direct calls of 128 KiB, over and over. */
#include <err.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define CALL_SIZE	(128 * 1024)
#define PERIOD_NS	(1000000000 / 16)

int main(int argc, char **argv)
{
	static _Alignas(4096) char buffer[CALL_SIZE];
	const struct itimerspec period = { { 0, PERIOD_NS }, { 0, PERIOD_NS } };
	int timer = timerfd_create(CLOCK_MONOTONIC, 0), file;
	uint64_t due;

	if (argc != 2)
		errx(EXIT_FAILURE, "usage: paced-read FILE");
	file = open(argv[1], O_RDONLY | O_DIRECT);
	if (file < 0 || timerfd_settime(timer, 0, &period, NULL))
		err(EXIT_FAILURE, "%s", argv[1]);

	while (read(timer, &due, sizeof(due)) > 0) {
		while (due) {
			ssize_t length = read(file, buffer, sizeof(buffer));

			if (length < 0)
				err(EXIT_FAILURE, "%s", argv[1]);
			if (length)
				due--;
			else
				lseek(file, 0, SEEK_SET);
		}
	}
	err(EXIT_FAILURE, "timer");
}
