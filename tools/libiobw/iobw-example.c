// SPDX-License-Identifier: GPL-2.0
/*
 * A player in outline: it reserves a rate where a file lies, gives the file a
 * playout buffer of four seconds, and copies it to standard output at that rate.
 *
 *	cc -o iobw-example iobw-example.c $(pkg-config --cflags --libs iobw)
 *	./iobw-example 1000000 film.mkv >/dev/null
 */
#include <err.h>
#include <fcntl.h>
#include <inttypes.h>
#include <iobw.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#define NS_PER_SEC	1000000000L
#define BUFFER_SECONDS	4

static void reserve(const char *path, uint64_t rate)
{
	const struct iobw_place place = { .path = path, .flags = IOBW_DATA_ONLY };
	/* Half the buffer is refilled at a time, while the other half plays. */
	const struct iobw_request request = {
		.rate = rate,
		.buffer_ns = (uint64_t)BUFFER_SECONDS * NS_PER_SEC,
		.places = &place,
		.nr_places = 1,
	};
	struct iobw_answer answer;

	/* A real player could fall back to a version of at most answer.fit_rate. */
	if (iobw_reserve(&request, &answer))
		errx(1, "%s", answer.message);
	if (*answer.message)
		warnx("%s", answer.message);
}

static void play(int fd, uint64_t rate)
{
	static char frame[64 << 10];
	struct timespec due;
	ssize_t length;

	clock_gettime(CLOCK_MONOTONIC, &due);
	while ((length = read(fd, frame, sizeof(frame))) > 0) {
		uint64_t ns = due.tv_nsec + (uint64_t)length * NS_PER_SEC / rate;

		if (fwrite(frame, length, 1, stdout) != 1)
			err(1, "cannot write");
		due.tv_sec += (time_t)(ns / NS_PER_SEC);
		due.tv_nsec = (long)(ns % NS_PER_SEC);
		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
	}
	if (length < 0)
		err(1, "cannot read");
}

int main(int argc, char **argv)
{
	struct iobw_playout_status status;
	char *end = NULL;
	uint64_t rate = argc == 3 ? strtoull(argv[1], &end, 10) : 0;
	int fd;

	if (!rate || *end)
		errx(2, "usage: iobw-example BYTES_PER_SECOND FILE");
	fd = open(argv[2], O_RDONLY);
	if (fd < 0)
		err(1, "%s", argv[2]);

	reserve(argv[2], rate);
	if (iobw_playout(fd, rate, BUFFER_SECONDS * rate, IOBW_WAIT))
		err(1, "cannot give %s a playout buffer", argv[2]);
	play(fd, rate);

	if (iobw_playout_status(fd, &status))
		err(1, "cannot ask about the buffer");
	fprintf(stderr, "%" PRIu64 " refills, %" PRIu64 " underruns\n", status.refills,
		status.underruns);
	return iobw_release() || fflush(stdout);
}
