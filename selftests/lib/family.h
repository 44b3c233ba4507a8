/* SPDX-License-Identifier: GPL-2.0 */
/* Processes and threads for the ioprio_* tests to act on. Any error fails the test. */
#ifndef SELFTESTS_BLOCK_FAMILY_H
#define SELFTESTS_BLOCK_FAMILY_H

#include <stdbool.h>
#include <sys/types.h>

#include "ioprio.h"

#define FAMILY_THREADS	3

struct member {
	pid_t tid;
	int socket;
};

/* A child process whose threads wait for calls. It ends when its parent does. */
struct family {
	pid_t pid;
	struct member threads[FAMILY_THREADS];	/* the first is the leader */
};

/* It joins process group @pgid, or leads a new one if that is 0. */
void family_start(struct family *family, pid_t pgid, uid_t uid);
void family_stop(struct family *family);

/* Runs @function in that thread, and returns its result. */
int member_call(const struct member *member, int (*function)(void));

/* These do the same in a new task, which is gone when they return. */
int in_thread(int (*function)(void));
int in_clone(int clone_flags, int (*function)(void));

/* A uid that no process has, so that IOPRIO_WHO_USER reaches no bystander. */
uid_t unused_uid(void);

/* Leaves the calling thread with @uid, and with the capabilities in the mask. */
void become_user(uid_t uid, unsigned int capabilities);

/* Of a thread; 0 is the caller. The rate is 0 outside the class. */
int priority_of(pid_t tid);
struct ioprio_attr attr_of(pid_t tid);

/* For the calls above: the caller's priority and rate, and the priority that its child gets. */
int own_priority(void);
int own_rate(void);
int child_priority(void);

/* 0 if a call succeeded, or else its errno. */
int error_of(long result);

/* Skips the test unless this is root on a patched kernel; then drops any inherited priority. */
void require_bw_class(void);

#endif
