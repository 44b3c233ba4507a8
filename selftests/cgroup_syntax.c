// SPDX-License-Identifier: GPL-2.0
/* What io.bw accepts and shows. A malformed line gets EINVAL and changes nothing. */
#include "lib/cgroup.h"
#include "lib/rig.h"

#define LINE	"rate=3145728 deadline=200000"

static const struct {
	const char *written, *shown;
} steps[] = {
	{ "rate=1000000",			"rate=1000000 deadline=500000" },
	{ "deadline=50000",			"rate=1000000 deadline=50000" },
	{ "rate=2000000\n",			"rate=2000000 deadline=50000" },
	{ "deadline=max",			"rate=2000000 deadline=500000" },
	{ " deadline=1000\t rate=4096 \r\n",	"rate=4096 deadline=1000" },
	{ "rate=1099511627776 deadline=60000000", "rate=1099511627776 deadline=60000000" },
	{ "rate=max",				"" },
	{ "rate=max",				"" },
	{ "rate=010000",			"rate=10000 deadline=500000" },
	{ "rate=0",				"" },
	{ LINE,					LINE },
};

static const char * const bad_keys[] = {
	"", "rate", "rate=", "=", "=8192", "8192", "max", "rate = 8192", "rate==8192", "RATE=8192",
	"rate=3M", "rate=8192.5", "rate=-8192", "rate=+8192", "rate=0x2000", "rate=8192x",
	"rate=4095", "rate=1099511627777", "rate=18446744073709559808", "rate=maximum",
	"deadline=999", "deadline=60000001", "deadline=200ms", "deadline=18446744073709552616",
	"rate=8192 rate=16384", "rate=8192,deadline=1000", "rate=8192 deadline=1",
	"rate=8192 rbps=8192", "rate=8192 junk", "rate=8192\n8:0 rate=8192",
};

static const char * const bad_lines[] = {
	"\n", LINE, "sda " LINE, "/dev/sda " LINE, "8 " LINE, "8: " LINE, ":0 " LINE, "8:0:0 " LINE,
	"-8:0 " LINE, "4096:0 " LINE, "8:1048576 " LINE, "4294967304:0 " LINE, "default " LINE,
};

static struct nullb disk, other;
static struct cgroup group;

static bool shows(const struct nullb *which, const char *keys)
{
	return !strcmp(cgroup_get(&group, "io.bw", which->path), keys);
}

static bool refused(const char *device, const char *text, int error)
{
	uint64_t id = cgroup_reserved(&group, "id");
	int err = cgroup_try_set(&group, "io.bw", device, text);

	if (err != -error)
		ksft_print_msg("\"%s\": %s\n", text, strerror(-err));
	return err == -error && shows(&disk, LINE) && cgroup_reserved(&group, "id") == id;
}

int main(void)
{
	bool all = true;
	uint64_t id;

	ksft_print_header();
	cfq_disk(&disk, NULLB_INSTANT, 1);
	cfq_disk(&other, NULLB_INSTANT, 1);
	cgroup_create(&group, NULL);
	expect(shows(&disk, "") && access("/sys/fs/cgroup/io.bw", F_OK),
	       "a new group has no line, and the root no file");

	for (size_t i = 0; i < ARRAY_SIZE(steps); i++) {
		cgroup_set(&group, "io.bw", disk.path, steps[i].written);
		expect(shows(&disk, steps[i].shown), "write %zu leaves \"%s\"", i, steps[i].shown);
	}
	expect(cgroup_reserved(&group, "rate") == 3 * MIB && !cgroup_reserved(&group, "pid") &&
	       cgroup_reserved(&group, "deadline_ns") == 200 * LOAD_MS,
	       "the line is one reservation, in bytes a second and microseconds");

	for (size_t i = 0; i < ARRAY_SIZE(bad_keys); i++)
		all &= refused(disk.path, bad_keys[i], EINVAL);
	expect(all, "malformed keys get EINVAL and change nothing");
	all = true;
	for (size_t i = 0; i < ARRAY_SIZE(bad_lines); i++)
		all &= refused(NULL, bad_lines[i], EINVAL);
	expect(all, "so does a malformed device");
	expect(refused(other.path, "deadline=200000", EINVAL), "so does a deadline with no rate");
	expect(refused(NULL, "4095:1048575 " LINE, ENODEV), "an absent device gets ENODEV");

	id = cgroup_reserved(&group, "id");
	cgroup_set(&group, "io.bw", disk.path, LINE);
	expect(cgroup_reserved(&group, "id") == id, "the same line again keeps the reservation");

	cgroup_set(&group, "io.bw", other.path, "rate=8192");
	expect(shows(&disk, LINE) && shows(&other, "rate=8192 deadline=500000"),
	       "each device has its own line");
	expect_finish();
}
