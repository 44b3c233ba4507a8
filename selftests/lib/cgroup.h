/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Private cgroups with the io controller. As in nullb.h, an error ends the test
 * unless the function's name says "try", and all are removed when it exits.
 */
#ifndef SELFTESTS_BLOCK_CGROUP_H
#define SELFTESTS_BLOCK_CGROUP_H

#include <stdbool.h>
#include <stdint.h>

#include "load.h"
#include "nullb.h"

struct cgroup {
	char path[128];
};

/* With no @parent, it is a child of the root. A parent can hold no process. */
void cgroup_create(struct cgroup *group, const struct cgroup *parent);
void cgroup_remove(const struct cgroup *group);
void cgroup_join(const struct cgroup *group);

/* Gives a user what a service manager would: the directory, but not its settings. */
void cgroup_delegate(const struct cgroup *group, uid_t uid);

/* Writes "MAJ:MIN @keys" for a path in /dev, or with no @device @keys alone. */
int cgroup_try_set(const struct cgroup *group, const char *file, const char *device,
		   const char *keys);
void cgroup_set(const struct cgroup *group, const char *file, const char *device,
		const char *keys);

/* What follows "MAJ:MIN " in @file, or "". It lasts until the next call. */
const char *cgroup_get(const struct cgroup *group, const char *file, const char *device);

void cgroup_reserve(const struct cgroup *group, const char *device, uint64_t rate,
		    unsigned int deadline_ms);

/* A key of io.stat. */
uint64_t cgroup_stat(const struct cgroup *group, const char *device, const char *key);

/* The sum of a field over the group's lines in /proc/cfq_reservations. */
uint64_t cgroup_reserved(const struct cgroup *group, const char *field);

/* The job in the group, with no priority of its own. */
struct load_job in_cgroup(struct load_job job, const struct cgroup *group);

/* Rivals that take all the disk time that they can get, but move few bytes to emulate. */
struct load_job scattered_readers(unsigned int procs);
struct load_job scattered_writer(const struct nullb *disk);

/* "MAJ:MIN" of a path in /dev. It lasts until the next call. */
const char *device_number(const char *device);

#endif
