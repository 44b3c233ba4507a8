// SPDX-License-Identifier: GPL-2.0
/* Measured from outside, both simulated disks match their data sheets. */
#include "lib/rig.h"

#define NR_ZONES	16
#define LEAD_IN		(2 * MIB)
/* To decode a command, transfer a few sectors, and wake the caller. */
#define OVERHEAD_MS	0.2

static const struct sheet {
	enum nullb_profile profile;
	double gb, rpm, track_seek_ms, average_seek_ms, outer_mb_s, inner_mb_s, iops;
} sheets[] = {
	{ NULLB_DESKTOP, 500, 7200, 0.8, 8.5, 105, 52, 78 },
	{ NULLB_SERVER, 73, 10000, 0.4, 4.9, 80, 40, 128 },
};

static double turn_ms(const struct sheet *sheet)
{
	return 60000 / sheet->rpm;
}

static double sustained_mb_s(int fd, uint64_t offset, uint64_t length)
{
	double start;

	/* The clock starts on a read from the platter, past whatever the cache held. */
	timed_read(fd, offset, LEAD_IN);
	start = now_ms();
	for (uint64_t done = 0; done < length; done += MIB)
		timed_read(fd, offset + LEAD_IN + done, MIB);
	return (double)length / (now_ms() - start) / 1e3;
}

/* Zones differ by 3% or more, and a sample of 16 MiB is good to 0.5%. */
static void test_zones(const struct sheet *sheet, const struct nullb *disk, int fd)
{
	const char *name = nullb_profile_name(sheet->profile);
	double outer = sustained_mb_s(fd, 0, 32 * MIB), last = outer;
	int zones = 1;

	expect_near(outer, sheet->outer_mb_s, 1, "%s: outer rate, so skew loses no turn", name);
	expect_near(sustained_mb_s(fd, disk->size - LEAD_IN - 32 * MIB, 32 * MIB),
		    sheet->inner_mb_s, 1, "%s: inner rate", name);

	for (int i = 1; i < 2 * NR_ZONES; i++) {
		double rate = sustained_mb_s(fd, disk->size / MIB * i / 2 / NR_ZONES * MIB,
					     16 * MIB);

		zones += rate < 0.98 * last;
		last = rate;
	}
	expect_near(zones, NR_ZONES, 0, "%s: zones", name);
}

/* Whenever it is sent, a write to one sector completes as that sector passes. */
static void test_rotation(const struct sheet *sheet, int fd)
{
	const char *name = nullb_profile_name(sheet->profile);
	double start, off_beat = 0;

	timed_write(fd, 0, 512);
	start = now_ms();
	for (int i = 0; i < 100; i++)
		timed_write(fd, 0, 512);
	expect_near(100 * 60000 / (now_ms() - start), sheet->rpm, 0.1, "%s: rpm", name);

	for (int i = 0; i < 50; i++) {
		sleep_ms(0.7 * i);
		timed_write(fd, 0, 512);
		off_beat += fabs(remainder(now_ms() - start, turn_ms(sheet))) / 50;
	}
	expect_at_most(off_beat, 0.2, "%s: the platter follows the clock", name);
}

/* Of the sectors on two tracks, one comes by just as the head arrives. */
static double quickest_ms(int fd, uint64_t offset)
{
	double best = INFINITY;

	for (uint64_t at = offset; at < offset + 2 * MIB; at += 6 * KIB) {
		timed_write(fd, 0, 512);
		best = fmin(best, timed_write(fd, at, 512));
	}
	return best;
}

static uint64_t second_cylinder(const struct nullb *disk, int fd)
{
	uint64_t offset = 0, seeks;

	timed_write(fd, 0, 512);
	seeks = nullb_counter(disk, "seeks");
	while (nullb_counter(disk, "seeks") == seeks) {
		offset += 64 * KIB;
		timed_write(fd, offset, 512);
	}
	return offset;
}

static void test_seek_curve(const struct sheet *sheet, const struct nullb *disk, int fd)
{
	const char *name = nullb_profile_name(sheet->profile);
	double track = quickest_ms(fd, second_cylinder(disk, fd));
	double near = quickest_ms(fd, disk->size / MIB / 100 * MIB) - track;
	double far = quickest_ms(fd, disk->size / MIB / 25 * MIB) - track;

	expect_between(track, sheet->track_seek_ms, sheet->track_seek_ms + OVERHEAD_MS,
		       "%s: track-to-track seek", name);
	expect_near(far / near, 2, 10, "%s: a short seek grows as the root of distance", name);
}

static void test_random(const struct sheet *sheet, const struct nullb *disk)
{
	const char *name = nullb_profile_name(sheet->profile);
	struct load_job job = seeky_readers(1);

	run_jobs(disk, &job, 1, 0, 30);
	expect_near(1000 / mean_ms(&job), sheet->iops, 3, "%s: IOPS of one random reader", name);
	expect_near(mean_ms(&job) - turn_ms(sheet) / 2 - OVERHEAD_MS, sheet->average_seek_ms, 5,
		    "%s: average seek", name);
}

int main(void)
{
	ksft_print_header();
	for (const struct sheet *sheet = sheets; sheet < sheets + ARRAY_SIZE(sheets); sheet++) {
		const char *name = nullb_profile_name(sheet->profile);
		struct nullb disk;
		int fd;

		nullb_create(&disk, &(struct nullb_config){
			.profile = sheet->profile, .write_through = true, .scheduler = "none" });
		fd = nullb_open(&disk, O_RDWR | O_DIRECT);
		expect_near((double)disk.size / 1e9, sheet->gb, 1, "%s: size", name);
		expect(nullb_get_u64(&disk, "rotational") == 1, "%s: says that it rotates", name);
		test_zones(sheet, &disk, fd);
		test_rotation(sheet, fd);
		test_seek_curve(sheet, &disk, fd);
		test_random(sheet, &disk);
		close(fd);
		nullb_destroy(&disk);
	}
	expect_finish();
}
