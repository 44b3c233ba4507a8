/* SPDX-License-Identifier: GPL-2.0 */
/* The settings in force, and whose quota a caller comes under. */
#ifndef POLICY_H
#define POLICY_H

#include <sys/types.h>

#include "config.h"

#define DEFAULT_CONFIG	"/etc/iobwd.conf"

/* A line of /etc/subuid */
struct subordinates {
	uid_t owner;
	uint64_t first, count;
};

struct policy {
	struct config config;
	ARRAY(struct subordinates) subordinates;
};

/*
 * Replaces @policy, or says why not and leaves it alone. With no @path it reads
 * DEFAULT_CONFIG, which need not exist. All names are looked up now: a request
 * must never wait for a directory service.
 */
bool policy_load(struct policy *policy, const char *path);
void policy_free(struct policy *policy);

/* A user who has subordinate ids must not have a quota for each. */
uid_t policy_account(const struct policy *policy, uid_t uid);
const struct quota *policy_quota(const struct policy *policy, uid_t account, const gid_t *groups,
				 size_t nr_groups);

#endif
