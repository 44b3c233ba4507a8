/* SPDX-License-Identifier: GPL-2.0 */
/* The cgroup v2 tree. A group is named as in /proc/PID/cgroup: "/", "/system.slice". */
#ifndef CGROUPS_H
#define CGROUPS_H

#include "kfile.h"

struct cgroup {
	uint64_t id;
	char *name;
};

struct cgroups {
	struct cgroup *at;
	size_t count, capacity;
};

/* These four return allocated text, or NULL. A @pid of 0 is this process. */
char *cgroup_of_process(int pid);
/* Takes the group's folder too. */
char *cgroup_named(const char *typed);
char *cgroup_file(const char *group, const char *file);
char *cgroup_read(const char *group, const char *file);

/* Shortens @group to its parent. False at the root. */
bool cgroup_go_up(char *group);
bool cgroup_contains(const char *group, const char *other);

/* Every group in sight, by id */
struct cgroups cgroups_list(void);
const char *cgroups_name_of(const struct cgroups *groups, uint64_t id);
void cgroups_free(struct cgroups *groups);

#endif
