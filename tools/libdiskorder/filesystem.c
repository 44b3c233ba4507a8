// SPDX-License-Identifier: GPL-2.0
/* Chooses an order for each file system that the walk meets. */
#include <fcntl.h>
#include <linux/btrfs.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>

#include "internal.h"

/* These two lie on disks, but like btrfs they do not say which in st_dev. */
#define ZFS_MAGIC	0x2fc12fc1
#define BCACHEFS_MAGIC	0xca451a4e

/* Each subvolume of a btrfs is a device of its own. */
struct device {
	dev_t dev;
	struct filesystem *fs;
};

static void note(struct diskorder_entry *entry, enum diskorder_note which)
{
	static const char * const texts[] = {
		[DISKORDER_NOTE_SOLID_STATE] = "on solid state: not sorting",
		[DISKORDER_NOTE_NO_DISK] = "not on a local disk: not sorting",
		[DISKORDER_NOTE_NO_FIEMAP] = "this file system has no FIEMAP: using inode order",
	};
	const struct diskorder_options *options = &entry->walk->options;

	if (options->note)
		options->note(options->context, entry, which, texts[which]);
}

void dko_lacks_fiemap(struct diskorder_entry *entry, struct filesystem *fs)
{
	fs->maps_files = false;
	note(entry, DISKORDER_NOTE_NO_FIEMAP);
}

static bool worth_sorting(struct diskorder_entry *entry, const struct filesystem *fs,
			  uint32_t magic, dev_t dev)
{
	bool rotates;

	if (major(dev)) {
		rotates = dko_device_rotates(dev);
	} else if (magic == BTRFS_SUPER_MAGIC) {
		rotates = dko_btrfs_rotates(fs->uuid);
	} else if (magic == ZFS_MAGIC || magic == BCACHEFS_MAGIC) {
		rotates = true;
	} else {
		note(entry, DISKORDER_NOTE_NO_DISK);
		return false;
	}
	if (!rotates)
		note(entry, DISKORDER_NOTE_SOLID_STATE);
	return rotates;
}

static struct filesystem *identify(struct diskorder_entry *entry, int fd, dev_t dev)
{
	struct diskorder *walk = entry->walk;
	struct btrfs_ioctl_fs_info_args btrfs = { 0 };
	struct statfs statfs;
	uint32_t magic = fstatfs(fd, &statfs) ? 0 : statfs.f_type;
	struct filesystem *fs;

	if (magic == BTRFS_SUPER_MAGIC && !ioctl(fd, BTRFS_IOC_FS_INFO, &btrfs))
		for (fs = walk->filesystems; fs; fs = fs->next)
			if (!memcmp(fs->uuid, btrfs.fsid, sizeof(fs->uuid)))
				return fs;

	fs = dko_alloc(walk, sizeof(*fs));
	if (!fs)
		return NULL;
	*fs = (struct filesystem){
		.next = walk->filesystems,
		.id = walk->filesystems ? walk->filesystems->id + 1 : 0,
		.order = walk->options.order,
	};
	memcpy(fs->uuid, btrfs.fsid, sizeof(fs->uuid));
	walk->filesystems = fs;

	if (fs->order == DISKORDER_AUTO && worth_sorting(entry, fs, magic, dev))
		fs->order = DISKORDER_TREE_BLOCK;
	fs->maps_files = by_address(fs->order);
	fs->maps_dirs = fs->order == DISKORDER_TREE_BLOCK;
	return fs;
}

/* @fd is @entry, open, on device @dev. Returns NULL if memory runs out. */
struct filesystem *dko_filesystem(struct diskorder_entry *entry, int fd, dev_t dev)
{
	struct buffer *devices = &entry->walk->devices;
	struct device *device = (struct device *)devices->bytes;
	struct filesystem *fs;

	for (size_t i = 0; i < devices->used / sizeof(*device); i++)
		if (device[i].dev == dev)
			return device[i].fs;

	fs = identify(entry, fd, dev);
	device = fs ? dko_append(entry->walk, devices, sizeof(*device)) : NULL;
	if (!device)
		return NULL;
	*device = (struct device){ dev, fs };
	return fs;
}
