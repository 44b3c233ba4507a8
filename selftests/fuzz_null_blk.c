// SPDX-License-Identifier: GPL-2.0
/* Random settings of the simulated disk, while it is off and while it runs. It keeps its data. */
#include <errno.h>
#include <limits.h>
#include <linux/fs.h>
#include <string.h>
#include <sys/ioctl.h>

#include "lib/family.h"
#include "lib/fuzz.h"
#include "lib/rig.h"

#define BLOCK	4096

static const struct setting {
	const char *name;
	const char *example;
} settings[] = {
	{ "rotational", "1" }, { "rotational", "0" }, { "write_cache", "1" },
	{ "profile", "desktop" }, { "profile", "server" }, { "link_mbps", "0" },
	{ "drive_stats", "0" }, { "seed", "1000000" },
	{ "track_skew_us", "400" }, { "cylinder_skew_us", "400" }, { "uneven_zones", "10" },
	{ "remap_ppm", "10000" }, { "spindle_ppm", "4000" }, { "spindle_ppm", "-4000" },
	{ "drift_ppm", "1000" }, { "drift_period_s", "6000" }, { "noise_us", "1000" },
	{ "retry_ppm", "100000" }, { "stall_ms", "2" },
};

static struct nullb disk;

static void write_any(void)
{
	char path[PATH_MAX], before[FUZZ_MAX_BYTES], text[FUZZ_MAX_BYTES], after[FUZZ_MAX_BYTES];
	const struct setting *setting = &dice_pick(settings);
	int err;

	nullb_config_path(&disk, setting->name, path, sizeof(path));
	fuzz_read(path, before);
	err = fuzz_outcome(fuzz_write(path, text, fuzz_text(text, setting->example)));
	fuzz_read(path, after);
	fuzz_check_error(err, (const int []){ EINVAL, ERANGE, EBUSY, ENODEV, EACCES, EFAULT, 0 });
	if (err && strcmp(setting->name, "drive_stats") != 0)
		fuzz_check(!strcmp(before, after), "a refused write has changed %s", setting->name);
}

static int set(const char *name, const char *value)
{
	char path[PATH_MAX];

	return attr_try_write(nullb_config_path(&disk, name, path, sizeof(path)), value);
}

/* Near either end of the disk, or anywhere */
static void check_a_block(int fd)
{
	static uint64_t wrote[BLOCK / 8] __attribute__((aligned(BLOCK)));
	static uint64_t got[BLOCK / 8] __attribute__((aligned(BLOCK)));
	uint64_t last = lseek(fd, 0, SEEK_END) / BLOCK - 1, block = dice_scale(0, last);
	off_t offset = (off_t)(dice_one_in(2) ? block : last - block) * BLOCK;

	wrote[0] = dice_u64();
	fuzz_check(pwrite(fd, wrote, BLOCK, offset) == BLOCK && !fsync(fd) &&
		   pread(fd, got, BLOCK, offset) == BLOCK && !memcmp(wrote, got, BLOCK),
		   "block %ju does not read back: %m", (uintmax_t)offset / BLOCK);
	fuzz_check(!ioctl(fd, BLKDISCARD, (uint64_t []){ offset, BLOCK }), "cannot discard: %m");
}

static void run_a_disk(void)
{
	int err, fd;

	set("power", "0");
	for (int i = 0; i < 30; i++)
		write_any();
	err = -set("power", "1");
	if (err) {
		fuzz_check(err == EINVAL, "the disk does not start: %s", strerror(err));
		set("link_mbps", "0");
		return;
	}
	/* Longer than any stall */
	nullb_set(&disk, "io_timeout", "60000");
	fd = nullb_open(&disk, O_RDWR | O_DIRECT);
	for (int i = 0; i < 30; i++) {
		write_any();
		if (i % 6 == 0)
			check_a_block(fd);
	}
	close(fd);
}

int main(void)
{
	ksft_print_header();
	fuzz_start();
	nullb_create(&disk, &(struct nullb_config){ .queue_depth = 4, .stored = true });
	expect_fuzz(&(struct fuzzer){
		.name = "a user", .uid = unused_uid(), .calls = 200, .call = write_any,
		.always_refused = true,
		.promise = "changes nothing",
	});
	expect_fuzz(&(struct fuzzer){
		.name = "root", .calls = 12, .call = run_a_disk,
		.promise = "a refusal changes nothing, and any disk that starts keeps its data",
	});
	expect_finish();
}
