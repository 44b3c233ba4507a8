// SPDX-License-Identifier: GPL-2.0
/* Takes the archive's bytes to a file or to a compressor, which runs beside us. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/wait.h>
#include <unistd.h>

#include "qtar.h"

/* Archives end on a whole record. */
#define RECORD_BYTES	((size_t)20 * TAR_BLOCK)
/* Whole records and whole pages, and small enough for the processor's cache. */
#define BUFFER_BYTES	(12 * RECORD_BYTES)

static char buffer[BUFFER_BYTES] __attribute__((aligned(4096)));
static size_t used;
static uint64_t total;
static int fd;
static struct stat file_stat;
static pid_t compressor;

static bool to_stdout(void)
{
	return !strcmp(options.archive, "-");
}

static const char *archive_name(void)
{
	return to_stdout() ? "standard output" : options.archive;
}

/* From here on, fd is the compressor's input. */
static void start_compressor(void)
{
	char *command = (char *)options.compressor;
	char *direct[] = { command, NULL }, *by_shell[] = { "/bin/sh", "-c", command, NULL };
	char **words = strpbrk(command, " \t") ? by_shell : direct;
	posix_spawn_file_actions_t actions;
	int ends[2];

	if (pipe2(ends, O_CLOEXEC))
		cli_fail(NULL, "Cannot make a pipe: %m");
	signal(SIGCHLD, SIG_DFL);
	errno = posix_spawn_file_actions_init(&actions) ?:
		posix_spawn_file_actions_adddup2(&actions, ends[0], STDIN_FILENO) ?:
		posix_spawn_file_actions_adddup2(&actions, fd, STDOUT_FILENO) ?:
		posix_spawnp(&compressor, words[0], &actions, NULL, words, environ);
	if (errno)
		cli_fail(command, "Cannot run: %m");
	posix_spawn_file_actions_destroy(&actions);
	close(ends[0]);
	fd = ends[1];
	signal(SIGPIPE, SIG_IGN);
}

static void await_compressor(void)
{
	int status;

	if (waitpid(compressor, &status, 0) < 0)
		cli_fail(options.compressor, "Cannot wait: %m");
	if (WIFSIGNALED(status))
		cli_fail(options.compressor, "%s", strsignal(WTERMSIG(status)));
	if (status)
		cli_fail(options.compressor, "ended with status %d", WEXITSTATUS(status));
}

void output_open(void)
{
	int file = STDOUT_FILENO;

	if (!to_stdout())
		file = open(options.archive, O_WRONLY | O_CREAT | O_CLOEXEC | O_NOCTTY, 0666);
	if (file < 0 || fstat(file, &file_stat))
		cli_fail(archive_name(), "Cannot open: %m");
	if (to_stdout() && isatty(file))
		cli_fail(NULL, "an archive does not go to a terminal; name a file with -f");
	fd = file;
	if (options.compressor)
		start_compressor();
	/* Only now, so that a missing compressor does not cost the old archive. */
	if (!to_stdout() && S_ISREG(file_stat.st_mode) && ftruncate(file, 0))
		cli_fail(archive_name(), "Cannot truncate: %m");
	signal(SIGXFSZ, SIG_IGN);
}

bool output_is(const struct stat *stat)
{
	return S_ISREG(file_stat.st_mode) && stat->st_ino == file_stat.st_ino &&
	       stat->st_dev == file_stat.st_dev;
}

static void flush(void)
{
	for (size_t done = 0; done < used;) {
		ssize_t length = write(fd, buffer + done, used - done);
		int errnum = length ? errno : ENOSPC;

		if (length > 0) {
			done += length;
		} else if (errnum != EINTR) {
			if (compressor && errnum == EPIPE)
				await_compressor();
			cli_fail(archive_name(), "Cannot write: %s", strerror(errnum));
		}
	}
	used = 0;
}

void *output_space(size_t *size)
{
	*size = BUFFER_BYTES - used;
	return buffer + used;
}

void output_write(const void *bytes, size_t size)
{
	total += size;
	while (size) {
		size_t part = MIN(size, BUFFER_BYTES - used);

		if (bytes != buffer + used)
			memmove(buffer + used, bytes, part);
		bytes = (const char *)bytes + part;
		size -= part;
		used += part;
		if (used == BUFFER_BYTES)
			flush();
	}
}

uint64_t output_size(void)
{
	return total;
}

void output_close(void)
{
	size_t padding = roundup(used, RECORD_BYTES) - used;

	output_write(memset(buffer + used, 0, padding), padding);
	flush();
	if (close(fd))
		cli_fail(archive_name(), "Cannot close: %m");
	if (compressor)
		await_compressor();
}
