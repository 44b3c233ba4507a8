// SPDX-License-Identifier: GPL-2.0
/* Which layers hand a reservation down. docs/stacks.md says the same: change both. */
#include <fnmatch.h>
#include <string.h>

#include "check.h"

struct rule {
	enum layer_kind kind;
	enum severity severity;
	const char *types;
	const char *code;
	/* Follows "NAME (TYPE)". Without one, the layer keeps a reservation. */
	const char *message;
};

static const char parity[] =
	"makes its writes anew in a kernel thread, and its reads too when degraded. Those are best effort, and no setting mends it: use RAID 1 for reserved files.";
static const char own_io[] =
	"makes I/O of its own, which is best effort, and a reserved call can wait for it. No setting mends it: keep reserved files on a plain volume.";

static const struct rule rules[] = {
	{ LAYER_FILESYSTEM, PROBLEM, "tmpfs ramfs rootfs devtmpfs hugetlbfs proc sysfs cgroup2",
	  "no-disk", "is in memory. There is no disk to reserve, and none is needed." },
	{ LAYER_FILESYSTEM, PROBLEM, "nfs nfs4 cifs smb3 9p virtiofs ceph afs lustre vboxsf",
	  "remote", "has another machine do its I/O. Reserve there, for the server." },
	{ LAYER_FILESYSTEM, PROBLEM, "fuse fuseblk", "remote",
	  "has another process do its I/O. If that uses a local disk, reserve for that process." },
	{ LAYER_FILESYSTEM, PROBLEM, "zfs", "layer",
	  "does its I/O in threads of its own, which hold no reservation. No setting mends it." },
	{ LAYER_FILESYSTEM, PROBLEM, "raid5 raid6", "layer", parity },
	{ LAYER_FILESYSTEM, LIMIT, "compressed", "compression",
	  "writes compressed data from kernel threads. Such writes keep a cgroup's reservation, but not one made with ionice." },
	{ LAYER_MD, NOTE, "raid1 raid0 raid10 linear", NULL, NULL },
	{ LAYER_MD, PROBLEM, "raid4 raid5 raid6", "layer", parity },
	{ LAYER_DM, NOTE, "linear striped linear-or-striped crypt", NULL, NULL },
	{ LAYER_DM, PROBLEM,
	  "cache writecache integrity snapshot snapshot-origin snapshot-merge mirror raid vdo",
	  "layer", own_io },
	{ LAYER_DM, LIMIT, "thin thin-pool verity", "layer",
	  "hands a reservation down with data, but not with metadata, hashes or the first write to a block." },
	{ LAYER_OTHER, NOTE, "nvme-multipath", NULL, NULL },
};

/* Devices that only their name gives away */
static const struct rule named_rules[] = {
	{ LAYER_OTHER, PROBLEM, "bcache*", "layer", own_io },
	{ LAYER_DISK, PROBLEM, "[nr]bd[0-9]*", "remote",
	  "has another process or machine do its I/O. Reserve there, for the server." },
	{ LAYER_DISK, NOTE, "?(x)vd[a-z]*", "virtual",
	  "is a virtual disk. cfq orders this machine's requests, but not those of others that share the real one." },
};

static bool has_layers_below(const struct stack *stack, const struct layer *layer)
{
	return layer + 1 < stack->at + stack->count && layer[1].depth > layer->depth;
}

static const struct rule *rule_for_type(enum layer_kind kind, const char *type)
{
	/* fuse.sshfs is fuse. */
	AUTO_FREE char *family = xasprintf("%.*s", (int)strcspn(type, "."), type);

	for (size_t i = 0; i < ARRAY_SIZE(rules); i++)
		if (rules[i].kind == kind && is_among(family, rules[i].types))
			return &rules[i];
	return NULL;
}

/* Returns whether there was a rule for any of them. */
static bool judge_types(struct check *check, const struct layer *layer)
{
	bool ruled = false;

	for (size_t i = 0; i < layer->types.count; i++) {
		const char *type = layer->types.at[i];
		const struct rule *rule = rule_for_type(layer->kind, type);

		if (rule && rule->message)
			findings_add(&check->findings, rule->severity, rule->code, NULL, "%s (%s) %s",
				     layer->name, type, rule->message);
		else if (!rule && layer->kind != LAYER_FILESYSTEM)
			findings_add(&check->findings, DOUBT, "unknown-layer", NULL,
				     "iobw does not know whether %s (%s) hands a reservation down.",
				     layer->name, type);
		ruled |= rule && rule->message;
	}
	return ruled;
}

static bool judge_name(struct check *check, const struct layer *layer)
{
	for (size_t i = 0; i < ARRAY_SIZE(named_rules); i++) {
		const struct rule *rule = &named_rules[i];

		if (rule->kind == layer->kind && !fnmatch(rule->types, layer->name, FNM_EXTMATCH)) {
			findings_add(&check->findings, rule->severity, rule->code, NULL, "%s %s",
				     layer->name, rule->message);
			return true;
		}
	}
	return false;
}

static void judge_loop(struct check *check, const struct layer *layer)
{
	if (kfile_number("/sys/block/%s/loop/dio", layer->name) != 1 &&
	    kfile_number("/sys/block/%s/ro", layer->name) != 1)
		findings_add(&check->findings, LIMIT, "buffered-loop",
			     xasprintf("%slosetup --direct-io=on /dev/%s", sudo(), layer->name),
			     "%s does not use direct I/O. Reads keep a reservation, but writes only go to its file's page cache.",
			     layer->name);
}

static void judge_layer(struct check *check, const struct layer *layer)
{
	bool bottom = !has_layers_below(&check->stack, layer);
	bool ruled = judge_types(check, layer) || judge_name(check, layer);

	if (layer->kind == LAYER_LOOP)
		judge_loop(check, layer);

	if (layer->obstacle)
		findings_add(&check->findings, DOUBT, "out-of-sight", NULL,
			     "Cannot see through %s: %s.", layer->name, layer->obstacle);
	else if (ruled || layer->kind == LAYER_DISK)
		return;
	else if (bottom && layer->kind == LAYER_OTHER)
		findings_add(&check->findings, PROBLEM, "no-scheduler", NULL,
			     "%s cannot have an I/O scheduler, so nothing can keep a reservation on it.",
			     layer->name);
	else if (bottom)
		findings_add(&check->findings, DOUBT, "out-of-sight", NULL,
			     "Cannot find a disk under %s.", layer->name);
	else if (layer->kind == LAYER_OTHER && !layer->types.count)
		findings_add(&check->findings, DOUBT, "unknown-layer", NULL,
			     "iobw does not know whether %s hands a reservation down.", layer->name);
}

void check_layers(struct check *check)
{
	for (size_t i = 0; i < check->stack.count; i++)
		judge_layer(check, &check->stack.at[i]);
}
