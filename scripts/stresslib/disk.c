// SPDX-License-Identifier: GPL-2.0
/* A scene's disks, from null_blk or scsi_debug. */
#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "scene.h"

#define SCSI_DEBUG	"/sys/bus/pseudo/drivers/scsi_debug"
#define ROTATING	"rotational=1 profile=desktop max_sectors=65535 "
#define SMALL		"size=32 irqmode=2 completion_nsec=10000000 "

static const struct layout layouts[] = {
	{ "rotating", ROTATING "hw_queue_depth=31", .rotating = true, .keeps_data = true },
	{ "one-tag", ROTATING "hw_queue_depth=1", .rotating = true, .keeps_data = true },
	{ "many-queues", SMALL "submit_queues=2 hw_queue_depth=4 cache_size=1",
	  .own_queues = true },
	/* The kernel's command line shapes the tags that they share. */
	{ "shared-tags", SMALL "shared_tags=1", .keeps_data = true },
	{ "zoned", SMALL "hw_queue_depth=8 zoned=1 zone_size=2 zone_nr_conv=12", .zoned = true },
	{ "scsi", NULL, .keeps_data = true },
};

const struct layout *layout_named(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++)
		if (!strcmp(layouts[i].name, name))
			return &layouts[i];
	fail("there is no layout %s", name);
}

struct disk *any_disk(void)
{
	return dice_one_in(2) ? &scene->sound : &scene->faulty;
}

const char *disk_node(const struct disk *disk)
{
	return text("/dev/%s", disk->name);
}

/* "MAJ:MIN", or "" while it is unplugged */
const char *disk_number(const struct disk *disk)
{
	char number[32];

	try_get(text("/sys/block/%s/dev", disk->name), number, sizeof(number));
	return text("%.*s", (int)strcspn(number, "\n"), number);
}

const char *queue_file(const struct disk *disk, const char *name)
{
	return text("/sys/block/%s/queue/%s", disk->name, name);
}

const char *nullb_file(const struct disk *disk, const char *name)
{
	return text("/sys/kernel/config/nullb/%s/%s", disk->role, name);
}

static void nullb_configure(struct disk *disk)
{
	char *all = strdup(text("poll_queues=0 memory_backed=1 discard=%d %s",
				!scene->layout->zoned, scene->layout->settings));
	char *rest = all, *value;

	if (!all || mkdir(nullb_file(disk, ""), 0755))
		fail("cannot make a null_blk disk: %m");
	while ((value = strsep(&rest, " "))) {
		const char *name = strsep(&value, "=");

		put(nullb_file(disk, name), value);
	}
	free(all);
	snprintf(disk->name, sizeof(disk->name), "%s", disk->role);
}

/* The last name that matches, or NULL */
static const char *last_match(const char *pattern)
{
	const char *name;
	glob_t found;

	if (glob(pattern, 0, NULL, &found))
		return NULL;
	name = text("%s", strrchr(found.gl_pathv[found.gl_pathc - 1], '/') + 1);
	globfree(&found);
	return name;
}

static void scsi_add_host(struct disk *disk)
{
	const char *host;

	put(SCSI_DEBUG "/add_host", "1");
	host = last_match(SCSI_DEBUG "/adapter*/host*");
	if (!host)
		fail("scsi_debug has made no host");
	disk->scsi_host = (int)strtol(host + strlen("host"), NULL, 10);
}

/* Probing goes on after the scan, and the queue's files come last. */
static void scsi_find_disk(struct disk *disk)
{
	for (;; pause_ms(100)) {
		const char *name = last_match(text("/sys/bus/scsi/devices/%d:0:0:0/block/*",
						   disk->scsi_host));

		if (name && exists(text("/sys/block/%s/queue/iosched", name))) {
			snprintf(disk->name, sizeof(disk->name), "%s", name);
			return;
		}
	}
}

void disk_plug(struct disk *disk)
{
	if (scene->layout->settings) {
		put(nullb_file(disk, "power"), "1");
	} else {
		put(text("/sys/class/scsi_host/host%d/scan", disk->scsi_host), "0 0 0");
		scsi_find_disk(disk);
	}
	put(queue_file(disk, "io_timeout"), disk->faulty ? "2000" : "600000");
	/* The module may be out just now. */
	while (!try_put(queue_file(disk, "scheduler"), "cfq"))
		pause_ms(100);
}

static void lock_unplug(void)
{
	while (sem_wait(&scene->unplug_lock))
		if (errno != EINTR)
			fail("cannot wait for a semaphore: %m");
}

/* Not during an unplug: 6.12 has a lock cycle through del_gendisk(), limits_lock and sd. */
void disk_set_limit(const struct disk *disk, const char *name, uint64_t value)
{
	lock_unplug();
	try_put(queue_file(disk, name), "%ju", (uintmax_t)value);
	sem_post(&scene->unplug_lock);
}

void disk_unplug(struct disk *disk)
{
	lock_unplug();
	if (scene->layout->settings)
		put(nullb_file(disk, "power"), "0");
	else
		put(text("/sys/block/%s/device/delete", disk->name), "1");
	sem_post(&scene->unplug_lock);
}

void disk_create(struct disk *disk, const char *role, bool faulty)
{
	disk->role = role;
	disk->faulty = faulty;
	if (scene->layout->settings)
		nullb_configure(disk);
	else
		scsi_add_host(disk);
	disk_plug(disk);
	disk->size = get_number(text("/sys/block/%s/size", disk->name)) * 512;
	for (unsigned int i = 0; i < DISK_LEDGERS; i++)
		ledger_on_disk(&disk->ledgers[i], disk, i);
}

/* SCSI hosts go in the opposite order to that in which they came. */
void disk_destroy(struct disk *disk)
{
	if (!scene->layout->settings)
		put(SCSI_DEBUG "/add_host", "-1");
	else if (rmdir(nullb_file(disk, "")))
		fail("cannot remove the %s disk: %m", disk->role);
}
