// SPDX-License-Identifier: GPL-2.0
/* An aio or io_uring request has one pair, which lasts until it has completed. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/aio_abi.h>
#include <linux/io_uring.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "kselftest.h"
#include "lib/trace_rig.h"

#define DEPTH	4
#define SPACING	16384

/* DEPTH requests at once, the nth at n * SPACING. */
struct batch {
	const char *name;
	void (*run)(const struct batch *batch, int fd, long results[DEPTH]);
	bool write;
	int flags;
	unsigned int length;
	long result;
};

static void run_aio(const struct batch *batch, int fd, long results[DEPTH])
{
	struct iocb iocbs[DEPTH], *list[DEPTH];
	struct io_event events[DEPTH];
	aio_context_t context = 0;

	for (int i = 0; i < DEPTH; i++) {
		iocbs[i] = (struct iocb){
			.aio_lio_opcode = batch->write ? IOCB_CMD_PWRITE : IOCB_CMD_PREAD,
			.aio_fildes = fd,
			.aio_buf = (unsigned long)rig_buffer + i * SPACING,
			.aio_nbytes = batch->length,
			.aio_offset = i * SPACING,
		};
		list[i] = &iocbs[i];
	}
	MUST(syscall(SYS_io_setup, DEPTH, &context));
	MUST(syscall(SYS_io_submit, context, DEPTH, list));
	MUST(syscall(SYS_io_getevents, context, DEPTH, DEPTH, events, NULL));
	MUST(syscall(SYS_io_destroy, context));
	for (int i = 0; i < DEPTH; i++)
		results[i] = events[i].res;
}

static void *map_ring(int ring, off_t part)
{
	void *map = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED, ring, part);

	MUST(map == MAP_FAILED ? -1 : 0);
	return map;
}

static void run_uring(const struct batch *batch, int fd, long results[DEPTH])
{
	struct io_uring_params params = {};
	int ring = MUST(syscall(SYS_io_uring_setup, DEPTH, &params));
	struct io_uring_sqe *sqes = map_ring(ring, IORING_OFF_SQES);
	void *rings = map_ring(ring, IORING_OFF_SQ_RING);
	struct io_uring_cqe *cqes = rings + params.cq_off.cqes;
	__u32 *order = rings + params.sq_off.array, *tail = rings + params.sq_off.tail;

	for (int i = 0; i < DEPTH; i++) {
		sqes[i] = (struct io_uring_sqe){
			.opcode = batch->write ? IORING_OP_WRITE : IORING_OP_READ,
			.fd = fd,
			.addr = (unsigned long)rig_buffer + i * SPACING,
			.len = batch->length,
			.off = i * SPACING,
		};
		order[i] = i;
	}
	*tail = DEPTH;
	MUST(syscall(SYS_io_uring_enter, ring, DEPTH, DEPTH, IORING_ENTER_GETEVENTS, NULL, 0));
	for (int i = 0; i < DEPTH; i++)
		results[i] = cqes[i].res;
	munmap(sqes, 4096);
	munmap(rings, 4096);
	close(ring);
}

static const struct batch batches[] = {
	{ "aio: direct reads", run_aio, false, O_DIRECT, 4096, 4096 },
	{ "aio: direct writes", run_aio, true, O_DIRECT, 4096, 4096 },
	{ "aio: buffered reads", run_aio, false, 0, 4096, 4096 },
	{ "aio: failed reads", run_aio, false, O_DIRECT, 100, -EINVAL },
	{ "io_uring: direct reads", run_uring, false, O_DIRECT, 4096, 4096 },
	{ "io_uring: direct writes", run_uring, true, O_DIRECT, 4096, 4096 },
	{ "io_uring: buffered reads, issued twice", run_uring, false, 0, 4096, 4096 },
	{ "io_uring: failed reads", run_uring, false, O_DIRECT, 100, -EINVAL },
	{ "io_uring: failed writes", run_uring, true, O_DIRECT, 100, -EINVAL },
};

/* The one message that reads @text, or NULL. */
static const struct trace_event *only(const struct trace *trace, const char *text)
{
	const struct trace_event *found = NULL;
	int count = 0;

	trace_for_each(event, trace) {
		if (trace_message(event, "") && strcmp(event->payload, text) == 0) {
			found = event;
			count++;
		}
	}
	if (count == 1)
		return found;
	ksft_print_msg("%d times: %s\n", count, text);
	return NULL;
}

static bool has_pair(const struct trace *trace, const struct batch *batch, int offset)
{
	const struct trace_event *enter, *leave, *done = NULL;
	char call[80], text[128];

	snprintf(call, sizeof(call), "vfs_%s pid=%d offset=%d length=%u",
		 batch->write ? "write" : "read", getpid(), offset, batch->length);
	snprintf(text, sizeof(text), "enter %s async=1", call);
	enter = only(trace, text);
	snprintf(text, sizeof(text), "leave %s result=%ld async=1", call, batch->result);
	leave = only(trace, text);
	if (!enter || !leave || leave < enter || leave->io.pid != enter->io.pid)
		return false;
	if (batch->result < 0)
		return true;

	trace_for_each(event, trace)
		if (event > enter && trace_is(event, __BLK_TA_QUEUE) &&
		    event->io.sector == offset / 512U)
			done = rig_completion(trace, event);
	return done && done < leave;
}

static void check(const struct batch *batch, const struct nullb *disk)
{
	int fd = nullb_open(disk, O_RDWR | batch->flags);
	long results[DEPTH];
	struct trace trace;
	bool good = true;

	posix_fadvise(fd, 0, 0, POSIX_FADV_RANDOM);
	posix_fadvise(fd, 0, DEPTH * SPACING, POSIX_FADV_DONTNEED);
	trace_start(&trace, disk->path);
	batch->run(batch, fd, results);
	trace_stop(&trace);
	close(fd);

	for (int i = 0; i < DEPTH; i++)
		good &= has_pair(&trace, batch, i * SPACING) && results[i] == batch->result;
	ksft_test_result(good, "%s\n", batch->name);
	trace_free(&trace);
}

/* ext4 cannot do these without blocking, so each is issued again from a worker. */
static void check_worker(void)
{
	const struct batch batch = { .write = true, .length = 4096 };
	long results[DEPTH];
	struct trace trace;
	struct rig_fs fs;
	bool good = true;
	ino_t inode;
	int fd;

	rig_fs_create(&fs, "disk");
	inode = rig_make_file("disk/file", 0);
	fd = MUST(open("disk/file", O_WRONLY));
	trace_start(&trace, fs.disk.path);
	run_uring(&batch, fd, results);
	trace_stop(&trace);
	close(fd);

	for (int i = 0; i < DEPTH; i++) {
		char call[96], text[128];

		snprintf(call, sizeof(call), "vfs_write pid=%d inode=%llu offset=%d length=4096",
			 getpid(), (unsigned long long)inode, i * SPACING);
		snprintf(text, sizeof(text), "enter %s async=1", call);
		good &= only(&trace, text) && results[i] == 4096;
		snprintf(text, sizeof(text), "leave %s result=4096 async=1", call);
		good &= !!only(&trace, text);
	}
	ksft_test_result(good, "io_uring: writes handed to a worker\n");
	trace_free(&trace);
	/* The ring lets go of the file some time after it is closed. */
	MUST(umount2(fs.dir, MNT_DETACH));
}

int main(void)
{
	struct nullb disk;

	ksft_print_header();
	nullb_create(&disk, &(struct nullb_config){ .profile = NULLB_SSD, .queue_depth = 8 });
	ksft_set_plan(ARRAY_SIZE(batches) + 1);
	for (size_t i = 0; i < ARRAY_SIZE(batches); i++)
		check(&batches[i], &disk);
	check_worker();
	ksft_finished();
}
