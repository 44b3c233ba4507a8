// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

#include "playout.h"
#include "rig.h"

int playout_try(int fd, struct playout_args *args)
{
	return ioctl(fd, PLAYOUT_IOC, args) ? errno : 0;
}

int playout_try_set(int fd, uint64_t rate, uint64_t buffer)
{
	struct playout_args args = { .flags = PLAYOUT_SET, .rate = rate, .buffer = buffer };

	return playout_try(fd, &args);
}

struct playout_args playout_call(int fd, struct playout_args args)
{
	int error = playout_try(fd, &args);

	if (error == ENOTTY)
		exit_skipped("needs CONFIG_BLK_PLAYOUT");
	if (error)
		exit_failed("PLAYOUT_IOC with flags %#x: %s", args.flags, strerror(error));
	return args;
}

struct playout_args playout_get(int fd)
{
	return playout_call(fd, (struct playout_args){});
}

struct playout_args playout_move(int fd, uint64_t point)
{
	return playout_call(fd, (struct playout_args){ .flags = PLAYOUT_MOVE, .point = point });
}

struct playout_args playout_fill(int fd, uint64_t rate, uint64_t buffer, unsigned int flags)
{
	return playout_call(fd, (struct playout_args){
		.flags = PLAYOUT_SET | PLAYOUT_WAIT | flags, .rate = rate, .buffer = buffer });
}

int playout_open(const struct stack_file *file, int flags)
{
	int fd = open(file->path, flags);

	if (fd < 0)
		exit_failed("cannot open %s: %m", file->path);
	return fd;
}

int playout_file(const struct stack *stack, struct stack_file *file, uint64_t size)
{
	stack_make_file(stack, file, size, false);
	return playout_open(file, O_RDONLY);
}

double resident_mib(const struct stack_file *file, uint64_t start, uint64_t length)
{
	size_t page = getpagesize(), nr_pages = length / page, resident = 0;
	int fd = playout_open(file, O_RDONLY);
	void *map = mmap(NULL, length, PROT_READ, MAP_SHARED, fd, (off_t)start);
	unsigned char *pages = malloc(nr_pages);

	if (map == MAP_FAILED || !pages || mincore(map, length, pages))
		exit_failed("cannot look at %s: %m", file->path);
	for (size_t i = 0; i < nr_pages; i++)
		resident += pages[i] & 1;
	free(pages);
	munmap(map, length);
	close(fd);
	return (double)(resident * page) / MIB;
}

void drop_page_cache(void)
{
	attr_write("/proc/sys/vm/drop_caches", "1");
}

double play(int fd, uint64_t rate, size_t size, double seconds)
{
	double period = 1000.0 * (double)size / (double)rate, start = now_ms(), worst = 0;
	long calls = lround(1000 * seconds / period);
	off_t pos = lseek(fd, 0, SEEK_CUR);

	for (long i = 1; i <= calls; i++, pos += (off_t)size) {
		worst = fmax(worst, timed_read(fd, pos, size));
		sleep_ms(fmax(0, start + (double)i * period - now_ms()));
	}
	lseek(fd, pos, SEEK_SET);
	return worst;
}
