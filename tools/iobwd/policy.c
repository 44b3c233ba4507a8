// SPDX-License-Identifier: GPL-2.0
#include "policy.h"

#include <err.h>
#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <string.h>

#include "kfile.h"

static bool look_up(enum quota_kind kind, const char *name, uint32_t *id)
{
	const struct passwd *user = kind == QUOTA_USER ? getpwnam(name) : NULL;
	const struct group *group = kind == QUOTA_GROUP ? getgrnam(name) : NULL;

	if (user || group)
		*id = user ? user->pw_uid : group->gr_gid;
	return user || group;
}

static bool load_config(const char *path, bool optional, struct config *config)
{
	AUTO_FREE char *bytes = xcalloc(CONFIG_SIZE_MAX + 1, 1);
	AUTO_FREE char *complaint = NULL;
	FILE *file = fopen(path, "re");
	size_t length = file ? fread(bytes, 1, CONFIG_SIZE_MAX + 1, file) : 0;
	bool failed = file ? ferror(file) : errno != ENOENT || !optional;

	if (failed)
		warn("cannot read %s", path);
	if (file)
		fclose(file);
	if (length > CONFIG_SIZE_MAX)
		warnx("%s is larger than 1 MiB", path);
	if (failed || length > CONFIG_SIZE_MAX)
		return false;

	complaint = config_parse(bytes, length, look_up, config);
	if (complaint)
		warnx("%s:%s", path, complaint);
	return !complaint;
}

static void load_subordinates(struct policy *policy)
{
	AUTO_FREE char *text = kfile_read("/etc/subuid");
	char *rest = text, *line;

	while ((line = strsep(&rest, "\n"))) {
		const char *name = strsep(&line, ":"), *first = strsep(&line, ":");
		char *end;
		uint32_t owner = strtoul(name, &end, 10);

		if (line && *name && (!*end || look_up(QUOTA_USER, name, &owner)))
			*array_add(&policy->subordinates) = (struct subordinates){
				owner, strtoull(first, NULL, 10), strtoull(line, NULL, 10)
			};
	}
}

bool policy_load(struct policy *policy, const char *path)
{
	struct policy fresh = { 0 };

	if (!load_config(path ?: DEFAULT_CONFIG, !path, &fresh.config)) {
		policy_free(&fresh);
		return false;
	}
	load_subordinates(&fresh);
	policy_free(policy);
	*policy = fresh;
	return true;
}

void policy_free(struct policy *policy)
{
	config_free(&policy->config);
	free(policy->subordinates.at);
}

uid_t policy_account(const struct policy *policy, uid_t uid)
{
	for (size_t i = 0; i < policy->subordinates.count; i++) {
		const struct subordinates *range = &policy->subordinates.at[i];

		if (uid >= range->first && uid - range->first < range->count)
			return range->owner;
	}
	return uid;
}

const struct quota *policy_quota(const struct policy *policy, uid_t account, const gid_t *groups,
				 size_t nr_groups)
{
	const struct quota *fallback = policy->config.quotas.at, *found = fallback;

	for (size_t i = 1; i < policy->config.quotas.count; i++) {
		const struct quota *quota = &policy->config.quotas.at[i];

		if (quota->kind == QUOTA_USER && quota->id == account)
			return quota;
		for (size_t j = 0; quota->kind == QUOTA_GROUP && found == fallback && j < nr_groups; j++)
			if (groups[j] == quota->id)
				found = quota;
	}
	return found;
}
