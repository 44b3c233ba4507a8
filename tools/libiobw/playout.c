// SPDX-License-Identifier: GPL-2.0
/* The playout ioctl, with what it needs of the patched <linux/playout.h>. */
#include <errno.h>
#include <sys/ioctl.h>

#include "iobw.h"

enum { PLAYOUT_SET = 1, PLAYOUT_MOVE = 2, PLAYOUT_WAIT = 4, PLAYOUT_MANUAL = 8 };

struct playout_args {
	uint32_t flags;
	uint32_t state;
	uint64_t rate;
	uint64_t buffer;
	uint64_t batch;
	uint64_t point;
	uint64_t ready;
	uint64_t refills;
	uint64_t jumps;
	uint64_t underruns;
};

#define PLAYOUT_IOC	_IOWR(0xB9, 0x20, struct playout_args)

static int control(int fd, struct playout_args args, unsigned int flags, unsigned int allowed)
{
	if (flags & ~allowed) {
		errno = EINVAL;
		return -1;
	}
	args.flags |= flags & IOBW_WAIT ? PLAYOUT_WAIT : 0;
	args.flags |= flags & IOBW_MANUAL ? PLAYOUT_MANUAL : 0;
	return ioctl(fd, PLAYOUT_IOC, &args);
}

int iobw_playout(int fd, uint64_t rate, uint64_t buffer, unsigned int flags)
{
	struct playout_args args = { .flags = PLAYOUT_SET, .rate = rate, .buffer = buffer };

	return control(fd, args, flags, IOBW_WAIT | IOBW_MANUAL);
}

int iobw_playout_move(int fd, uint64_t point, unsigned int flags)
{
	struct playout_args args = { .flags = PLAYOUT_MOVE, .point = point };

	return control(fd, args, flags, IOBW_WAIT);
}

int iobw_playout_status(int fd, struct iobw_playout_status *status)
{
	struct playout_args args = { 0 };

	if (ioctl(fd, PLAYOUT_IOC, &args))
		return -1;
	*status = (struct iobw_playout_status){
		.rate = args.rate,
		.buffer = args.buffer,
		.point = args.point,
		.ready = args.ready,
		.refills = args.refills,
		.jumps = args.jumps,
		.underruns = args.underruns,
	};
	return 0;
}
