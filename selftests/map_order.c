// SPDX-License-Identifier: GPL-2.0
/* The latency map learns from ordinary reads, serves more of them, and starves none. */
#include "lib/map.h"

static struct nullb disk;

static void test_gain(void)
{
	double by_sector = map_read_by_sector(&disk, 32, 8);

	expect(map_is(&disk, "learning"), "it starts with nothing");
	map_read(&disk, 32, 35);
	expect(map_is(&disk, "ordering"), "it comes to be trusted");
	expect_near((double)map_stat(&disk, "turn_ns"), 6018000, 0.1, "it finds a slow turn");
	expect_near((double)map_stat(&disk, "places"), MAP_PLACES, 2, "and the places");
	expect_at_most((double)map_stat(&disk, "error_ns"), 1.2e6, "its error is small");
	expect_at_least(map_read(&disk, 32, 8) / by_sector, 1.15, "more is read than by sector");
}

/* Shortest access time alone would never leave the crowd. */
static void test_far_reader(void)
{
	struct load_job jobs[] = { place_readers(32), place_readers(1) };

	jobs[0].length = 2 * LOAD_GIB;
	jobs[1].start = disk.size - 2 * LOAD_GIB;
	map_iops(&disk, jobs, 2, 8);
	nullb_set_u64(&disk, "iosched/fifo_expire_sync", 150);
	map_iops(&disk, jobs, 2, 5);
	expect(map_is(&disk, "ordering"), "a crowd at one end is ordered by the map");
	expect_between(worst_ms(&jobs[1]), 150, 500, "the freeze serves a reader at the other");
}

static void test_drive_queue(void)
{
	struct load_job jobs[] = { place_readers(32), stream(MIB, MIB, 100) };
	double by_map, by_drive;

	map_disk(&disk, 31, NULL);
	by_drive = map_read_by_sector(&disk, 32, 5);
	map_read(&disk, 32, 25);
	expect_at_least(map_read(&disk, 32, 5) / by_drive, 0.9, "the drive orders a deep queue");

	/* A reservation keeps that queue short. */
	map_iops(&disk, jobs, 2, 10);
	by_map = map_iops(&disk, jobs, 2, 10);
	expect(all_on_time(&jobs[1], 1), "a stream beside the readers is on time");
	nullb_set_u64(&disk, "iosched/map_max_kb", 0);
	expect_at_least(by_map / map_iops(&disk, jobs, 2, 10), 1.05, "the map orders their reads");
}

int main(void)
{
	ksft_print_header();
	map_disk(&disk, 1, NULLB_ALL_QUIRKS);
	test_gain();
	test_far_reader();
	nullb_destroy(&disk);
	test_drive_queue();
	expect_finish();
}
