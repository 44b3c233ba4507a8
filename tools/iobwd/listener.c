// SPDX-License-Identifier: GPL-2.0
#include "listener.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "kfile.h"
#include "protocol.h"

/* Two daemons could each grant the last of a disk. The lock lasts as long as the process. */
static void lock(const char *socket_name)
{
	AUTO_FREE char *path = xasprintf("%s.lock", socket_name);
	int fd = open(path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0600);

	if (fd < 0)
		err(EXIT_FAILURE, "cannot open %s", path);
	if (!flock(fd, LOCK_EX | LOCK_NB))
		return;
	if (errno == EWOULDBLOCK)
		errx(EXIT_FAILURE, "another iobwd has %s", socket_name);
	err(EXIT_FAILURE, "cannot lock %s", path);
}

int listener_open(const char *path)
{
	AUTO_FREE char *copy = xasprintf("%s", path);
	const char *folder = dirname(copy);
	struct sockaddr_un address;
	struct stat status;
	mode_t mask;
	int fd;

	if (!socket_address(path, &address))
		errx(EXIT_FAILURE, "'%s' is empty, or too long for a socket's name", path);
	mask = umask(0);
	if (mkdir(folder, 0755) && errno != EEXIST)
		err(EXIT_FAILURE, "cannot make %s", folder);
	lock(path);
	if (!lstat(path, &status) && S_ISSOCK(status.st_mode))
		unlink(path);

	fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof(address)) || listen(fd, SOMAXCONN))
		err(EXIT_FAILURE, "cannot listen at %s", path);
	umask(mask);
	return fd;
}
