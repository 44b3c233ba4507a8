// SPDX-License-Identifier: GPL-2.0
/* From a path to its file system, and from there to the devices or folders that hold it. */
#include <fcntl.h>
#include <linux/btrfs.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "mounts.h"
#include "stack.h"

/* The name of the file system's folder in /sys/fs/btrfs, or NULL */
static char *btrfs_uuid(const char *path)
{
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	struct btrfs_ioctl_fs_info_args info = { 0 };
	char uuid[sizeof("01234567-0123-0123-0123-0123456789ab")], *end = uuid;
	bool failed = fd < 0 || ioctl(fd, BTRFS_IOC_FS_INFO, &info);

	if (fd >= 0)
		close(fd);
	if (failed)
		return NULL;
	for (int i = 0; i < BTRFS_FSID_SIZE; i++)
		end += sprintf(end, i == 4 || i == 6 || i == 8 || i == 10 ? "-%02x" : "%02x",
			       info.fsid[i]);
	return xasprintf("%s", uuid);
}

static void follow_btrfs(struct stack *stack, size_t index, const char *path, const char *options)
{
	AUTO_FREE char *uuid = btrfs_uuid(path) ?: btrfs_uuid(stack->at[index].name);
	AUTO_NAMES struct names devices = { 0 };
	AUTO_NAMES struct names data_files = { 0 };

	if (uuid) {
		devices = kfile_list("/sys/fs/btrfs/%s/devices", uuid);
		data_files = kfile_list("/sys/fs/btrfs/%s/allocation/data", uuid);
	}
	if (!devices.count)
		layer_block(&stack->at[index],
			    xasprintf("btrfs names its devices only to those who may read it"));
	for (size_t i = 0; i < data_files.count; i++)
		if (starts_with(data_files.at[i], "raid"))
			layer_add_type(&stack->at[index], data_files.at[i]);
	if (strstr(options, ",compress"))
		layer_add_type(&stack->at[index], "compressed");
	for (size_t i = 0; i < devices.count; i++)
		follow_device(stack, index, devices.at[i]);
}

/* Overlayfs's folders, and the extra devices of XFS */
static void follow_options(struct stack *stack, size_t index, const char *options)
{
	AUTO_FREE char *copy = xasprintf("%s", options);
	char *rest = copy, *value;

	while ((value = strsep(&rest, ","))) {
		const char *key = strsep(&value, "="), *path;

		if (!is_among(key, "upperdir lowerdir lowerdir+ datadir+ logdev rtdev"))
			continue;
		while ((path = strsep(&value, strcmp(key, "lowerdir") ? "" : ":")))
			if (*path)
				follow_path(stack, index, path);
	}
}

/* Whether @parent has been followed into this mount already, as by an image's many folders */
static bool is_repeat(const struct stack *stack, size_t parent, const char *mount_point)
{
	for (size_t i = parent + 1; i < stack->count; i++)
		if (stack->at[i].parent == parent && !strcmp(stack->at[i].name, mount_point))
			return true;
	return false;
}

/* Whether this mount is @parent, or above it */
static bool is_above(const struct stack *stack, size_t parent, const char *mount_point)
{
	for (size_t i = parent; i != NO_LAYER; i = stack->at[i].parent)
		if (!strcmp(stack->at[i].name, mount_point))
			return true;
	return false;
}

/* In a chroot, the mount table lacks the root. */
static void follow_unlisted(struct stack *stack, size_t index, const char *path)
{
	struct stat status;

	if (stat(path, &status) || !follow_number(stack, index, status.st_dev))
		layer_block(&stack->at[index], xasprintf("it is not in the mount table"));
}

void follow_filesystem(struct stack *stack, size_t parent, const char *path)
{
	struct libmnt_fs *mount = mount_holding(path);
	const char *mount_point = mount ? mnt_fs_get_target(mount) : path;
	const char *type, *options;
	size_t index;

	if (parent != NO_LAYER && is_repeat(stack, parent, mount_point))
		return;
	if (is_above(stack, parent, mount_point)) {
		layer_block(&stack->at[parent],
			    xasprintf("%s is hidden by the mount on %s", path, mount_point));
		return;
	}
	index = stack_add(stack, parent, LAYER_FILESYSTEM, mount_point);
	if (index == NO_LAYER)
		return;
	if (!mount) {
		follow_unlisted(stack, index, path);
		return;
	}

	type = mnt_fs_get_fstype(mount);
	options = mnt_fs_get_options(mount);
	layer_add_type(&stack->at[index], type);
	if (!strcmp(type, "btrfs"))
		follow_btrfs(stack, index, path, options);
	else
		follow_number(stack, index, mnt_fs_get_devno(mount));
	if (is_among(type, "overlay xfs"))
		follow_options(stack, index, options);
}
