// SPDX-License-Identifier: GPL-2.0
#include "cgroups.h"

#include <fts.h>
#include <string.h>
#include <sys/stat.h>

#include "mounts.h"

/* "" for "/", so that a name can be appended */
static const char *as_prefix(const char *group)
{
	return strcmp(group, "/") ? group : "";
}

bool cgroup_contains(const char *group, const char *other)
{
	group = as_prefix(group);
	return starts_with(other, group) && (!other[strlen(group)] || other[strlen(group)] == '/');
}

bool cgroup_go_up(char *group)
{
	char *slash = strrchr(group, '/');

	if (!slash || !*as_prefix(group))
		return false;
	slash[slash == group] = '\0';
	return true;
}

char *cgroup_of_process(int pid)
{
	AUTO_FREE char *text = pid ? kfile_read("/proc/%d/cgroup", pid) :
				     kfile_read("/proc/self/cgroup");
	char *rest = text;
	const char *line;

	while ((line = strsep(&rest, "\n")))
		if (starts_with(line, "0::/"))
			return xasprintf("%s", line + strlen("0::"));
	return NULL;
}

/* A container may have only its own part of the tree mounted. */
char *cgroup_file(const char *group, const char *file)
{
	struct libmnt_fs *mount = mount_of_type("cgroup2");

	if (!mount || cgroup_contains("/..", group) ||
	    !cgroup_contains(mnt_fs_get_root(mount), group))
		return NULL;
	return xasprintf("%s%s/%s", mnt_fs_get_target(mount),
			 as_prefix(group) + strlen(as_prefix(mnt_fs_get_root(mount))), file);
}

char *cgroup_read(const char *group, const char *file)
{
	AUTO_FREE char *path = cgroup_file(group, file);

	return path ? kfile_read("%s", path) : NULL;
}

/* The group whose folder is @folder, given the folder @top at which the tree is mounted */
static char *name_in(struct libmnt_fs *mount, const char *top, const char *folder)
{
	const char *root = mnt_fs_get_root(mount), *rest = folder + strlen(top);

	return xasprintf("%s%s", *rest ? as_prefix(root) : root, rest);
}

char *cgroup_named(const char *typed)
{
	struct libmnt_fs *mount = mount_of_type("cgroup2");
	AUTO_FREE char *absolute = xasprintf("%s%s", *typed == '/' ? "" : "/", typed);
	AUTO_FREE char *folder = NULL;
	AUTO_FREE char *path = NULL;
	char *real_top, *real_folder, *name = NULL;

	if (!mount || !*typed)
		return NULL;
	folder = cgroup_contains(mnt_fs_get_target(mount), absolute) ? xasprintf("%s/", absolute) :
								       cgroup_file(absolute, "");
	if (!folder)
		return NULL;

	path = kfile_path("%s", mnt_fs_get_target(mount));
	real_top = realpath(path, NULL);
	free(path);
	path = kfile_path("%s", folder);
	real_folder = realpath(path, NULL);
	if (real_top && real_folder && cgroup_contains(real_top, real_folder))
		name = name_in(mount, real_top, real_folder);
	free(real_top);
	free(real_folder);
	return name;
}

static int compare_ids(const void *a, const void *b)
{
	return COMPARE(((const struct cgroup *)a)->id, ((const struct cgroup *)b)->id);
}

struct cgroups cgroups_list(void)
{
	struct libmnt_fs *mount = mount_of_type("cgroup2");
	AUTO_FREE char *top = mount ? kfile_path("%s", mnt_fs_get_target(mount)) : NULL;
	FTS *walk = top ? fts_open((char *[]){ top, NULL }, FTS_PHYSICAL | FTS_NOCHDIR | FTS_NOSTAT,
				   NULL) : NULL;
	struct cgroups groups = { 0 };
	const FTSENT *entry;
	struct stat status;

	if (!walk)
		return groups;
	while ((entry = fts_read(walk)))
		if (entry->fts_info == FTS_D && !stat(entry->fts_path, &status))
			*array_add(&groups) = (struct cgroup){
				status.st_ino, name_in(mount, top, entry->fts_path)
			};
	fts_close(walk);
	array_sort(&groups, compare_ids);
	return groups;
}

const char *cgroups_name_of(const struct cgroups *groups, uint64_t id)
{
	const struct cgroup key = { .id = id };
	const struct cgroup *group = !groups->count ? NULL :
		bsearch(&key, groups->at, groups->count, sizeof(key), compare_ids);

	return group ? group->name : NULL;
}

void cgroups_free(struct cgroups *groups)
{
	for (size_t i = 0; i < groups->count; i++)
		free(groups->at[i].name);
	free(groups->at);
}
