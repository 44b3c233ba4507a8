// SPDX-License-Identifier: GPL-2.0
/*
 * Uses blktrace's ioctls, not the program, which gives no sign that the trace has started.
 * Events stay in memory until the command has ended, so that we add no I/O to what we measure.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "alloc.h"
#include "record.h"

#define DEBUGFS			"/sys/kernel/debug"
/* 4 MiB for each CPU, emptied every 20 ms: room for some four million events a second. */
#define BUFFER_SIZE		(512 * 1024)
#define BUFFER_COUNT		8
#define DRAIN_INTERVAL_NS	20000000
#define MAX_TRACE_SIZE		(4ULL << 30)

#define STATUS_CANNOT_RUN	126
#define STATUS_NOT_FOUND	127
#define STATUS_SIGNAL		128

struct cpu {
	int relay, copy;
};

struct session {
	struct trace *trace;
	char *path;
	int disk;
	char name[BLKTRACE_BDEV_SIZE];	/* of its folder in debugfs */
	ARRAY(struct cpu) cpus;
	uint64_t size, size_limit;
	bool full;
};

static bool set_up(struct session *session)
{
	struct blk_user_trace_setup setup = { .buf_size = BUFFER_SIZE, .buf_nr = BUFFER_COUNT };
	struct stat status;

	if (!stat(session->path, &status) && !S_ISBLK(status.st_mode)) {
		warnx("%s is not a block device; df names the one that a file is on", session->path);
		return false;
	}
	session->disk = open(session->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (session->disk < 0) {
		warn("%s%s", session->path, errno == EACCES ? " (tracing needs root)" : "");
		return false;
	}
	if (!ioctl(session->disk, BLKTRACESETUP, &setup)) {
		memcpy(session->name, setup.name, sizeof(session->name) - 1);
		return true;
	}
	if (errno == EBUSY)
		warnx("%s is being traced already; if that tracer has died, end its trace with blktrace -k",
		      session->path);
	else if (errno == ENOTTY)
		warnx("this kernel cannot trace disks: it lacks CONFIG_BLK_DEV_IO_TRACE");
	else
		warn("cannot trace %s", session->path);
	close(session->disk);
	return false;
}

static int open_debugfs(const struct session *session, const char *file)
{
	char path[128];

	snprintf(path, sizeof(path), DEBUGFS "/block/%s/%s", session->name, file);
	return open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
}

static bool open_buffers(struct session *session)
{
	for (long number = 0; number < sysconf(_SC_NPROCESSORS_CONF); number++) {
		struct cpu cpu;
		char file[32];

		snprintf(file, sizeof(file), "trace%ld", number);
		cpu.relay = open_debugfs(session, file);
		if (cpu.relay < 0 && errno == ENOENT)
			continue;	/* offline */
		cpu.copy = cpu.relay < 0 ? -1 : memfd_create(file, MFD_CLOEXEC);
		if (cpu.copy < 0) {
			warn("cannot read " DEBUGFS "/block/%s/%s", session->name, file);
			return false;
		}
		*array_add(&session->cpus) = cpu;
	}
	if (!session->cpus.count)
		warnx("no trace in " DEBUGFS "; try: mount -t debugfs none " DEBUGFS);
	return session->cpus.count;
}

static void drain(struct session *session)
{
	static char buffer[BUFFER_SIZE];

	for (size_t i = 0; i < session->cpus.count; i++) {
		const struct cpu *cpu = &session->cpus.at[i];

		/* Bounded, or one busy CPU would keep us from the others. */
		for (int round = 0; round <= BUFFER_COUNT; round++) {
			ssize_t got = read(cpu->relay, buffer, sizeof(buffer));

			if (got <= 0)
				break;
			session->size += got;
			if ((write(cpu->copy, buffer, got) != got ||
			     session->size > session->size_limit) && !session->full) {
				session->full = true;
				ioctl(session->disk, BLKTRACESTOP);
				trace_warn(session->trace, "tracing stopped early, at %llu MiB; blktrace can record more",
					   (unsigned long long)session->size >> 20);
			}
		}
	}
}

static bool run_command(struct session *session, struct recording *recording,
			const sigset_t *awaited, const sigset_t *original)
{
	const struct timespec interval = { .tv_nsec = DRAIN_INTERVAL_NS };
	posix_spawnattr_t attributes;
	int error, status = 0;
	pid_t child;

	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, original);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
	error = posix_spawnp(&child, recording->command[0], NULL, &attributes, recording->command,
			     environ);
	posix_spawnattr_destroy(&attributes);
	if (error) {
		warnx("cannot run %s: %s", recording->command[0], strerror(error));
		recording->status = error == ENOENT ? STATUS_NOT_FOUND : STATUS_CANNOT_RUN;
		return false;
	}

	while (!waitpid(child, &status, WNOHANG)) {
		siginfo_t info;
		int signal = sigtimedwait(awaited, &info, &interval);

		/* What the terminal sends has reached the command too. */
		if (signal > 0 && signal != SIGCHLD && info.si_code != SI_KERNEL)
			kill(child, signal);
		drain(session);
	}
	recording->status = WIFSIGNALED(status) ? STATUS_SIGNAL + WTERMSIG(status) :
						  WEXITSTATUS(status);
	return true;
}

static void report_drops(const struct session *session)
{
	int fd = open_debugfs(session, "dropped");
	char text[32] = "";

	if (fd < 0)
		return;
	if (read(fd, text, sizeof(text) - 1) > 0 && strtoul(text, NULL, 10))
		trace_warn(session->trace, "the kernel dropped %lu events", strtoul(text, NULL, 10));
	close(fd);
}

/* Whatever signal comes, the trace must be torn down: the kernel would keep it for ever. */
static bool trace_command(struct session *session, struct recording *recording)
{
	static const int signals[] = { SIGCHLD, SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM };
	const struct timespec now = { 0 };
	sigset_t awaited, original;
	bool ran = false;

	signal(SIGCHLD, SIG_DFL);	/* if ignored, there would be no status to wait for */
	sigemptyset(&awaited);
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		sigaddset(&awaited, signals[i]);
	sigprocmask(SIG_BLOCK, &awaited, &original);

	if (set_up(session)) {
		if (open_buffers(session)) {
			if (ioctl(session->disk, BLKTRACESTART))
				warn("cannot start tracing %s", session->path);
			else
				ran = run_command(session, recording, &awaited, &original);
			ioctl(session->disk, BLKTRACESTOP);
			drain(session);
			report_drops(session);
		}
		for (size_t i = 0; i < session->cpus.count; i++)
			close(session->cpus.at[i].relay);
		ioctl(session->disk, BLKTRACETEARDOWN);
		close(session->disk);
	}

	/* The Ctrl-C that ended the command must not cost the user the picture. */
	while (sigtimedwait(&awaited, NULL, &now) > 0)
		;
	sigprocmask(SIG_SETMASK, &original, NULL);
	return ran;
}

/* Numbered without gaps, even if a CPU is offline: blkparse stops at the first. */
static char *saved_path(const char *base, size_t number)
{
	return xasprintf("%.*s.blktrace.%zu", (int)trace_base_length(base), base, number);
}

static bool can_save(const char *base)
{
	char *path = saved_path(base, 0);
	int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);

	if (fd < 0) {
		warn("cannot save the trace as %s", path);
	} else {
		close(fd);
		unlink(path);
	}
	free(path);
	return fd >= 0;
}

static bool save(const char *base, size_t number, int copy)
{
	char *path = saved_path(base, number);
	int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
	ssize_t sent = fd < 0 ? -1 : 1;
	off_t offset = 0;

	while (sent > 0)
		sent = sendfile(fd, copy, &offset, 1 << 30);
	if (fd >= 0 && close(fd))
		sent = -1;
	if (sent < 0)
		warn("cannot save %s", path);
	free(path);
	return !sent;
}

bool record(struct recording *recording, struct trace *trace)
{
	uint64_t memory = (uint64_t)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE);
	struct session session = { .trace = trace, .size_limit = MIN(MAX_TRACE_SIZE, memory / 4) };
	bool ok;

	recording->status = 1;
	if (recording->save_as && !can_save(recording->save_as))
		return false;
	session.path = xasprintf("%s%s", strchr(recording->device, '/') ? "" : "/dev/",
				 recording->device);
	ok = trace_command(&session, recording);
	for (size_t i = 0; i < session.cpus.count; i++) {
		int copy = session.cpus.at[i].copy;

		if (ok && recording->save_as && !save(recording->save_as, i, copy))
			recording->save_failed = true;
		ok = ok && trace_add_fd(trace, session.path, copy);
		close(copy);
	}
	free(session.cpus.at);
	free(session.path);
	return ok;
}
