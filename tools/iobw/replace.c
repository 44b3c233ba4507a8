// SPDX-License-Identifier: GPL-2.0
/* Writing a file so that no failure leaves half of it. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "map.h"

static char *reason(void)
{
	return xasprintf("%s", strerror(errno));
}

/* Closes @fd. */
static char *fill(int fd, struct bytes contents, mode_t mode)
{
	mode_t mask = umask(0);
	char *why = NULL;

	umask(mask);
	/* FAT has no modes, and is none the worse. */
	(void)fchmod(fd, mode & ~mask);
	for (size_t done = 0; !why && done < contents.count;) {
		ssize_t written = write(fd, contents.at + done, contents.count - done);

		if (written < 0)
			why = reason();
		else
			done += written;
	}
	if (!why && fsync(fd))
		why = reason();
	if (close(fd) && !why)
		why = reason();
	return why;
}

static char *sync_folder(const char *path)
{
	int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	char *why;

	if (fd < 0)
		return errno == EACCES ? NULL : reason();
	why = fsync(fd) && errno != EINVAL ? reason() : NULL;
	close(fd);
	return why;
}

static char *write_and_rename(const char *path, struct bytes contents, mode_t mode)
{
	AUTO_FREE char *copy = xasprintf("%s", path);
	const char *folder = dirname(copy);
	AUTO_FREE char *temporary = xasprintf("%s/.iobw-XXXXXX", folder);
	int fd = mkostemp(temporary, O_CLOEXEC);
	char *why;

	if (fd < 0)
		return reason();
	why = fill(fd, contents, mode);
	if (!why && rename(temporary, path))
		why = reason();
	if (why)
		unlink(temporary);
	return why ?: sync_folder(folder);
}

char *replace_file(const char *path, struct bytes contents, unsigned int mode)
{
	/* A link stays, and what it leads to is replaced. */
	AUTO_FREE char *target = realpath(path, NULL);
	sigset_t all, before;
	struct stat status;
	char *why;

	if (!stat(path, &status) && !S_ISREG(status.st_mode))
		return xasprintf("it is %s", S_ISDIR(status.st_mode) ? "a folder" : "not a plain file");

	/* An interrupt would leave the temporary file behind. */
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &before);
	why = write_and_rename(target ?: path, contents, mode);
	sigprocmask(SIG_SETMASK, &before, NULL);
	return why;
}

char *make_parents(const char *path)
{
	for (const char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
		AUTO_FREE char *folder = xasprintf("%.*s", (int)(slash - path), path);

		if (mkdir(folder, 0755) && errno != EEXIST)
			return reason();
	}
	return NULL;
}
