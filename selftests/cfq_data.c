// SPDX-License-Identifier: GPL-2.0
/* Data survives a mixed load of every class, also while the scheduler is switched under it. */
#include <string.h>
#include <sys/wait.h>

#include "lib/ioprio.h"
#include "lib/rig.h"

#define CHUNK		(32 * KIB)
#define NR_CHUNKS	128	/* of each writer */
#define NR_PASSES	3

static const struct writer {
	int ioprio;
	int flags;
} writers[] = {
	{ IOPRIO(IOPRIO_CLASS_BW, 2), O_DIRECT },
	{ IOPRIO(IOPRIO_CLASS_BW, 5), 0 },
	{ IOPRIO(IOPRIO_CLASS_BW, 0), O_DIRECT | O_DSYNC },
	{ IOPRIO(IOPRIO_CLASS_BE, 4), O_DIRECT },
	{ IOPRIO(IOPRIO_CLASS_BE, 4), 0 },
	{ IOPRIO(IOPRIO_CLASS_RT, 4), O_DIRECT },
	{ IOPRIO(IOPRIO_CLASS_IDLE, 0), O_DIRECT },
};

#define NR_WRITERS	ARRAY_SIZE(writers)

static uint64_t wanted[CHUNK / 8] __attribute__((aligned(4096)));
static uint64_t found[CHUNK / 8] __attribute__((aligned(4096)));
static struct nullb disk;

/* The writers' chunks alternate, so that requests of different classes are adjacent. */
static off_t prepare_chunk(size_t writer, size_t chunk, uint64_t pass)
{
	uint64_t offset = (chunk * NR_WRITERS + writer) * CHUNK;

	for (size_t i = 0; i < ARRAY_SIZE(wanted); i++)
		wanted[i] = pass << 56 | (offset + i * 8);
	return (off_t)offset;
}

static bool reads_back(int fd, size_t writer, uint64_t pass)
{
	for (size_t chunk = 0; chunk < NR_CHUNKS; chunk++)
		if (pread(fd, found, CHUNK, prepare_chunk(writer, chunk, pass)) != CHUNK ||
		    memcmp(found, wanted, CHUNK) != 0)
			return false;
	return true;
}

static bool write_and_check(size_t writer)
{
	int fd = nullb_open(&disk, O_RDWR | writers[writer].flags);
	int direct_fd = nullb_open(&disk, O_RDONLY | O_DIRECT);

	if (ioprio_set(IOPRIO_WHO_PROCESS, 0, writers[writer].ioprio))
		return false;
	for (uint64_t pass = 1; pass <= NR_PASSES; pass++) {
		for (size_t i = 0; i < NR_CHUNKS; i++) {
			/* An odd stride visits every chunk; the first pass is sequential. */
			off_t offset = prepare_chunk(writer, i * (2 * pass - 1) % NR_CHUNKS, pass);

			if (pwrite(fd, wanted, CHUNK, offset) != CHUNK)
				return false;
		}
		if (fsync(fd) || !reads_back(direct_fd, writer, pass))
			return false;
	}
	return true;
}

static void test_load(unsigned int depth, bool switching)
{
	static const char * const schedulers[] = {
		"mq-deadline", "cfq", "none", "cfq", "bfq", "cfq", "kyber", "cfq",
	};
	const char *how = switching ? "while switching" : "under cfq";
	size_t nr_good = 0, nr_switches = 0;
	int fd, status;
	pid_t pid;

	nullb_create(&disk, &(struct nullb_config){
		.queue_depth = depth, .stored = true, .scheduler = "cfq" });
	for (size_t i = 0; i < NR_WRITERS; i++)
		if (!fork())
			_exit(!write_and_check(i));
	while ((pid = waitpid(-1, &status, switching ? WNOHANG : 0)) >= 0) {
		if (pid) {
			nr_good += !status;
			continue;
		}
		sleep_ms(150);
		nullb_set_scheduler(&disk, schedulers[nr_switches++ % ARRAY_SIZE(schedulers)]);
	}
	expect(nr_good == NR_WRITERS && (!switching || nr_switches >= ARRAY_SIZE(schedulers)),
	       "queue %u, %s: every writer reads back each pass", depth, how);

	fd = nullb_open(&disk, O_RDONLY | O_DIRECT);
	nr_good = 0;
	for (size_t i = 0; i < NR_WRITERS; i++)
		nr_good += reads_back(fd, i, NR_PASSES);
	expect(nr_good == NR_WRITERS, "queue %u, %s: none harmed its neighbours", depth, how);
	close(fd);
	nullb_destroy(&disk);
}

int main(void)
{
	ksft_print_header();
	if (!ioprio_bw_supported())
		exit_skipped("this kernel has no bandwidth class");
	for_each_drive_queue(depth) {
		test_load(depth, false);
		test_load(depth, true);
	}
	expect_finish();
}
