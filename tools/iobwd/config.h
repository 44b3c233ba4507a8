/* SPDX-License-Identifier: GPL-2.0 */
/* iobwd.conf(5) */
#ifndef CONFIG_H
#define CONFIG_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "alloc.h"

#define CONFIG_SIZE_MAX	(1 << 20)
#define UNLIMITED	UINT64_MAX
/* Shares are in millionths. */
#define WHOLE_SHARE	1000000
#define MOST_GRANTS	4096

enum quota_kind { QUOTA_DEFAULT, QUOTA_USER, QUOTA_GROUP };

struct quota {
	enum quota_kind kind;
	uint32_t id;
	unsigned int line;
	uint64_t share;
	uint64_t rate;
	uint64_t grants;
	uint64_t deadline_ns;
};

struct config {
	uint64_t best_effort;
	uint64_t measure;
	/* The default, and then the rest in the file's order */
	ARRAY(struct quota) quotas;
};

/* Finds a user or a group. */
typedef bool name_lookup(enum quota_kind kind, const char *name, uint32_t *id);

/* Returns NULL, or an allocated "LINE: what is wrong". Call config_free() either way. */
char *config_parse(const char *bytes, size_t length, name_lookup *lookup, struct config *config);
/* In a form that config_parse() reads back */
void config_print(const struct config *config, FILE *out);
void config_free(struct config *config);

#endif
