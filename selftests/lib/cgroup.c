// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "cgroup.h"
#include "reservations.h"
#include "rig.h"

#define MAX_CGROUPS	256

static const struct cgroup root = { "/sys/fs/cgroup" };
static struct cgroup made[MAX_CGROUPS];
static unsigned int nr_made;
static pid_t owner;

static void remove_cgroups(void)
{
	while (getpid() == owner && nr_made)
		rmdir(made[--nr_made].path);
}

static const char *path_of(const struct cgroup *group, const char *file, char path[PATH_MAX])
{
	snprintf(path, PATH_MAX, "%s/%s", group->path, file);
	return path;
}

void cgroup_create(struct cgroup *group, const struct cgroup *parent)
{
	char path[PATH_MAX];

	if (!owner) {
		owner = getpid();
		atexit(remove_cgroups);
	}
	parent = parent ?: &root;
	if (cgroup_try_set(parent, "cgroup.subtree_control", NULL, "+io +memory"))
		exit_skipped("needs the io and memory controllers in %s", parent->path);
	if (nr_made == MAX_CGROUPS)
		exit_failed("more than %d cgroups", MAX_CGROUPS);

	snprintf(group->path, sizeof(group->path), "%.96s/kst%dn%u", parent->path, getpid(),
		 nr_made);
	if (mkdir(group->path, 0755))
		exit_failed("cannot make %s: %m", group->path);
	made[nr_made++] = *group;
	if (access(path_of(group, "io.bw", path), F_OK))
		exit_skipped("needs CONFIG_BLK_CGROUP_BW");
}

void cgroup_remove(const struct cgroup *group)
{
	if (rmdir(group->path))
		exit_failed("cannot remove %s: %m", group->path);
}

void cgroup_join(const struct cgroup *group)
{
	cgroup_set(group, "cgroup.procs", NULL, "0");
}

void cgroup_delegate(const struct cgroup *group, uid_t uid)
{
	static const char * const files[] = { ".", "cgroup.procs", "cgroup.subtree_control" };
	char path[PATH_MAX];

	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		if (chown(path_of(group, files[i], path), uid, -1))
			exit_failed("cannot hand over %s: %m", path);
}

const char *device_number(const char *device)
{
	static char number[32];
	struct stat st;

	if (stat(device, &st))
		exit_failed("cannot find %s: %m", device);
	snprintf(number, sizeof(number), "%u:%u", major(st.st_rdev), minor(st.st_rdev));
	return number;
}

int cgroup_try_set(const struct cgroup *group, const char *file, const char *device,
		   const char *keys)
{
	char path[PATH_MAX], line[256];

	snprintf(line, sizeof(line), "%s%s%s", device ? device_number(device) : "",
		 device ? " " : "", keys);
	return attr_try_write(path_of(group, file, path), line);
}

void cgroup_set(const struct cgroup *group, const char *file, const char *device,
		const char *keys)
{
	int err = cgroup_try_set(group, file, device, keys);

	if (err)
		exit_failed("cannot set %s/%s to %s: %s", group->path, file, keys, strerror(-err));
}

const char *cgroup_get(const struct cgroup *group, const char *file, const char *device)
{
	const char *number = device_number(device);
	size_t length = strlen(number);
	static char text[4096];
	char path[PATH_MAX], *rest = text, *line;

	attr_read(path_of(group, file, path), text, sizeof(text));
	while ((line = strsep(&rest, "\n")))
		if (!strncmp(line, number, length) && line[length] == ' ')
			return line + length + 1;
	return "";
}

void cgroup_reserve(const struct cgroup *group, const char *device, uint64_t rate,
		    unsigned int deadline_ms)
{
	char keys[64];

	snprintf(keys, sizeof(keys), "rate=%" PRIu64 " deadline=%u", rate, deadline_ms * 1000);
	cgroup_set(group, "io.bw", device, keys);
}

uint64_t cgroup_stat(const struct cgroup *group, const char *device, const char *key)
{
	return attr_field(cgroup_get(group, "io.stat", device), key);
}

uint64_t cgroup_reserved(const struct cgroup *group, const char *field)
{
	FILE *file = fopen(RESERVATIONS_FILE, "re");
	uint64_t sum = 0;
	char line[512];
	struct stat st;

	if (!file || stat(group->path, &st))
		exit_failed("cannot look for %s in " RESERVATIONS_FILE ": %m", group->path);
	while (fgets(line, sizeof(line), file))
		if (strstr(line, " cgroup=") && attr_field(line, "cgroup") == st.st_ino)
			sum += attr_field(line, field);
	fclose(file);
	return sum;
}

struct load_job in_cgroup(struct load_job job, const struct cgroup *group)
{
	job.cgroup = group->path;
	job.ioclass = LOAD_INHERIT;
	job.reserve = (struct load_reservation){ 0 };
	return job;
}

struct load_job scattered_readers(unsigned int procs)
{
	struct load_job job = greedy_readers(procs);

	job.random = true;
	job.size = 64 * KIB;
	return job;
}

struct load_job scattered_writer(const struct nullb *disk)
{
	struct load_job job = buffered_writers(1);
	char path[PATH_MAX];

	/* So that writeback begins at once, and not when a tenth of RAM is dirty. */
	snprintf(path, sizeof(path), "/sys/block/%s/bdi/strict_limit", disk->name);
	attr_write(path, "1");
	snprintf(path, sizeof(path), "/sys/block/%s/bdi/max_bytes", disk->name);
	attr_write(path, "8388608");
	job.random = true;
	job.size = 64 * KIB;
	return job;
}
