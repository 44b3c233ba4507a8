/* SPDX-License-Identifier: GPL-2.0 */
/* Reserve disk bandwidth, and keep playout buffers. See libiobw(3). */
#ifndef IOBW_H
#define IOBW_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Every function returns 0, or -1 with errno set. Fields named spare must be zero. */

/* Only where the file's present data lies, which may be a faster part of the disk */
#define IOBW_DATA_ONLY		0x1

/* Where a reservation is to hold: on the disks under a file, folder or block device. */
struct iobw_place {
	const char *path;
	uint32_t flags;
	uint64_t offset;	/* with IOBW_DATA_ONLY, the bytes that will be used */
	uint64_t length;	/* 0: to the end */
};

#define IOBW_RESET_ON_FORK	0x1

/* A field that is zero takes its default. */
struct iobw_request {
	uint64_t rate;		/* bytes per second */
	uint64_t burst;		/* bytes */
	uint64_t deadline_ns;
	uint64_t buffer_ns;	/* gives each file that is read in sequence a playout buffer */
	int32_t pid;		/* default: the caller */
	uint32_t flags;
	const struct iobw_place *places;	/* default: every disk that uses cfq */
	size_t nr_places;
	uint64_t spare[4];
};

struct iobw_answer {
	/* After a refusal: each would fit with the rest unchanged, or is 0. */
	uint64_t fit_rate;
	uint64_t fit_deadline_ns;
	uint64_t spare[4];
	/* For the user: why not or, after a grant, a warning or nothing */
	char message[1024];
};

/* Reserves for all the threads of a process. @answer may be NULL. */
int iobw_reserve(const struct iobw_request *request, struct iobw_answer *answer);
/* Takes the calling process out of its reservation. */
int iobw_release(void);

#define IOBW_WAIT		0x1	/* return once the buffer is filled */
#define IOBW_MANUAL		0x2	/* reads do not move the point: for mmap */

struct iobw_playout_status {
	uint64_t rate;		/* 0 if the file has no buffer */
	uint64_t buffer;
	uint64_t point;
	uint64_t ready;		/* bytes in memory after the point */
	uint64_t refills;
	uint64_t jumps;
	uint64_t underruns;
	uint64_t spare[4];
};

/* Keeps @buffer bytes after the file's offset in memory. A @rate of 0 ends that. */
int iobw_playout(int fd, uint64_t rate, uint64_t buffer, unsigned int flags);
int iobw_playout_move(int fd, uint64_t point, unsigned int flags);
int iobw_playout_status(int fd, struct iobw_playout_status *status);

#ifdef __cplusplus
}
#endif

#endif
