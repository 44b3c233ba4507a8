// SPDX-License-Identifier: GPL-2.0
/* The system calls of survey.sh. It uses nothing that the series adds to the headers. */
#define _GNU_SOURCE
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/aio_abi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define PRIORITY(class, level)	((class) << 13 | (level))
#define WHO_PROCESS	1
#define WHO_USER	3
#define NOBODY		65534
#define BLOCK		4096
#define BATCH		24
#define ROUNDS		2000

static char buffer[BLOCK] __attribute__((aligned(BLOCK)));

static long must(long result, const char *call)
{
	if (result < 0)
		err(EXIT_FAILURE, "%s", call);
	return result;
}

static void print_result(long result)
{
	if (result < 0)
		printf(" %s", strerrorname_np(errno));
	else
		printf(" %#lx", result);
}

/* True in a new child. The parent goes on once that has exited. */
static int in_child(void)
{
	int status;

	fflush(stdout);
	if (!must(fork(), "fork"))
		return 1;
	must(wait(&status), "wait");
	if (status)
		errx(EXIT_FAILURE, "a child failed");
	return 0;
}

static void try_priority(uid_t uid, int which, int priority)
{
	if (!in_child())
		return;
	must(setpgid(0, 0), "setpgid");
	must(setuid(uid), "setuid");
	printf("uid %u sets %#x on %#x:", uid, priority, which);
	print_result(syscall(SYS_ioprio_set, which, which == WHO_USER ? uid : 0, priority, 0, 0));
	printf(", gets");
	for (int who = WHO_PROCESS; who < WHO_USER; who++)
		print_result(syscall(SYS_ioprio_get, who, 0));
	if (in_child()) {
		printf(", its child");
		print_result(syscall(SYS_ioprio_get, WHO_PROCESS, 0));
		putchar('\n');
	}
	exit(EXIT_SUCCESS);
}

static void priorities(void)
{
	for (int class = 0; class < 8; class++) {
		for (int level = 0; level < 8; level += 7) {
			try_priority(0, WHO_PROCESS, PRIORITY(class, level));
			for (int which = 0; which <= WHO_USER + 1; which++)
				try_priority(NOBODY, which, PRIORITY(class, level));
		}
	}
	for (int bit = 2; bit < 31; bit++)
		try_priority(0, WHO_PROCESS | 1 << bit, PRIORITY(2, 3));
}

/* Scattered reads in three classes, with neighbours that can merge, queued all at once. */
static void order(const char *disk)
{
	int fd = (int)must(open(disk, O_RDONLY | O_DIRECT), disk);
	struct iocb reads[BATCH], *batch[BATCH];
	struct io_event event;
	aio_context_t context = 0;

	must(syscall(SYS_io_setup, BATCH, &context), "io_setup");
	for (int i = 0; i < BATCH; i++) {
		reads[i] = (struct iocb){
			.aio_data = i,
			.aio_fildes = fd,
			.aio_lio_opcode = IOCB_CMD_PREAD,
			.aio_flags = IOCB_FLAG_IOPRIO,
			.aio_reqprio = PRIORITY(1 + i / 4 % 3, i / 2 % 8),
			.aio_buf = (uintptr_t)buffer,
			.aio_nbytes = BLOCK,
			.aio_offset = (i / 2 * 7 % 13 * 1000L + i % 2) * BLOCK,
		};
		batch[i] = &reads[i];
	}
	if (must(syscall(SYS_io_submit, context, BATCH, batch), "io_submit") != BATCH)
		errx(EXIT_FAILURE, "io_submit took only some reads");
	for (int i = 0; i < BATCH; i++) {
		must(syscall(SYS_io_getevents, context, 1, 1, &event, NULL), "io_getevents");
		if (event.res != BLOCK)
			errx(EXIT_FAILURE, "a read gave %lld", event.res);
		printf(" %llu", event.data);
	}
}

static long long now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000LL + now.tv_nsec;
}

/* On the guest's virtual clock, a nanosecond is an instruction. */
static void cost(const char *name, const char *disk, int flags)
{
	int fd = (int)must(open(disk, flags), disk);
	long long started = now_ns();

	for (int i = 0; i < ROUNDS; i++)
		must(flags & O_WRONLY ? pwrite(fd, buffer, BLOCK, 0) : pread(fd, buffer, BLOCK, 0),
		     name);
	printf("cost of %s: %lld\n", name, (now_ns() - started) / ROUNDS);
	close(fd);
}

int main(int argc, char **argv)
{
	if (argc == 2 && !strcmp(argv[1], "priorities")) {
		priorities();
	} else if (argc == 3 && !strcmp(argv[1], "order")) {
		order(argv[2]);
	} else if (argc == 3 && !strcmp(argv[1], "cost")) {
		cost("a cached read", argv[2], O_RDONLY);
		cost("a buffered write", argv[2], O_WRONLY);
		cost("a direct read", argv[2], O_RDONLY | O_DIRECT);
	} else {
		errx(EXIT_FAILURE, "usage: probe priorities | order DISK | cost DISK");
	}
	return EXIT_SUCCESS;
}
