// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "attr.h"
#include "timed.h"

static char scratch[TIMED_MAX_SIZE] __attribute__((aligned(4096)));

double now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

void sleep_ms(double ms)
{
	int64_t ns = (int64_t)(ms * 1e6);
	struct timespec left = { ns / 1000000000, ns % 1000000000 };

	while (ns > 0 && nanosleep(&left, &left) && errno == EINTR)
		;
}

static double finish(const char *what, ssize_t done, size_t wanted, double start)
{
	if (done != (ssize_t)wanted)
		exit_failed("cannot %s: %s", what, done < 0 ? strerror(errno) : "cut short");
	return now_ms() - start;
}

double timed_read(int fd, uint64_t offset, size_t size)
{
	double start = now_ms();

	return finish("read", pread(fd, scratch, size, (off_t)offset), size, start);
}

double timed_write(int fd, uint64_t offset, size_t size)
{
	double start = now_ms();

	return finish("write", pwrite(fd, scratch, size, (off_t)offset), size, start);
}

double timed_fsync(int fd)
{
	double start = now_ms();

	return finish("fsync", fsync(fd), 0, start);
}
