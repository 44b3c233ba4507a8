// SPDX-License-Identifier: GPL-2.0
/* Adjacent requests that wait in the scheduler reach the drive as one, up to max_request_kb. */
#include <linux/aio_abi.h>
#include <sys/syscall.h>

#include "lib/rig.h"

#define NR_CALLS	32

static char buffer[NR_CALLS][64 * KIB] __attribute__((aligned(4096)));
static aio_context_t context;
static struct nullb disk;
static int fd;

static void submit(int opcode, uint64_t offset, size_t size, void *data)
{
	struct iocb iocb = {
		.aio_lio_opcode = opcode, .aio_fildes = fd, .aio_buf = (uintptr_t)data,
		.aio_nbytes = size, .aio_offset = (int64_t)offset,
	};
	struct iocb *list = &iocb;

	if (syscall(SYS_io_submit, context, 1L, &list) != 1)
		exit_failed("io_submit: %m");
}

static int ascending(int i)
{
	return i;
}

static int descending(int i)
{
	return NR_CALLS - 1 - i;
}

/* Each of the later calls joins two requests that already wait. */
static int gaps_last(int i)
{
	return i < NR_CALLS / 2 ? 2 * i : 2 * i - NR_CALLS + 1;
}

/* One call a submission, so that no plug merges them, behind a read that keeps the disk busy. */
static double commands_for(int opcode, size_t size, int (*place)(int i))
{
	uint64_t before = nullb_counter(&disk, "commands");
	static struct io_event events[NR_CALLS + 1];
	static uint64_t base;

	base += GIB;
	submit(IOCB_CMD_PREAD, disk.size - base, 4 * KIB, buffer);
	for (int i = 0; i < NR_CALLS; i++)
		submit(opcode, base + place(i) * size, size, buffer[i]);
	if (syscall(SYS_io_getevents, context, NR_CALLS + 1L, NR_CALLS + 1L, events, NULL) !=
	    NR_CALLS + 1)
		exit_failed("io_getevents: %m");
	for (int i = 0; i <= NR_CALLS; i++)
		if (events[i].res <= 0)
			exit_failed("a call failed with %lld", (long long)events[i].res);
	return (double)(nullb_counter(&disk, "commands") - before - 1);
}

/* The first call may go on its own: the block layer takes one request ahead. */
static void test_merges(const char *who)
{
	expect_at_most(commands_for(IOCB_CMD_PREAD, 4 * KIB, ascending), 2, "%s: back merge", who);
	expect_at_most(commands_for(IOCB_CMD_PREAD, 4 * KIB, descending), 2, "%s: front", who);
	expect_at_most(commands_for(IOCB_CMD_PREAD, 4 * KIB, gaps_last), 2, "%s: both", who);
	expect_at_most(commands_for(IOCB_CMD_PWRITE, 4 * KIB, ascending), 2, "%s: writes", who);
}

int main(void)
{
	ksft_print_header();
	cfq_disk(&disk, NULLB_DESKTOP, 1);
	fd = nullb_open(&disk, O_RDWR | O_DIRECT);
	if (syscall(SYS_io_setup, NR_CALLS + 1, &context))
		exit_skipped("io_setup: %m");

	test_merges("best effort");
	reserve(64 * MIB, 1000);
	test_merges("reserved");
	nullb_set(&disk, "iosched/max_request_kb", "256");
	expect_between(commands_for(IOCB_CMD_PREAD, 64 * KIB, ascending), 8, 9,
		       "no merge passes max_request_kb");
	expect_finish();
}
