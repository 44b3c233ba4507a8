// SPDX-License-Identifier: GPL-2.0
/* Random reads and writes of every file that cfq has in sysfs and procfs, on a busy disk. */
#include <errno.h>
#include <glob.h>
#include <string.h>
#include <sys/stat.h>

#include "lib/family.h"
#include "lib/fuzz.h"
#include "lib/reservations.h"
#include "lib/rig.h"

/* The second word of map_model, and its value at 7,200 rpm */
#define MODEL_TURN_NS	1
#define TURN_NS		8333333

static struct nullb disk;
static glob_t files;
static int disk_fd;

static bool is_named(const char *path, const char *name)
{
	return !strcmp(strrchr(path, '/') + 1, name);
}

/* These tell who does I/O, or where on the disk. */
static bool is_private(const char *path)
{
	return is_named(path, "map_places") || is_named(path, "map_model") ||
	       !strcmp(path, RESERVATIONS_FILE);
}

static bool is_writable(const char *path)
{
	struct stat st;

	return !stat(path, &st) && (st.st_mode & 0200);
}

static void read_somewhere(const char *path)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	char data[FUZZ_MAX_BYTES];
	size_t size = dice_scale(0, sizeof(data));

	if (fd < 0) {
		fuzz_check(errno == EACCES && getuid() && is_private(path), "%s: %m", path);
		return;
	}
	fuzz_check(!getuid() || !is_private(path), "a user has opened %s", path);
	fuzz_check(pread(fd, fuzz_pointer(data, size), size, (off_t)fuzz_number(0, 65536)) <=
		   (ssize_t)size, "%s gave more than was asked for", path);
	close(fd);
}

static void write_setting(const char *path)
{
	char before[FUZZ_MAX_BYTES], text[FUZZ_MAX_BYTES], after[FUZZ_MAX_BYTES];
	ssize_t length;
	int err;

	fuzz_read(path, before);
	length = fuzz_text(text, is_named(path, "bw_elevator") && dice_one_in(2) ? "ssf" : before);
	err = fuzz_outcome(fuzz_write(path, text, length));
	length = fuzz_read(path, after);
	fuzz_check_error(err, (const int []){ EINVAL, ERANGE, EACCES, EIO, 0 });
	if (!is_writable(path))
		return;
	if (err)
		fuzz_check(!strcmp(before, after), "a refused write has changed %s", path);
	else
		fuzz_check(!fuzz_write(path, after, length), "%s refuses its own %s", path, after);
}

static void write_map(const char *path)
{
	union {
		char bytes[FUZZ_MAX_BYTES];
		uint32_t model[2];
		uint64_t places[FUZZ_MAX_BYTES / sizeof(uint64_t)];
	} data;
	ssize_t size;

	if (is_named(path, "map_model")) {
		size = fuzz_read(path, data.bytes);
		data.model[MODEL_TURN_NS] = fuzz_number(TURN_NS / 3, 3 * TURN_NS);
	} else {
		size = dice_scale(1, ARRAY_SIZE(data.places)) * sizeof(uint64_t);
		for (size_t i = 0; i < size / sizeof(uint64_t); i++)
			data.places[i] = dice_scale(1, disk.size / 512) << 16 | dice_below(1 << 16);
	}
	size = size < 0 ? 1 : size - dice_one_in(8);
	if (dice_one_in(2))
		fuzz_garble(data.bytes, size);
	fuzz_check_error(fuzz_outcome(fuzz_write(path, fuzz_pointer(data.bytes, size), size)),
			 (const int []){ EINVAL, EOPNOTSUPP, EFAULT, EACCES, 0 });
}

static void use_any_file(void)
{
	const char *path = files.gl_pathv[dice_below(files.gl_pathc)];

	read_somewhere(path);
	if (is_named(path, "map_model") || is_named(path, "map_places"))
		write_map(path);
	else
		write_setting(path);
	if (dice_one_in(16))
		timed_read(disk_fd, dice_below(64) * GIB, 4 * KIB << dice_below(6));
}

static void use_as_user(void)
{
	const char *path = files.gl_pathv[dice_below(files.gl_pathc)];
	char text[FUZZ_MAX_BYTES];

	read_somewhere(path);
	fuzz_outcome(fuzz_write(path, text, fuzz_text(text, "100")));
}

/* So that these reads keep going, whatever the settings let the others do */
static void read_first(void)
{
	if (ioprio_set(IOPRIO_WHO_PROCESS, 0, IOPRIO(IOPRIO_CLASS_RT, 0)))
		exit_failed("cannot set a priority: %m");
}

static void fuzz(void *unused __attribute__((unused)))
{
	expect_fuzz(&(struct fuzzer){
		.name = "root", .calls = 2000, .prepare = read_first, .call = use_any_file,
		.promise = "a write is refused and changes nothing, or leaves a valid value",
	});
	expect_fuzz(&(struct fuzzer){
		.name = "a user", .uid = unused_uid(), .calls = 300, .call = use_as_user,
		.always_refused = true,
		.promise = "cannot open what tells of others' I/O",
	});
	/* Hurries the jobs that the settings would hold for a minute. */
	nullb_set_scheduler(&disk, "none");
}

int main(void)
{
	struct load_job jobs[] = { seeky_readers(2), stream(256 * KIB, 32 * KIB, 200) };
	char pattern[128];

	ksft_print_header();
	fuzz_start();
	cfq_disk(&disk, NULLB_DESKTOP, 4);
	disk_fd = nullb_open(&disk, O_RDONLY | O_DIRECT);
	snprintf(pattern, sizeof(pattern), "{/sys/block/%s/queue/iosched/*,%s}", disk.name,
		 RESERVATIONS_FILE);
	if (glob(pattern, GLOB_BRACE, NULL, &files))
		exit_failed("cannot list %s", pattern);
	jobs[0].think_ns = 50 * LOAD_MS;
	run_beside(&disk, jobs, ARRAY_SIZE(jobs), fuzz, NULL);
	expect_finish();
}
