// SPDX-License-Identifier: GPL-2.0
/* Class 4 on an aio or io_uring request means the task's own reservation. */
#include <fcntl.h>
#include <linux/aio_abi.h>
#include <linux/io_uring.h>
#include <sys/mman.h>

#include "lib/attr.h"
#include "lib/ioprio_harness.h"
#include "lib/nullb.h"
#include "lib/reservations.h"

#define BLOCK	4096

enum engine { AIO, URING, URING_WORKER };

static struct nullb disk;
static char block[BLOCK] __attribute__((aligned(BLOCK)));

FIXTURE(request) {
	int fd;
};

FIXTURE_VARIANT(request) {
	enum engine engine;
	bool write;
};

FIXTURE_VARIANT_ADD(request, aio_read) { AIO, false };
FIXTURE_VARIANT_ADD(request, aio_write) { AIO, true };
FIXTURE_VARIANT_ADD(request, uring_read) { URING, false };
FIXTURE_VARIANT_ADD(request, uring_write) { URING, true };
FIXTURE_VARIANT_ADD(request, uring_worker_read) { URING_WORKER, false };

FIXTURE_SETUP(request)
{
	self->fd = nullb_open(&disk, O_RDWR | O_DIRECT);
}

FIXTURE_TEARDOWN(request)
{
	close(self->fd);
}

static int through_aio(int fd, bool write, int ioprio)
{
	struct iocb iocb = {
		.aio_lio_opcode = write ? IOCB_CMD_PWRITE : IOCB_CMD_PREAD,
		.aio_fildes = fd,
		.aio_buf = (unsigned long)block,
		.aio_nbytes = BLOCK,
		.aio_flags = ioprio ? IOCB_FLAG_IOPRIO : 0,
		.aio_reqprio = ioprio,
	};
	struct iocb *list = &iocb;
	aio_context_t context = 0;
	struct io_event event;

	if (syscall(SYS_io_setup, 1, &context))
		exit_failed("io_setup: %s", strerror(errno));
	if (syscall(SYS_io_submit, context, 1, &list) < 0)
		return -errno;
	if (syscall(SYS_io_getevents, context, 1, 1, &event, NULL) != 1)
		exit_failed("io_getevents: %s", strerror(errno));
	return event.res;
}

static void *map_ring(int ring, off_t part)
{
	void *map = mmap(NULL, getpagesize(), PROT_READ | PROT_WRITE, MAP_SHARED, ring, part);

	if (map == MAP_FAILED)
		exit_failed("cannot map a ring: %s", strerror(errno));
	return map;
}

static int through_uring(int fd, bool write, int ioprio, int flags)
{
	struct io_uring_params params = {};
	int ring = syscall(SYS_io_uring_setup, 1, &params);
	char *queues;

	if (ring < 0)
		exit_failed("io_uring_setup: %s", strerror(errno));
	*(struct io_uring_sqe *)map_ring(ring, IORING_OFF_SQES) = (struct io_uring_sqe){
		.opcode = write ? IORING_OP_WRITE : IORING_OP_READ,
		.flags = flags,
		.ioprio = ioprio,
		.fd = fd,
		.addr = (unsigned long)block,
		.len = BLOCK,
	};

	/* The index array starts zeroed, so it already names the one entry. */
	queues = map_ring(ring, IORING_OFF_SQ_RING);
	*(__u32 *)(queues + params.sq_off.tail) = 1;
	if (syscall(SYS_io_uring_enter, ring, 1, 1, IORING_ENTER_GETEVENTS, NULL, 0) != 1)
		exit_failed("io_uring_enter: %s", strerror(errno));
	return ((struct io_uring_cqe *)(queues + params.cq_off.cqes))->res;
}

/* Bytes, or a negative errno. Contexts and rings are left to the end of the case's process. */
static int submit(FIXTURE_DATA(request) * self, const FIXTURE_VARIANT(request) * how, int ioprio)
{
	if (how->engine == AIO)
		return through_aio(self->fd, how->write, ioprio);
	return through_uring(self->fd, how->write, ioprio, how->engine == URING ? 0 : IOSQE_ASYNC);
}

TEST_F(request, refused_without_a_reservation)
{
	EXPECT_EQ(-EINVAL, submit(self, variant, BW(0)));
	ASSERT_OK(set_own_priority(0, RT(0)));
	EXPECT_EQ(-EINVAL, submit(self, variant, BW(0)));

	ASSERT_OK(set_own_priority(0, BW(0)));
	ASSERT_OK(set_own_priority(0, UNSET));
	EXPECT_EQ(-EINVAL, submit(self, variant, BW(0)));

	become_user(unused_uid(), 0);
	EXPECT_EQ(-EINVAL, submit(self, variant, BW(0)));
	EXPECT_EQ(BLOCK, submit(self, variant, BE(0)));
}

TEST_F(request, a_reservation_permits_bw_and_no_more)
{
	ASSERT_OK(set_own_priority(0, BW(4)));
	for (int class = 5; class <= 7; class++)
		EXPECT_EQ(-EINVAL, submit(self, variant, IOPRIO(class, 0)));

	become_user(unused_uid(), 0);
	EXPECT_EQ(BLOCK, submit(self, variant, BW(4)));
	EXPECT_EQ(BLOCK, submit(self, variant, BW(0) | 1 << IOPRIO_HINT_SHIFT));
	EXPECT_EQ(-EPERM, submit(self, variant, RT(4)));
}

TEST_F(request, charged_unless_it_names_another_class)
{
	/* A rate for each case: io_uring's threads can outlive one by a moment. */
	__u64 rate = TEST_RATE + getpid();

	if (nullb_try_set(&disk, "scheduler", "cfq"))
		SKIP(return, "this kernel has no cfq scheduler");
	ASSERT_OK(ioprio_reserve(4, rate, 0, 0));

	ASSERT_EQ(BLOCK, submit(self, variant, BW(4)));
	EXPECT_EQ(BLOCK, reservations_bytes(rate, BLOCK));
	ASSERT_EQ(BLOCK, submit(self, variant, UNSET));
	EXPECT_EQ(2 * BLOCK, reservations_bytes(rate, 2 * BLOCK));
	ASSERT_EQ(BLOCK, submit(self, variant, BE(4)));
	EXPECT_EQ(2 * BLOCK, reservations_bytes(rate, 2 * BLOCK));
	EXPECT_EQ(1, reservations_with_rate(rate).lines);
}

int main(int argc, char **argv)
{
	require_bw_class();
	nullb_create(&disk, &(struct nullb_config){ .profile = NULLB_INSTANT });
	return test_harness_run(argc, argv);
}
