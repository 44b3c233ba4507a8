// SPDX-License-Identifier: GPL-2.0
/* Upsets by tasks, their reservations and their cgroups, and by tracing */
#include <errno.h>
#include <fcntl.h>
#include <linux/blktrace_api.h>
#include <linux/fs.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "grant_abi.h"
#include "ioprio.h"
#include "scene.h"

#define TRACING		"/sys/kernel/tracing/"
#define BRIEF_CGROUP	CGROUP "/brief"

/* The serial number of a reservation that was made for @pid, or 0 */
static uint64_t serial_of(pid_t pid)
{
	char content[16384], *found;

	try_get("/proc/cfq_reservations", content, sizeof(content));
	found = strstr(content, text(" pid=%d ", pid));
	found = found ? strstr(found, " serial=") : NULL;
	return found ? strtoull(found + strlen(" serial="), NULL, 10) : 0;
}

/* As iobwd makes them: by pidfd, for a part of one disk, and in place of the last */
static bool grant(int which, pid_t who, int priority, const struct ioprio_attr *terms)
{
	const struct disk *disk = any_disk();
	struct ioprio_area area = {
		.end = dice_between(1, disk->size / 512), .seek_ns = dice_scale(0, NS_PER_S),
	};
	struct ioprio_grant grant = {
		.attr = (uintptr_t)terms, .attr_size = sizeof(*terms),
		.areas = (uintptr_t)&area, .nr_areas = 1,
		.flags = dice_one_in(2) ? IOPRIO_GRANT_EMPTY : 0,
	};
	int pidfd = (int)syscall(SYS_pidfd_open, who ?: getpid(), 0);
	char diskseq[32];
	bool granted;

	try_get(text("/sys/block/%s/diskseq", disk->name), diskseq, sizeof(diskseq));
	area.diskseq = strtoull(diskseq, NULL, 10);
	if (which & IOPRIO_F_THREAD_GROUP)
		grant.replaces = serial_of(who);
	granted = !syscall(SYS_ioprio_set, which | IOPRIO_F_PIDFD | IOPRIO_F_GRANT, pidfd, priority,
			   &grant, sizeof(grant));
	close(pidfd);
	count("reservations made by grant", granted);
	count("reservations revoked by grant", granted && grant.replaces);
	return granted;
}

bool random_priority(int which, pid_t who)
{
	static const int others[] = {
		IOPRIO_CLASS_NONE, IOPRIO_CLASS_RT, IOPRIO_CLASS_BE, IOPRIO_CLASS_IDLE,
	};
	int class = dice_one_in(2) ? IOPRIO_CLASS_BW : dice_pick(others);
	int priority = IOPRIO(class, class == IOPRIO_CLASS_NONE ? 0 : (int)dice_below(8));
	struct ioprio_attr terms = {};

	if (dice_one_in(4))
		which |= IOPRIO_F_RESET_ON_FORK;
	if (class != IOPRIO_CLASS_BW)
		return !ioprio_set(which, who, priority);

	terms.rate = dice_scale(IOPRIO_BW_RATE_MIN, dice_one_in(4) ? IOPRIO_BW_RATE_MAX : 16 * MIB);
	if (dice_one_in(2))
		terms.burst = dice_scale(IOPRIO_BW_BURST_MIN, IOPRIO_BW_BURST_MAX);
	if (dice_one_in(2))
		terms.deadline_ns = dice_scale(IOPRIO_BW_DEADLINE_MIN_NS,
					       IOPRIO_BW_DEADLINE_MAX_NS);
	if (dice_one_in(4) && terms.rate < MIB)
		terms.buffer_ns = dice_scale(NS_PER_S / 10, NS_PER_S);
	if (dice_one_in(3) ? !grant(which, who, priority, &terms) :
			     ioprio_set_attr(which, who, priority, &terms, sizeof(terms)))
		return false;
	count("reservations made", 1);
	return true;
}

/* A process that loads a disk, or fio */
static pid_t any_loader(void)
{
	for (;;) {
		unsigned int i = dice_below(scene->nr_actors + 1);
		pid_t fio = scene->fio;

		if (i >= scene->nr_actors && fio)
			return fio;
		if (i < scene->nr_actors && scene->actors[i].disk)
			return scene->actors[i].pid;
	}
}

static bool change_priorities(void)
{
	bool changed = false;

	note("change priorities");
	for (int i = 0; i < 4; i++)
		changed |= random_priority(IOPRIO_WHO_PROCESS | IOPRIO_F_THREAD_GROUP,
					   any_loader());
	return changed;
}

bool random_line(const char *cgroup, const struct disk *disk)
{
	const char *path = text("%s/io.bw", cgroup), *number = disk_number(disk);

	/* The parent's is always large enough. */
	if (!try_put(CGROUP "/io.bw", "%s rate=%ju deadline=1000", number,
		     (uintmax_t)dice_between(64 * MIB, 128 * MIB)))
		return false;
	if (dice_one_in(4))
		return try_put(path, "%s rate=max", number);
	return try_put(path, "%s rate=%ju deadline=%ju", number,
		       (uintmax_t)dice_scale(IOPRIO_BW_RATE_MIN, 16 * MIB),
		       (uintmax_t)dice_scale(1000, 60000000));
}

static bool change_cgroups(void)
{
	static const char * const homes[] = { CGROUP "/a", CGROUP "/b", "/sys/fs/cgroup" };

	note("change io.bw, and move a process");
	try_put(text("%s/cgroup.procs", dice_pick(homes)), "%d", any_loader());
	return random_line(homes[dice_below(2)], any_disk());
}

static void *leave_process(void *unused __attribute__((unused)))
{
	_exit(0);
}

/* Only one task ever submits, so the ledger's order of writes holds. */
static void die_somehow(void)
{
	pthread_t thread;
	pid_t child;

	switch (dice_below(4)) {
	case 0:
		_exit(0);
	case 1:
		pthread_create(&thread, NULL, leave_process, NULL);
		break;
	case 2:
		child = fork();
		if (!child)
			_exit(0);
		random_priority(IOPRIO_WHO_PROCESS, 0);
		waitpid(child, NULL, 0);
		break;
	default:
		raise(SIGKILL);
	}
}

static bool kill_with_io_queued(void)
{
	struct disk *disk = any_disk();
	bool by_itself = dice_one_in(2);
	int queued[2], status;
	struct pen pen;
	char byte = 0;
	pid_t pid;

	note("a task dies with I/O queued on %s", disk->role);
	if (pipe(queued))
		fail("cannot make a pipe: %m");
	pid = spawn();
	if (!pid) {
		random_priority(IOPRIO_WHO_PROCESS, 0);
		pen_open(&pen, &disk->ledgers[DISK_LEDGERS - 1]);
		pen_scribble(&pen, NULL);
		close(queued[1]);
		for (int i = 0; i < 8; i++)
			pen_scribble(&pen, by_itself ? die_somehow : NULL);
		_exit(0);
	}
	close(queued[1]);
	if (!read(queued[0], &byte, 1) && !by_itself) {
		pause_ms(dice_scale(1, 100));
		kill(pid, SIGKILL);
	}
	close(queued[0]);
	if (waitpid(pid, &status, 0) < 0 || (status && status != SIGKILL))
		fail("a task that was to be killed ended with wait status %#x", status);
	return true;
}

/* What the last such cgroup left is checked first. The flusher has had time to write it. */
static bool remove_dirty_cgroup(void)
{
	struct ledger *ledger = &scene->orphan_file;
	struct pen pen;
	pid_t pid;

	note("remove a cgroup with dirty pages");
	ledger_audit(ledger);
	if (mkdir(BRIEF_CGROUP, 0755))
		fail("cannot make a cgroup: %m");
	random_line(BRIEF_CGROUP, &scene->sound);
	pid = spawn();
	if (!pid) {
		put(BRIEF_CGROUP "/cgroup.procs", "0");
		random_priority(IOPRIO_WHO_PROCESS, 0);
		ledger_in_file(ledger, ledger->file);
		pen_open(&pen, ledger);
		while (ledger->last_write < 4)
			pen_scribble(&pen, NULL);
		_exit(0);
	}
	reap(pid, "the writer in a brief cgroup");
	while (rmdir(BRIEF_CGROUP)) {
		if (errno != EBUSY)
			fail("cannot remove a cgroup: %m");
		pause_ms(100);
	}
	return true;
}

/* Nobody reads the buffers, so they also overrun. */
static bool trace_by_ioctl(const struct disk *disk, uint64_t ms)
{
	struct blk_user_trace_setup setup = { .buf_size = 2 * BLOCK, .buf_nr = 2 };
	int fd = open(disk_node(disk), O_RDONLY | O_CLOEXEC);
	bool started = false;

	if (!ioctl(fd, BLKTRACESETUP, &setup)) {
		started = !ioctl(fd, BLKTRACESTART);
		pause_ms(ms);
		if (dice_one_in(2))
			ioctl(fd, BLKTRACESTOP);
		ioctl(fd, BLKTRACETEARDOWN);
	}
	close(fd);
	return started;
}

static bool trace_by_ftrace(const struct disk *disk, uint64_t ms)
{
	const char *enable = text("/sys/block/%s/trace/enable", disk->name);
	char content[BLOCK];
	bool started;

	put(TRACING "buffer_size_kb", "16");
	put(TRACING "current_tracer", "blk");
	try_put(TRACING "events/cfq/enable", "1");
	started = try_put(enable, "1");
	pause_ms(ms);
	try_get(TRACING "trace", content, sizeof(content));
	try_put(enable, "0");
	try_put(TRACING "events/cfq/enable", "0");
	put(TRACING "current_tracer", "nop");
	return started;
}

static bool trace_for_a_while(void)
{
	const struct disk *disk = any_disk();
	bool ftrace = dice_one_in(3);

	note("trace %s by %s", disk->role, ftrace ? "ftrace" : "ioctl");
	return (ftrace ? trace_by_ftrace : trace_by_ioctl)(disk, dice_scale(10, 2000));
}

const struct upset task_upsets[] = {
	{ .label = "priorities and reservations changed", .run = change_priorities },
	{ .label = "io.bw changed and a process moved", .run = change_cgroups },
	{ .label = "tasks ended with I/O queued", .run = kill_with_io_queued },
	{ .label = "cgroups removed with dirty pages", .run = remove_dirty_cgroup },
	{ .label = "traces started and stopped", .run = trace_for_a_while },
	{}
};
