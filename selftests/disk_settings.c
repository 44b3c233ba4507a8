// SPDX-License-Identifier: GPL-2.0
/* null_blk refuses settings that a rotating disk cannot have. */
#include <errno.h>
#include <limits.h>

#include "lib/rig.h"

static struct nullb disk;

static int try_set(const char *attr, const char *value)
{
	char path[PATH_MAX];

	return attr_try_write(nullb_config_path(&disk, attr, path, sizeof(path)), value);
}

static void test_while_on(void)
{
	expect(try_set("profile", "server") == -EBUSY, "the profile is fixed while the disk is on");
	expect(try_set("rotational", "0") == -EBUSY, "so is rotational");
	expect(try_set("write_cache", "0") == -EBUSY, "so is write_cache");
	expect(try_set("poll_queues", "1") == -EINVAL, "a second queue is refused");
}

static void test_conflicts(void)
{
	static const struct {
		const char *attr, *bad, *good;
	} conflicts[] = {
		{ "zoned", "1", "0" },
		{ "shared_tags", "1", "0" },
		{ "cache_size", "8", "0" },
		{ "mbps", "100", "0" },
		{ "link_mbps", "100", "0" },
		{ "hw_queue_depth", "0", "1" },
		{ "hw_queue_depth", "257", "256" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(conflicts); i++) {
		const char *attr = conflicts[i].attr;

		expect(!try_set(attr, conflicts[i].bad) && try_set("power", "1") == -EINVAL &&
		       !try_set(attr, conflicts[i].good) && !try_set("power", "1") &&
		       !try_set("power", "0"),
		       "the disk starts with %s=%s, but not %s", attr, conflicts[i].good,
		       conflicts[i].bad);
	}
}

int main(void)
{
	char path[PATH_MAX], byte;
	int fd;

	ksft_print_header();
	nullb_create(&disk, &(struct nullb_config){ .profile = NULLB_DESKTOP });
	test_while_on();
	if (try_set("power", "0"))
		exit_failed("cannot turn the disk off");

	fd = open(nullb_config_path(&disk, "drive_stats", path, sizeof(path)), O_RDONLY);
	expect(read(fd, &byte, 1) < 0 && errno == ENODEV, "a disk that is off has no counters");
	close(fd);
	expect(try_set("profile", "laptop") == -EINVAL, "an unknown profile is refused");
	expect(!try_set("profile", "server\n"), "a profile may end with a newline");
	test_conflicts();
	expect_finish();
}
