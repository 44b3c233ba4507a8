// SPDX-License-Identifier: GPL-2.0
#include "mounts.h"

#include <fcntl.h>
#include <sys/stat.h>

#include "kfile.h"

static __thread struct libmnt_table *table;

void mounts_forget(void)
{
	mnt_unref_table(table);
	table = NULL;
}

static struct libmnt_fs *find_mount(int (*matches)(struct libmnt_fs *, void *), void *wanted,
				    const char *or_path)
{
	struct libmnt_iter *cursor = mnt_new_iter(MNT_ITER_FORWARD);
	struct libmnt_fs *mount = NULL;

	if (!table) {
		AUTO_FREE char *file = kfile_path("/proc/self/mountinfo");

		table = mnt_new_table_from_file(file);
	}
	if (table && cursor && mnt_table_find_next_fs(table, cursor, matches, wanted, &mount))
		mount = or_path ? mnt_table_find_mountpoint(table, or_path, MNT_ITER_BACKWARD) : NULL;
	mnt_free_iter(cursor);
	return mount;
}

static int has_id(struct libmnt_fs *mount, void *id)
{
	return (uint64_t)mnt_fs_get_id(mount) == *(uint64_t *)id;
}

static int has_type(struct libmnt_fs *mount, void *type)
{
	return mnt_fs_match_fstype(mount, type);
}

struct libmnt_fs *mount_holding(const char *path)
{
	char *real_path = realpath(path, NULL);
	struct libmnt_fs *mount;
	uint64_t id = UNKNOWN;
	struct statx status;

	/* Names mislead when one mount hides another, but before Linux 5.8 there is no id. */
	if (!statx(AT_FDCWD, path, 0, STATX_MNT_ID, &status) && (status.stx_mask & STATX_MNT_ID))
		id = status.stx_mnt_id;
	mount = find_mount(has_id, &id, real_path);
	free(real_path);
	return mount;
}

struct libmnt_fs *mount_of_type(const char *type)
{
	return find_mount(has_type, (void *)type, NULL);
}
