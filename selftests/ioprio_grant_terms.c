// SPDX-License-Identifier: GPL-2.0
/* cfq holds a grant to its areas, its seek time and its empty bucket. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "lib/grant.h"
#include "lib/rig.h"

#define SECTORS_A_GIB	(GIB / 512)
#define CALL		(64 * KIB)

static struct nullb disk;
static __u64 diskseq;
static int fd;

static void take(uint64_t rate, struct ioprio_grant grant)
{
	if (grant_rate(IOPRIO_WHO_PROCESS, 0, rate, grant))
		exit_failed("cannot make a grant: %s", strerror(errno));
}

static bool is_reserved(uint64_t offset)
{
	uint64_t before = bw_stat(&disk, "bytes");

	timed_read(fd, offset, CALL);
	return bw_stat(&disk, "bytes") > before;
}

static void test_areas(void)
{
	struct ioprio_area area = { diskseq, SECTORS_A_GIB, 2 * SECTORS_A_GIB, 0 };

	take(MIB, grant_in(&area, 1));
	expect(is_reserved(GIB) && is_reserved(2 * GIB - CALL), "it holds in its area");
	expect(!is_reserved(GIB - CALL) && !is_reserved(2 * GIB), "and not before or after it");
	area.diskseq += 1000;
	take(MIB, grant_in(&area, 1));
	expect(!is_reserved(GIB), "nor on another disk");
	take(MIB, grant_in(NULL, 0));
	expect(is_reserved(3 * GIB), "with no areas it holds everywhere");
}

/* In the first three seconds, at 4 MiB/s */
static double mib_read(__u32 flags)
{
	uint64_t bytes = 0;

	take(4 * MIB, (struct ioprio_grant){ .flags = flags });
	for (double end = now_ms() + 3000; now_ms() < end; bytes += 2 * CALL)
		timed_read(fd, bytes, 2 * CALL);
	return (double)bytes / MIB;
}

static double seeks_a_second(__u64 seek_ms)
{
	const struct ioprio_area area = { diskseq, 0, UINT64_MAX, seek_ms * LOAD_MS };
	unsigned int reads = 0;

	take(MIB, grant_in(&area, 1));
	for (double end = now_ms() + 10000; now_ms() < end; reads++)
		timed_read(fd, reads * 37 % 400 * GIB, 4 * KIB);
	return reads / 10.0;
}

static void beside_a_reader(void *unused __attribute__((unused)))
{
	expect_between(mib_read(0), 17, 26, "a new grant has a full bucket");
	expect_between(mib_read(IOPRIO_GRANT_EMPTY), 6, 13, "unless it is to start empty");

	/* A seek takes about 10 ms, and two seconds' worth are saved up. */
	expect_between(seeks_a_second(100), 6, 20, "past its seek time it gives way");
	expect_between(seeks_a_second(400), 30, 70, "more seek time gives more");
	drop_priority();
}

int main(void)
{
	struct load_job rival = greedy_readers(2);
	char text[32];

	ksft_print_header();
	cfq_disk(&disk, NULLB_DESKTOP, 1);
	diskseq = strtoull(nullb_get(&disk, "../diskseq", text, sizeof(text)), NULL, 10);
	fd = nullb_open(&disk, O_RDONLY | O_DIRECT);

	test_areas();
	drop_priority();
	run_beside(&disk, &rival, 1, beside_a_reader, NULL);
	expect_finish();
}
