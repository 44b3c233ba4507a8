/* SPDX-License-Identifier: GPL-2.0 */
/* What the tests of VFS calls in blktrace share. An error ends the test. */
#ifndef SELFTESTS_BLOCK_TRACE_RIG_H
#define SELFTESTS_BLOCK_TRACE_RIG_H

#include <sys/types.h>

#include "nullb.h"
#include "trace.h"

/* The value of a system call that has to succeed. */
#define MUST(call)	rig_must(call, #call)
long rig_must(long result, const char *call);

/* An ext4 that does no I/O of its own accord, on a private disk. */
struct rig_fs {
	struct nullb disk;
	const char *dir;
};

/*
 * Makes @dir and mounts there. The first call moves the process to an empty
 * working directory in a private mount namespace, so @dir is relative.
 */
void rig_fs_create(struct rig_fs *fs, const char *dir);
void rig_fs_mount(const struct rig_fs *fs);
void rig_fs_destroy(struct rig_fs *fs);

/* Empties the file system's caches. */
void rig_fs_remount(const struct rig_fs *fs);

/* Both return the inode number. The file is on the disk, and has no holes. */
ino_t rig_make_file(const char *path, size_t size);
ino_t rig_inode(const char *path);

/* A buffer of RIG_BUFFER_SIZE bytes, fit for O_DIRECT. */
#define RIG_BUFFER_SIZE	65536
extern char rig_buffer[RIG_BUFFER_SIZE];

/* Waits until @pid is in an interruptible sleep. */
void rig_wait_asleep(pid_t pid);

/* Waits for a child, and returns its exit status or 128 + its signal. */
int rig_reap(pid_t pid);

/* A child that stays within a write of 4096 bytes at offset 0 until it is let go. */
struct rig_writer {
	pid_t pid;
	int pipe;
};

void rig_writer_start(struct rig_writer *writer, int fd);

/* Returns 0 if the write succeeded, else its errno. */
int rig_writer_finish(const struct rig_writer *writer);

/* Expected messages, without their pid. An '@' stands for " inode=N". */
#define ENTER(name, fields)		"enter vfs_" name fields "\n"
#define LEAVE(name, fields, result)	"leave vfs_" name fields " result=" #result "\n"
#define PAIR(name, fields, result)	ENTER(name, fields) LEAVE(name, fields, result)
#define RANGE(offset, length)		"@ offset=" #offset " length=" #length
#define WALK_FOUND(name)		ENTER(name, "") LEAVE(name, "@", 0)

/*
 * Are these all of thread @pid's enter and leave messages? With an @inode of
 * zero, '@' stands for nothing. Prints both lists if they differ.
 */
bool rig_calls_are(const struct trace *trace, pid_t pid, ino_t inode, const char *expected);

/* The number of pairs, or -1 if @pid's messages do not alternate. */
int rig_count_pairs(const struct trace *trace, pid_t pid);

/* Did @pid queue I/O, and did all of it begin and end within one of its calls? */
bool rig_calls_enclose_io(const struct trace *trace, pid_t pid);

/* The event that completes the I/O that @queued began, or NULL. */
const struct trace_event *rig_completion(const struct trace *trace,
					 const struct trace_event *queued);

#endif
