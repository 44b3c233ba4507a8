// SPDX-License-Identifier: GPL-2.0
/* The simulated disk caches writes, writes them back when idle, and honours flush and FUA. */
#include <linux/aio_abi.h>
#include <sys/syscall.h>

#include "lib/rig.h"

#define NR_WRITES	32

static struct nullb disk;

static double dirty(void)
{
	return (double)nullb_counter(&disk, "dirty_bytes");
}

static uint64_t scattered(int i)
{
	return (i * 13 % NR_WRITES) * (10 * GIB);
}

/* Returns the mean time of a write. */
static double scatter_writes(int fd)
{
	double total = 0;

	for (int i = 0; i < NR_WRITES; i++)
		total += timed_write(fd, scattered(i), 4 * KIB);
	return total / NR_WRITES;
}

static void test_write_back(int fd)
{
	double quick = scatter_writes(fd);

	expect_at_most(quick, 0.3, "a cached write does not wait for the arm");
	expect_at_least(dirty(), 4.0 * KIB * NR_WRITES / 2, "its data is still in the cache");
	sleep_ms(1000);
	expect_at_most(dirty(), 0, "an idle drive writes it back");

	scatter_writes(fd);
	expect_between(timed_fsync(fd) / NR_WRITES, 3, 10,
		       "a flush waits for every seek, in a good order");
	expect(!dirty() && nullb_counter(&disk, "flushes") == 1, "and leaves the cache clean");
	expect_at_most(timed_fsync(fd), 0.3, "a flush of a clean cache is quick");
}

static void test_reads_go_first(int fd)
{
	scatter_writes(fd);
	for (int i = 0; i < 8; i++)
		timed_read(fd, (i * 50 + 5) * GIB, 4 * KIB);
	expect_at_least(dirty(), 4.0 * KIB * NR_WRITES / 2, "write-back yields to reads");
	timed_fsync(fd);
}

/* Through aio, because the kernel follows a synchronous O_DSYNC write with a flush. */
static void write_with_fua(aio_context_t context, int fd, uint64_t offset)
{
	static char block[4 * KIB] __attribute__((aligned(4096)));
	struct iocb request = {
		.aio_lio_opcode = IOCB_CMD_PWRITE, .aio_rw_flags = RWF_DSYNC, .aio_fildes = fd,
		.aio_buf = (uintptr_t)block, .aio_nbytes = sizeof(block), .aio_offset = offset,
	};
	struct io_event event;

	if (syscall(SYS_io_submit, context, 1L, &(struct iocb *){ &request }) != 1 ||
	    syscall(SYS_io_getevents, context, 1L, 1L, &event, NULL) != 1 ||
	    event.res != sizeof(block))
		exit_failed("an aio write failed");
}

static void test_fua(int fd)
{
	uint64_t flushes = nullb_counter(&disk, "flushes");
	aio_context_t context = 0;
	double start;

	if (syscall(SYS_io_setup, 1, &context))
		exit_skipped("cannot set up aio: %m");
	start = now_ms();
	for (int i = 0; i < NR_WRITES; i++)
		write_with_fua(context, fd, scattered(i));
	expect_at_least((now_ms() - start) / NR_WRITES, 10, "a FUA write waits for the platter");
	expect(!dirty() && nullb_counter(&disk, "flushes") == flushes, "and needs no flush");
	syscall(SYS_io_destroy, context);
}

static void test_full_cache(void)
{
	struct load_job job = in_first_zone(greedy_readers(1), 0);

	job.write = true;
	run_jobs(&disk, &job, 1, 1, 2);
	expect_near(mib_per_s(&job, 1), 105e6 / MIB, 2, "a full cache takes the platter's rate");

	job = seeky_readers(1);
	job.write = true;
	run_jobs(&disk, &job, 1, 1, 5);
	expect_between(1000 / mean_ms(&job), 120, 300, "and scattered writes at its seek rate");
}

int main(void)
{
	int fd;

	ksft_print_header();
	nullb_create(&disk, &(struct nullb_config){ .scheduler = "none" });
	fd = nullb_open(&disk, O_RDWR | O_DIRECT);
	test_write_back(fd);
	test_reads_go_first(fd);
	test_fua(fd);
	close(fd);
	test_full_cache();
	nullb_destroy(&disk);

	nullb_create(&disk, &(struct nullb_config){ .scheduler = "none", .write_through = true });
	expect_at_least(scatter_writes(nullb_open(&disk, O_WRONLY | O_DIRECT)), 10,
			"with the cache off, every write waits for the platter");
	expect_finish();
}
