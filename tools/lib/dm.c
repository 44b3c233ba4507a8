// SPDX-License-Identifier: GPL-2.0
/* The targets of a device-mapper device. Root can ask; others must go by its UUID. */
#include <fcntl.h>
#include <linux/dm-ioctl.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "stack.h"

#define FIRST_SIZE	(1 << 14)
#define LAST_SIZE	(1 << 26)

/* The status names the targets as the table does, but holds no keys. */
static struct dm_ioctl *ask_status(int control, const char *name)
{
	for (uint32_t size = FIRST_SIZE; size <= LAST_SIZE; size *= 4) {
		struct dm_ioctl *reply = xcalloc(1, size);
		bool failed;

		*reply = (struct dm_ioctl){
			.version = { DM_VERSION_MAJOR, 0, 0 },
			.data_size = size,
			.data_start = sizeof(*reply),
			/* Or a thin pool would commit its metadata. */
			.flags = DM_NOFLUSH_FLAG,
		};
		snprintf(reply->name, sizeof(reply->name), "%s", name);
		failed = ioctl(control, DM_TABLE_STATUS, reply);
		if (!failed && !(reply->flags & DM_BUFFER_FULL_FLAG))
			return reply;
		free(reply);
		if (failed)
			break;
	}
	return NULL;
}

static bool ask_targets(struct layer *layer)
{
	AUTO_FREE char *path = kfile_path("/dev/" DM_DIR "/" DM_CONTROL_NODE);
	int control = open(path, O_RDONLY | O_CLOEXEC);
	struct dm_ioctl *reply;
	uint32_t offset = 0;

	if (control < 0)
		return false;
	reply = ask_status(control, layer->label);
	close(control);
	if (!reply)
		return false;

	for (uint32_t i = 0; i < reply->target_count; i++) {
		const struct dm_target_spec *target =
			(const void *)((const char *)reply + reply->data_start + offset);

		layer_add_type(layer, target->target_type);
		offset = target->next;
	}
	free(reply);
	return true;
}

/* LVM builds all but its linear and striped volumes out of other volumes. */
static bool rests_on_lvm(const char *name)
{
	AUTO_NAMES struct names members = kfile_list("/sys/block/%s/slaves", name);

	for (size_t i = 0; i < members.count; i++) {
		AUTO_FREE char *uuid = kfile_read("/sys/block/%s/dm/uuid", members.at[i]);

		if (uuid && starts_with(uuid, "LVM-"))
			return true;
	}
	return false;
}

static const char *guess_target(const char *name)
{
	AUTO_FREE char *uuid = kfile_read("/sys/block/%s/dm/uuid", name);

	if (!uuid)
		return NULL;
	if (starts_with(uuid, "CRYPT-LUKS") || starts_with(uuid, "CRYPT-PLAIN"))
		return "crypt";
	/* kpartx's partitions */
	if (starts_with(uuid, "part"))
		return "linear";
	return starts_with(uuid, "LVM-") && !rests_on_lvm(name) ? "linear-or-striped" : NULL;
}

void dm_find_targets(struct layer *layer)
{
	const char *guess;

	if (layer->label && ask_targets(layer))
		return;
	guess = guess_target(layer->name);
	if (guess)
		layer_add_type(layer, guess);
	else
		layer_block(layer, xasprintf("only root can ask device-mapper for its targets"));
}
