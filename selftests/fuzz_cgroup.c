// SPDX-License-Identifier: GPL-2.0
/* Random lines for io.bw, in cgroups that come and go. No subtree exceeds what it was given. */
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>

#include "lib/cgroup.h"
#include "lib/family.h"
#include "lib/fuzz.h"
#include "lib/reservations.h"
#include "lib/rig.h"

#define GIVEN_RATE		(3 * MIB + 1)
#define GIVEN_DEADLINE_MS	100
/* A delegate may make a line for each MiB/s. */
#define GIVEN_LINES		3

/* Children before their parents, which is the order to remove them in */
static const char * const below[] = { "a/x", "a/y", "a", "b", "c", "d" };

static struct cgroup given, outside;
static struct nullb disk;
static uid_t user;

static struct cgroup group_below(const char *name)
{
	struct cgroup group;

	snprintf(group.path, sizeof(group.path), "%.96s/%s", given.path, name);
	return group;
}

static const char *line_file(const struct cgroup *group)
{
	static char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/io.bw", group->path);
	return path;
}

/* 0 if the group has no line, or is not there */
static uint64_t line_field(const char *name, const char *key)
{
	struct cgroup group = group_below(name);
	char line[FUZZ_MAX_BYTES];

	return fuzz_read(line_file(&group), line) > 0 ? attr_field(line, key) : 0;
}

static void check_lines(void)
{
	uint64_t rates[ARRAY_SIZE(below)];
	unsigned int lines = 0;

	for (size_t i = 0; i < ARRAY_SIZE(below); i++) {
		rates[i] = line_field(below[i], "rate");
		lines += !!rates[i];
		if (rates[i])
			fuzz_check(line_field(below[i], "deadline") >= GIVEN_DEADLINE_MS * 1000,
				   "%s has a nearer deadline than was given", below[i]);
	}
	fuzz_check(rates[0] + rates[1] <= rates[2] &&
		   rates[2] + rates[3] + rates[4] + rates[5] <= GIVEN_RATE,
		   "children have more than their parent");
	fuzz_check(!getuid() || lines <= GIVEN_LINES, "a delegate has made %u lines", lines);
}

/* No other disk's number may turn up: this test touches none but its own. */
static size_t random_line(char *line)
{
	static const char * const devices[] = {
		"", "0:0", "1", ":", "4095:1048575", "4294967296:0", "-1:-1", "default",
	};
	static const char * const keys[] = {
		"rate=100000", "rate=100000 deadline=200000", "deadline=200000 rate=100000",
		"deadline=200000", "rate=max", "rate=0 deadline=max", "rate=100000 rate=100000",
	};
	int length = sprintf(line, "%s ", dice_one_in(8) ? dice_pick(devices) :
							    device_number(disk.path));

	return length + fuzz_text(line + length, dice_pick(keys));
}

static void write_line(const struct cgroup *group, bool permitted)
{
	char before[FUZZ_MAX_BYTES], line[2 * FUZZ_MAX_BYTES], after[FUZZ_MAX_BYTES];
	int err;

	fuzz_read(line_file(group), before);
	err = fuzz_outcome(fuzz_write(line_file(group), line, random_line(line)));
	fuzz_read(line_file(group), after);
	fuzz_check_error(err, (const int []){
		EINVAL, ENODEV, EPERM, EDQUOT, EBUSY, E2BIG, EACCES, ENOENT, 0 });
	if (err || !permitted)
		fuzz_check(!strcmp(before, after), "%s has become %s", group->path, after);
	else
		check_lines();
}

static void change_tree(void)
{
	const char *name = dice_pick(below);
	struct cgroup group = group_below(name);

	if (dice_one_in(16))
		rmdir(group.path);
	else if (!mkdir(group.path, 0755) && !strcmp(name, "a"))
		cgroup_set(&group, "cgroup.subtree_control", NULL, "+io");

	if (getuid() && dice_one_in(8))
		write_line(dice_one_in(2) ? &given : &outside, false);
	else
		write_line(&group, true);
}

static uint64_t rate_in_force(void)
{
	uint64_t sum = cgroup_reserved(&given, "rate") + cgroup_reserved(&outside, "rate");

	for (size_t i = 0; i < ARRAY_SIZE(below); i++) {
		struct cgroup group = group_below(below[i]);

		if (!access(group.path, F_OK))
			sum += cgroup_reserved(&group, "rate");
	}
	return sum;
}

static void fuzz(const char *name, uid_t uid, unsigned int calls)
{
	expect_fuzz(&(struct fuzzer){
		.name = name, .uid = uid, .calls = calls, .call = change_tree,
		.promise = "a refused line changes nothing, and no line exceeds its parent's",
	});
	expect_at_most(rate_in_force(), GIVEN_RATE, "%s: no more is in force than was given", name);
	for (size_t i = 0; i < ARRAY_SIZE(below); i++)
		rmdir(group_below(below[i]).path);
	/* Any write finishes the removals that are under way. */
	cgroup_reserve(&given, disk.path, GIVEN_RATE, GIVEN_DEADLINE_MS);
	expect(cgroup_reserved(&given, "rate") == GIVEN_RATE, "%s: all of it comes back", name);
}

int main(void)
{
	ksft_print_header();
	fuzz_start();
	user = unused_uid();
	cfq_disk(&disk, NULLB_INSTANT, 1);
	cgroup_create(&given, NULL);
	cgroup_create(&outside, NULL);
	cgroup_set(&given, "cgroup.subtree_control", NULL, "+io");
	cgroup_reserve(&given, disk.path, GIVEN_RATE, GIVEN_DEADLINE_MS);
	cgroup_delegate(&given, user);
	/* A careless administrator has handed over the file of a child of the root. */
	if (chown(line_file(&outside), user, -1))
		exit_failed("cannot hand over %s: %m", outside.path);

	fuzz("root", 0, 600);
	/* Each change that a delegate makes takes a second. */
	fuzz("a delegate", user, 200);
	expect_finish();
}
