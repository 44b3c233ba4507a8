// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "attr.h"
#include "kselftest.h"
#include "nullb.h"

#define CONFIGFS	"/sys/kernel/config/nullb"
#define MAX_DISKS	16

/* Kept ready so that a signal handler has only to call rmdir(). */
static struct {
	pid_t owner;
	char dir[64];
} made[MAX_DISKS];

static void remove_disks(void)
{
	for (int i = 0; i < MAX_DISKS; i++)
		if (made[i].owner == getpid())
			rmdir(made[i].dir);
}

static void remove_disks_and_die(int sig)
{
	remove_disks();
	raise(sig);
}

static void arrange_cleanup(void)
{
	static const int fatal[] = {
		SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGPIPE, SIGALRM, SIGABRT, SIGSEGV, SIGBUS,
	};
	const struct sigaction action = {
		.sa_handler = remove_disks_and_die,
		.sa_flags = SA_RESETHAND,
	};
	static bool arranged;
	struct sigaction old;

	if (arranged)
		return;
	arranged = true;
	atexit(remove_disks);
	for (size_t i = 0; i < ARRAY_SIZE(fatal); i++)
		if (!sigaction(fatal[i], NULL, &old) && old.sa_handler == SIG_DFL)
			sigaction(fatal[i], &action, NULL);
}

const char *nullb_profile_name(enum nullb_profile profile)
{
	static const char * const names[] = {
		[NULLB_DESKTOP] = "desktop",
		[NULLB_SERVER] = "server",
		[NULLB_SSD] = "ssd",
		[NULLB_INSTANT] = "instant",
	};

	return names[profile];
}

char *nullb_config_path(const struct nullb *disk, const char *attr, char *buf, size_t size)
{
	snprintf(buf, size, CONFIGFS "/%s/%s", disk->name, attr);
	return buf;
}

static void configure(const struct nullb *disk, const char *attr, const char *value)
{
	char path[PATH_MAX];

	if (access(nullb_config_path(disk, attr, path, sizeof(path)), F_OK))
		exit_skipped("null_blk has no \"%s\": needs CONFIG_BLK_DEV_NULL_BLK_ROTATIONAL",
			     attr);
	attr_write(path, value);
}

void nullb_set_quirks(const struct nullb *disk, const char *quirks)
{
	char name[32], value[32];
	int length;

	for (; sscanf(quirks, " %31[^= ]=%31s %n", name, value, &length) == 2; quirks += length)
		configure(disk, name, value);
	if (*quirks)
		exit_failed("\"%s\" is not NAME=VALUE", quirks);
}

static void configure_timing(const struct nullb *disk, const struct nullb_config *config)
{
	switch (config->profile) {
	case NULLB_DESKTOP:
	case NULLB_SERVER:
		configure(disk, "rotational", "1");
		configure(disk, "profile", nullb_profile_name(config->profile));
		configure(disk, "write_cache", config->write_through ? "0" : "1");
		configure(disk, "fua", config->no_fua ? "0" : "1");
		return;
	case NULLB_SSD:
		configure(disk, "irqmode", "2");
		configure(disk, "completion_nsec", "90000");
		configure(disk, "link_mbps", "500");
		break;
	case NULLB_INSTANT:
		configure(disk, "irqmode", "1");
		break;
	}
	configure(disk, "size", "256000");
}

static void make_directory(struct nullb *disk)
{
	static unsigned int serial;
	int slot = 0;

	if (geteuid())
		exit_skipped("must be root to make a null_blk disk");
	if (access(CONFIGFS, F_OK))
		exit_skipped("no " CONFIGFS ": load null_blk and mount configfs");
	while (made[slot].owner == getpid())
		if (++slot == MAX_DISKS)
			exit_failed("more than %d disks at once", MAX_DISKS);

	snprintf(disk->name, sizeof(disk->name), "kst%dn%u", getpid(), serial++);
	snprintf(disk->path, sizeof(disk->path), "/dev/%s", disk->name);
	snprintf(made[slot].dir, sizeof(made[slot].dir), CONFIGFS "/%s", disk->name);
	arrange_cleanup();
	if (mkdir(made[slot].dir, 0755))
		exit_failed("cannot make %s: %s", made[slot].dir, strerror(errno));
	made[slot].owner = getpid();
}

void nullb_create(struct nullb *disk, const struct nullb_config *config)
{
	char path[PATH_MAX], text[32];

	make_directory(disk);
	snprintf(text, sizeof(text), "%u", config->queue_depth ?: 1);
	configure(disk, "hw_queue_depth", text);
	configure(disk, "submit_queues", "1");
	configure(disk, "poll_queues", "0");
	configure(disk, "blocksize", "512");
	configure(disk, "max_sectors", "65535");	/* as on SATA */
	configure(disk, "memory_backed", config->stored ? "1" : "0");
	configure(disk, "discard", config->stored ? "1" : "0");
	configure_timing(disk, config);
	if (config->quirks)
		nullb_set_quirks(disk, config->quirks);
	configure(disk, "power", "1");

	if (access(disk->path, F_OK))
		exit_skipped("%s did not appear: /dev must be a devtmpfs", disk->path);
	snprintf(path, sizeof(path), "/sys/block/%s/size", disk->name);
	disk->size = strtoull(attr_read(path, text, sizeof(text)), NULL, 10) * 512;
	if (config->scheduler)
		nullb_set_scheduler(disk, config->scheduler);
	if (config->nr_requests)
		nullb_set_u64(disk, "nr_requests", config->nr_requests);
}

void nullb_destroy(struct nullb *disk)
{
	for (int i = 0; i < MAX_DISKS; i++) {
		if (!made[i].owner || strcmp(made[i].dir + sizeof(CONFIGFS), disk->name) != 0)
			continue;
		if (rmdir(made[i].dir))
			exit_failed("cannot remove %s: %s", made[i].dir, strerror(errno));
		made[i].owner = 0;
	}
}

int nullb_open(const struct nullb *disk, int flags)
{
	int fd = open(disk->path, flags | O_CLOEXEC);

	if (fd < 0)
		exit_failed("cannot open %s: %s", disk->path, strerror(errno));
	return fd;
}

static char *queue_path(const struct nullb *disk, const char *attr, char path[PATH_MAX])
{
	snprintf(path, PATH_MAX, "/sys/block/%s/queue/%s", disk->name, attr);
	return path;
}

int nullb_try_set(const struct nullb *disk, const char *attr, const char *value)
{
	char path[PATH_MAX];

	return attr_try_write(queue_path(disk, attr, path), value);
}

void nullb_set(const struct nullb *disk, const char *attr, const char *value)
{
	char path[PATH_MAX];

	attr_write(queue_path(disk, attr, path), value);
}

void nullb_set_u64(const struct nullb *disk, const char *attr, uint64_t value)
{
	char text[32];

	snprintf(text, sizeof(text), "%" PRIu64, value);
	nullb_set(disk, attr, text);
}

char *nullb_get(const struct nullb *disk, const char *attr, char *buf, size_t size)
{
	char path[PATH_MAX];

	return attr_read(queue_path(disk, attr, path), buf, size);
}

uint64_t nullb_get_u64(const struct nullb *disk, const char *attr)
{
	char text[32];

	return strtoull(nullb_get(disk, attr, text, sizeof(text)), NULL, 10);
}

void nullb_set_scheduler(const struct nullb *disk, const char *scheduler)
{
	int err = nullb_try_set(disk, "scheduler", scheduler);

	if (err == -EINVAL)
		exit_skipped("this kernel has no %s scheduler", scheduler);
	if (err)
		exit_failed("cannot switch %s to %s: %s", disk->name, scheduler, strerror(-err));
}

uint64_t nullb_counter(const struct nullb *disk, const char *name)
{
	char path[PATH_MAX], line[512];

	nullb_config_path(disk, "drive_stats", path, sizeof(path));
	return attr_field(attr_read(path, line, sizeof(line)), name);
}
