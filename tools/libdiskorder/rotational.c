// SPDX-License-Identifier: GPL-2.0
/*
 * Asks sysfs whether there is a rotating disk under a file system. When it cannot tell, the
 * answer is yes: sorting in vain costs far less than not sorting.
 */
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "internal.h"

static bool rotates(const char *device);

static bool join(char *path, const char *folder, const char *name)
{
	return snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX;
}

/* Returns -1 if @folder links to no device, else whether any of them rotates. */
static int any_rotates(const char *folder)
{
	DIR *members = opendir(folder);
	const struct dirent *member;
	char path[PATH_MAX];
	int answer = -1;

	if (!members)
		return -1;
	while (answer != 1 && (member = readdir(members)))
		if (member->d_name[0] != '.')
			answer = !join(path, folder, member->d_name) || rotates(path);
	closedir(members);
	return answer;
}

static bool rotates(const char *device)
{
	char path[PATH_MAX], flag = '1';
	int answer, fd;

	if (join(path, device, "partition") && !access(path, F_OK))
		return !join(path, device, "..") || rotates(path);

	/* What dm and md say of themselves varies by kernel, and is stale after a change. */
	answer = join(path, device, "slaves") ? any_rotates(path) : 1;
	if (answer >= 0)
		return answer;

	fd = join(path, device, "queue/rotational") ? open(path, O_RDONLY | O_CLOEXEC) : -1;
	if (fd < 0)
		return true;
	answer = read(fd, &flag, 1) != 1 || flag != '0';
	close(fd);
	return answer;
}

bool dko_device_rotates(dev_t dev)
{
	char path[64];

	snprintf(path, sizeof(path), "/sys/dev/block/%u:%u", major(dev), minor(dev));
	return rotates(path);
}

bool dko_btrfs_rotates(const unsigned char uuid[16])
{
	char text[37], path[80], *at = text;

	for (int i = 0; i < 16; i++)
		at += sprintf(at, i >= 4 && i <= 10 && i % 2 == 0 ? "-%02x" : "%02x", uuid[i]);
	snprintf(path, sizeof(path), "/sys/fs/btrfs/%s/devices", text);
	return any_rotates(path) != 0;
}
