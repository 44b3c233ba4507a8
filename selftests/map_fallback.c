// SPDX-License-Identifier: GPL-2.0
/* Where the latency map is wrong it gives way to sector order, and it recovers by itself. */
#include "lib/map.h"

static struct nullb disk;

static void test_changes(void)
{
	double by_sector;

	map_disk(&disk, 1, NULL);
	by_sector = map_read_by_sector(&disk, 32, 10);
	map_read(&disk, 32, 30);

	nullb_set_quirks(&disk, "stall_ms=4000");
	map_read(&disk, 32, 6);
	expect(map_is(&disk, "ordering") && !map_stat(&disk, "relearns"), "a stall does no harm");
	expect_at_least((double)map_stat(&disk, "hit_percent"), 75, "predictions are right again");

	nullb_set_quirks(&disk, "spindle_ppm=3000");
	map_read(&disk, 32, 10);
	expect(map_is(&disk, "ordering"), "nor does a jump in the spindle's speed");
	expect_near((double)map_stat(&disk, "turn_ns"), 5982000, 0.1, "which is followed");

	nullb_set_quirks(&disk, "seed=7");
	map_read(&disk, 32, 1);
	expect(map_is(&disk, "unreliable"), "another drive is noticed");
	map_read(&disk, 32, 35);
	expect(map_is(&disk, "ordering"), "and learned");
	expect_at_least(map_read(&disk, 32, 10) / by_sector, 1.1, "to good effect");
	nullb_destroy(&disk);
}

static void test_unpredictable(void)
{
	double by_sector;

	map_disk(&disk, 1, "noise_us=6000");
	by_sector = map_read_by_sector(&disk, 32, 15);
	expect_near(map_read(&disk, 32, 15), by_sector, 10, "random times leave sector order");
	expect(map_is(&disk, "unreliable"), "and are reported");
	nullb_destroy(&disk);
}

static void test_new_places(void)
{
	struct load_job anywhere = seeky_readers(32);

	map_disk(&disk, 1, NULL);
	nullb_set_u64(&disk, "iosched/map_max_kb", 16);
	map_read(&disk, 32, 25);
	expect(map_is(&disk, "ordering"), "a small map will do for few places");
	map_iops(&disk, &anywhere, 1, 15);
	expect(map_is(&disk, "learning"), "reads of new places go by sector");
	expect(map_stat(&disk, "bytes") == 16 * KIB, "and fill the map to its cap");

	nullb_set_u64(&disk, "iosched/map_max_kb", 0);
	expect(map_is(&disk, "off") && !map_stat(&disk, "bytes"), "a cap of 0 frees it");
	nullb_destroy(&disk);
}

int main(void)
{
	ksft_print_header();
	test_changes();
	test_unpredictable();
	test_new_places();

	cfq_disk(&disk, NULLB_SSD, 31);
	map_read(&disk, 1, 1);
	expect(map_is(&disk, "off") && !map_stat(&disk, "samples"), "solid state has no map");
	expect_finish();
}
