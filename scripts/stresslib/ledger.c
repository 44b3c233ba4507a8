// SPDX-License-Identifier: GPL-2.0
/*
 * Verified I/O that, unlike fio's, outlives errors and the death of its writer.
 * A block must hold the last write that was acknowledged, or a later one that was tried.
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "scene.h"

#define WORDS		(BLOCK / sizeof(uint64_t))
#define SECTOR_WORDS	(512 / sizeof(uint64_t))
#define RUN_BYTES	((uint64_t)RUN_BLOCKS * BLOCK)
#define MAX_CALLS	(2 * LEDGER_RUNS)

struct call {
	struct iocb iocb;
	struct entry *entries;
	unsigned int blocks;
};

/* The runs of a disk's ledgers alternate, over all the room that there is. */
void ledger_on_disk(struct ledger *ledger, struct disk *disk, unsigned int index)
{
	uint64_t room = (disk->size - FS_BYTES - FIO_BYTES) / LEDGER_RUNS / DISK_LEDGERS;

	room -= room % RUN_BYTES;
	*ledger = (struct ledger){
		.disk = disk, .start = FS_BYTES + index * room, .stride = DISK_LEDGERS * room,
	};
}

void ledger_in_file(struct ledger *ledger, const char *file)
{
	int fd;

	unlink(file);
	fd = open(file, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
	if (fd < 0 || ftruncate(fd, LEDGER_RUNS * RUN_BYTES) || close(fd))
		fail("cannot make %s: %m", file);
	*ledger = (struct ledger){ .disk = &scene->sound, .file = file, .stride = RUN_BYTES };
}

static const char *ledger_path(const struct ledger *ledger)
{
	return ledger->file ?: disk_node(ledger->disk);
}

static uint64_t word_of(uint64_t offset, uint32_t write, size_t index)
{
	return (offset / BLOCK * WORDS + index) << 24 ^ write;
}

static void fill_block(uint64_t *words, uint64_t offset, uint32_t write)
{
	for (size_t i = 0; i < WORDS; i++)
		words[i] = word_of(offset, write, i);
}

/* A write that fails may have been split anywhere, so each sector stands by itself. */
static void check_block(const struct ledger *ledger, const struct entry *entry,
			const uint64_t *words, uint64_t offset)
{
	uint64_t write = 0;

	if (!entry->acked)
		return;
	for (size_t i = 0; i < WORDS; i++) {
		if (i % SECTOR_WORDS == 0)
			write = words[i] ^ word_of(offset, 0, i);
		if (write < entry->acked || write > entry->tried ||
		    words[i] != word_of(offset, write, i))
			fail("%s at %ju holds %#jx, which is none of writes %u to %u",
			     ledger_path(ledger), (uintmax_t)(offset + i * sizeof(*words)),
			     (uintmax_t)words[i], entry->acked, entry->tried);
	}
	count("blocks verified by ledger", 1);
}

static int ledger_open(const struct ledger *ledger)
{
	return open(ledger_path(ledger), O_RDWR | O_CLOEXEC | (ledger->file ? 0 : O_DIRECT));
}

/* After an error the disk may be another, so the pen opens it again. */
static void pen_failed(struct pen *pen, const char *what, int err)
{
	if (!pen->ledger->disk->faulty)
		fail("%s of %s failed: %s", what, ledger_path(pen->ledger), strerror(err));
	if (pen->fd >= 0)
		close(pen->fd);
	pen->fd = -1;
}

static bool pen_ready(struct pen *pen)
{
	if (pen->fd < 0)
		pen->fd = ledger_open(pen->ledger);
	if (pen->fd < 0)
		pen_failed(pen, "opening", errno);
	return pen->fd >= 0;
}

void pen_open(struct pen *pen, struct ledger *ledger)
{
	*pen = (struct pen){
		.ledger = ledger, .fd = -1, .buffer = aligned_alloc(BLOCK, LEDGER_RUNS * RUN_BYTES),
	};
	if (!pen->buffer || syscall(SYS_io_setup, MAX_CALLS, &pen->aio))
		fail("cannot set up aio: %m");
}

static void call_prepare(struct pen *pen, struct call *call, unsigned int run, unsigned int first,
			 unsigned int blocks, bool write)
{
	struct ledger *ledger = pen->ledger;
	uint64_t offset = ledger->start + run * ledger->stride + first * BLOCK;
	void *data = pen->buffer + run * RUN_BYTES + first * BLOCK;

	*call = (struct call){
		.iocb = {
			.aio_data = (uintptr_t)call, .aio_fildes = pen->fd,
			.aio_lio_opcode = write ? IOCB_CMD_PWRITE : IOCB_CMD_PREAD,
			.aio_rw_flags = write && !ledger->file && dice_one_in(8) ? RWF_DSYNC : 0,
			.aio_buf = (uintptr_t)data, .aio_nbytes = blocks * BLOCK,
			.aio_offset = offset,
		},
		.entries = &ledger->entries[run][first],
		.blocks = blocks,
	};
	ledger->last_write += write;
	for (unsigned int i = 0; i < blocks; i++) {
		if (write)
			call->entries[i].tried = ledger->last_write;
		/* A read that moves nothing must not pass on what the buffer held. */
		fill_block(data + i * BLOCK, offset + i * BLOCK, write ? ledger->last_write : 0);
	}
}

static void call_finish(struct pen *pen, struct call *call, int64_t result)
{
	bool write = call->iocb.aio_lio_opcode == IOCB_CMD_PWRITE;
	void *data = (void *)(uintptr_t)call->iocb.aio_buf;

	actor_beat();
	if (result != (int64_t)call->iocb.aio_nbytes) {
		pen_failed(pen, write ? "a write" : "a read", result < 0 ? -result : ENODATA);
		count("calls that failed, on the faulty disk", 1);
		return;
	}
	count(write ? "ledger writes" : "ledger reads", 1);
	for (unsigned int i = 0; i < call->blocks; i++) {
		if (write)
			call->entries[i].acked = call->entries[i].tried;
		else
			check_block(pen->ledger, &call->entries[i], data + i * BLOCK,
				    call->iocb.aio_offset + i * BLOCK);
	}
}

/* One or two calls in a run. Two are neighbours, in either order, so that they can merge. */
static unsigned int plan_run(struct pen *pen, struct call *calls, unsigned int run)
{
	unsigned int blocks = dice_scale(1, RUN_BLOCKS);
	unsigned int first = dice_below(RUN_BLOCKS - blocks + 1);
	unsigned int half = blocks / 2, swap = dice_below(2);
	bool write = dice_one_in(2);

	if (!half || dice_one_in(2)) {
		call_prepare(pen, calls, run, first, blocks, write);
		return 1;
	}
	call_prepare(pen, &calls[swap], run, first, half, write);
	call_prepare(pen, &calls[!swap], run, first + half, blocks - half, write);
	return 2;
}

/* A batch of reads and writes, all in flight together */
void pen_scribble(struct pen *pen, void (*while_queued)(void))
{
	unsigned int order[LEDGER_RUNS], planned = 0;
	struct io_event events[MAX_CALLS];
	struct iocb *iocbs[MAX_CALLS];
	struct call calls[MAX_CALLS];
	long pending, done;

	if (!pen_ready(pen))
		return;
	dice_shuffle(order, LEDGER_RUNS);
	for (unsigned int i = dice_between(1, LEDGER_RUNS); i--;)
		planned += plan_run(pen, &calls[planned], order[i]);
	for (unsigned int i = 0; i < planned; i++)
		iocbs[i] = &calls[i].iocb;

	pending = syscall(SYS_io_submit, pen->aio, planned, iocbs);
	if (pending != planned)
		pen_failed(pen, "submitting I/O", errno);
	if (while_queued)
		while_queued();
	for (; pending > 0; pending -= done) {
		done = syscall(SYS_io_getevents, pen->aio, 1, pending, events, NULL);
		if (done < 0)
			fail("cannot wait for I/O: %m");
		for (long i = 0; i < done; i++)
			call_finish(pen, (struct call *)(uintptr_t)events[i].data, events[i].res);
	}
}

/* scsi_debug itself refuses an UNMAP if it cannot allocate a buffer for it. */
static bool drive_lacked_memory(unsigned int famine_before)
{
	return !scene->layout->settings && (famine_before % 2 || famine_before != scene->famine);
}

static void pen_discard(struct pen *pen)
{
	struct ledger *ledger = pen->ledger;
	unsigned int run = dice_below(LEDGER_RUNS), first = dice_below(RUN_BLOCKS);
	unsigned int blocks = dice_scale(1, RUN_BLOCKS - first);
	uint64_t range[] = { ledger->start + run * ledger->stride + first * BLOCK, blocks * BLOCK };
	unsigned int famine = scene->famine;

	for (unsigned int i = 0; i < blocks; i++)
		ledger->entries[run][first + i].acked = 0;
	if (!ioctl(pen->fd, BLKDISCARD, range))
		count("discards", 1);
	else if (errno == EIO && drive_lacked_memory(famine))
		count("discards that scsi_debug had no memory for", 1);
	else
		pen_failed(pen, "a discard", errno);
}

/* A flush or a discard */
void pen_settle(struct pen *pen)
{
	if (!pen_ready(pen))
		return;
	if (!pen->ledger->file && !scene->layout->zoned && dice_one_in(2)) {
		pen_discard(pen);
	} else if (fsync(pen->fd)) {
		pen_failed(pen, "fsync", errno);
	} else {
		count("fsyncs", 1);
		if (pen->ledger->file)
			posix_fadvise(pen->fd, 0, 0, POSIX_FADV_DONTNEED);
	}
}

/* Checks every block, on the disk itself. No fault may be in force. */
void ledger_audit(struct ledger *ledger)
{
	int fd = open(ledger_path(ledger), O_RDONLY | O_DIRECT | O_CLOEXEC);
	void *data = aligned_alloc(BLOCK, RUN_BYTES);

	if (fd < 0 || !data)
		fail("cannot open %s: %m", ledger_path(ledger));
	for (unsigned int run = 0; run < LEDGER_RUNS; run++) {
		uint64_t offset = ledger->start + run * ledger->stride;

		if (pread(fd, data, RUN_BYTES, offset) != RUN_BYTES)
			fail("cannot read %s back: %m", ledger_path(ledger));
		for (unsigned int i = 0; i < RUN_BLOCKS; i++)
			check_block(ledger, &ledger->entries[run][i], data + i * BLOCK,
				    offset + i * BLOCK);
		actor_beat();
	}
	free(data);
	close(fd);
}
