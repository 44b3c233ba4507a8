// SPDX-License-Identifier: GPL-2.0
/* A simulated disk stores its data sparsely, and discards no more than it is told to. */
#include <linux/fs.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/sysinfo.h>

#include "lib/rig.h"

#define SPAN	(64 * KIB)

static char wanted[SPAN] __attribute__((aligned(4096)));
static char found[SPAN] __attribute__((aligned(4096)));
static uint64_t base;
static int fd;

static void put(size_t offset, size_t size)
{
	for (size_t i = offset; i < offset + size; i++)
		wanted[i] = (char)(1 + i % 251);
	if (pwrite(fd, wanted + offset, size, (off_t)(base + offset)) != (ssize_t)size)
		exit_failed("cannot write: %m");
}

static void discard(uint64_t offset, uint64_t size)
{
	uint64_t range[] = { offset, size };

	if (ioctl(fd, BLKDISCARD, range))
		exit_failed("cannot discard: %m");
}

/* Read from each sector of a page in turn, so that holes and buffers are out of step. */
static bool reads_back(void)
{
	for (size_t skip = 0; skip < 4 * KIB; skip += 512) {
		memset(found, 0xff, SPAN);
		if (pread(fd, found, SPAN - skip, (off_t)(base + skip)) != (ssize_t)(SPAN - skip) ||
		    memcmp(found, wanted + skip, SPAN - skip) != 0)
			return false;
	}
	return true;
}

static double free_mib(void)
{
	struct sysinfo info;

	sysinfo(&info);
	return (double)info.freeram * info.mem_unit / MIB;
}

static void test_zeroes(enum nullb_profile profile)
{
	const char *name = nullb_profile_name(profile);
	struct nullb disk;
	double before;

	nullb_create(&disk, &(struct nullb_config){ .profile = profile, .stored = true });
	fd = nullb_open(&disk, O_RDWR | O_DIRECT);
	base = 0;
	put(0, SPAN);
	memset(wanted, 0, SPAN);

	before = free_mib();
	for (uint64_t offset = 0; offset < 64 * MIB; offset += SPAN)
		if (pwrite(fd, wanted, SPAN, (off_t)offset) != (ssize_t)SPAN)
			exit_failed("cannot write: %m");
	expect_at_most(before - free_mib(), 32, "%s: 64 MiB of zeroes are not stored", name);
	expect(reads_back(), "%s: but they replace data", name);
	close(fd);
	nullb_destroy(&disk);
}

int main(void)
{
	struct nullb disk;
	double start;

	ksft_print_header();
	nullb_create(&disk, &(struct nullb_config){ .stored = true, .scheduler = "none" });
	fd = nullb_open(&disk, O_RDWR | O_DIRECT);
	base = disk.size - SPAN;

	expect(reads_back(), "what was never written reads as zeros");
	put(4 * KIB + 512, 512);
	put(15 * KIB, 30 * KIB);
	put(SPAN - 512, 512);
	expect(reads_back(), "data reads back between holes, up to the last sector");

	discard(base + 17 * KIB, 10 * KIB);
	memset(wanted + 17 * KIB, 0, 10 * KIB);
	expect(reads_back(), "a discard spares the rest of the pages at its ends");

	start = now_ms();
	discard(0, disk.size);
	expect_at_most(now_ms() - start, 1000, "discarding 500 GB of holes is quick");
	memset(wanted, 0, SPAN);
	expect(reads_back(), "and leaves nothing");
	close(fd);

	test_zeroes(NULLB_DESKTOP);
	test_zeroes(NULLB_SSD);
	expect_finish();
}
