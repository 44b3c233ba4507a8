// SPDX-License-Identifier: GPL-2.0
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/aio_abi.h>
#include <linux/io_uring.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "attr.h"
#include "stack_access.h"

static char buffer[ACCESS_SIZE] __attribute__((aligned(4096)));
static int file, sink;
static char *mapping;
static aio_context_t aio;

static struct {
	int fd;
	struct io_uring_params params;
	struct io_uring_sqe *sqe;
	char *queues;
} ring;

static void *map(int fd, size_t size, off_t offset)
{
	void *at = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, offset);

	if (at == MAP_FAILED)
		exit_failed("mmap: %m");
	return at;
}

static void open_ring(bool polled)
{
	ring.params.flags = polled ? IORING_SETUP_SQPOLL : 0;
	ring.params.sq_thread_idle = 1;
	ring.fd = (int)syscall(SYS_io_uring_setup, 1, &ring.params);
	if (ring.fd < 0)
		exit_failed("io_uring_setup: %m");
	ring.sqe = map(ring.fd, sizeof(*ring.sqe), IORING_OFF_SQES);
	ring.queues = map(ring.fd, getpagesize(), IORING_OFF_SQ_RING);
}

void access_open(const struct access *how, const char *path)
{
	file = open(path, O_RDWR | O_CLOEXEC | (how->direct ? O_DIRECT : 0));
	sink = open("/dev/null", O_WRONLY | O_CLOEXEC);
	if (file < 0 || sink < 0)
		exit_failed("cannot open %s: %m", path);

	if (how->engine == ACCESS_MMAP)
		mapping = map(file, lseek(file, 0, SEEK_END), 0);
	else if (how->engine == ACCESS_AIO && syscall(SYS_io_setup, 1, &aio))
		exit_failed("io_setup: %m");
	else if (how->engine >= ACCESS_URING)
		open_ring(how->engine == ACCESS_URING_POLLED);
}

static long through_mmap(bool write, off_t offset)
{
	for (off_t at = offset; at < offset + ACCESS_SIZE; at += getpagesize()) {
		char byte = __atomic_load_n(&mapping[at], __ATOMIC_RELAXED);

		if (write)
			mapping[at] = (char)~byte;
	}
	return write && msync(mapping + offset, ACCESS_SIZE, MS_SYNC) ? -1 : ACCESS_SIZE;
}

static long through_aio(bool write, off_t offset)
{
	struct iocb iocb = {
		.aio_lio_opcode = write ? IOCB_CMD_PWRITE : IOCB_CMD_PREAD,
		.aio_fildes = file, .aio_offset = offset,
		.aio_buf = (uintptr_t)buffer, .aio_nbytes = ACCESS_SIZE,
	};
	struct iocb *list = &iocb;
	struct io_event event;

	if (syscall(SYS_io_submit, aio, 1L, &list) != 1 ||
	    syscall(SYS_io_getevents, aio, 1L, 1L, &event, NULL) != 1)
		return -1;
	return event.res;
}

static long through_uring(const struct access *how, off_t offset)
{
	const struct io_cqring_offsets *cq = &ring.params.cq_off;
	__u32 *head = (__u32 *)(ring.queues + cq->head);
	struct io_uring_cqe *cqes = (struct io_uring_cqe *)(ring.queues + cq->cqes);
	long result;

	*ring.sqe = (struct io_uring_sqe){
		.opcode = how->write ? IORING_OP_WRITE : IORING_OP_READ,
		.flags = how->engine == ACCESS_URING_WORKER ? IOSQE_ASYNC : 0,
		.fd = file, .off = offset, .addr = (uintptr_t)buffer, .len = ACCESS_SIZE,
	};
	/* The index array starts zeroed, so it always names the one entry. */
	__atomic_add_fetch((__u32 *)(ring.queues + ring.params.sq_off.tail), 1, __ATOMIC_RELEASE);
	if (syscall(SYS_io_uring_enter, ring.fd, 1, 1,
		    IORING_ENTER_GETEVENTS | IORING_ENTER_SQ_WAKEUP, NULL, 0L) < 0)
		return -1;
	result = cqes[*head % ring.params.cq_entries].res;
	__atomic_add_fetch(head, 1, __ATOMIC_RELEASE);
	return result;
}

void access_once(const struct access *how, off_t offset)
{
	long done;

	if (how->engine == ACCESS_MMAP)
		done = through_mmap(how->write, offset);
	else if (how->engine == ACCESS_SENDFILE)
		done = sendfile(sink, file, &offset, ACCESS_SIZE);
	else if (how->engine == ACCESS_AIO)
		done = through_aio(how->write, offset);
	else
		done = through_uring(how, offset);
	if (done != ACCESS_SIZE)
		exit_failed("a call moved %ld bytes of %d: %m", done, ACCESS_SIZE);
}
