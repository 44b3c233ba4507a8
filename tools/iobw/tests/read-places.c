// SPDX-License-Identifier: GPL-2.0
/*
 * read-places DISK PLACES READS: reads 4 KiB at a time, at random among that many fixed places.
 * read-places DISK ORIGIN: for each distance on the standard input, prints the nanoseconds from
 * the end of the block before ORIGIN to the end of the block that much further on.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#define BLOCK		4096
/* More than a drive has segments in its cache */
#define EVICTING_READS	20

static int fd;
static long long nr_blocks;

/* Returns the time at which it ended. */
static long long read_before(long long end)
{
	static char buffer[BLOCK] __attribute__((aligned(BLOCK)));
	struct timespec now;

	if (pread(fd, buffer, BLOCK, end - BLOCK) != BLOCK)
		err(1, "cannot read before %lld", end);
	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static void read_place(long index)
{
	unsigned long long mixed = (index + 1) * 0x9e3779b97f4a7c15ULL;

	mixed = (mixed ^ mixed >> 31) * 0xbf58476d1ce4e5b9ULL;
	read_before(((long long)(mixed >> 16) % nr_blocks + 1) * BLOCK);
}

static void time_distances(long long origin)
{
	char line[32];

	while (fgets(line, sizeof(line), stdin)) {
		long long start;

		for (int i = 0; i < EVICTING_READS; i++)
			read_place(-2 - i);
		start = read_before(origin);
		printf("%lld\n", read_before(origin + strtoll(line, NULL, 10)) - start);
	}
}

int main(int argc, char **argv)
{
	if (argc != 3 && argc != 4)
		errx(2, "usage: read-places DISK {PLACES READS | ORIGIN}");
	fd = open(argv[1], O_RDONLY | O_DIRECT);
	if (fd < 0)
		err(1, "%s", argv[1]);
	nr_blocks = lseek(fd, 0, SEEK_END) / BLOCK;

	if (argc == 3)
		time_distances(strtoll(argv[2], NULL, 10));
	else
		for (long left = strtol(argv[3], NULL, 10); left > 0; left--)
			read_place(random() % strtol(argv[2], NULL, 10));
	return 0;
}
