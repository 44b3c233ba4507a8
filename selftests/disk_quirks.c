// SPDX-License-Identifier: GPL-2.0
/* Measured from outside, each quirk of the simulated disk does what its name says. */
#include <errno.h>
#include <limits.h>

#include "lib/rig.h"

#define TURN_MS		6.0
#define NR_PLACES	40
#define NR_ZONES	16

static struct nullb disk;
static int fd = -1;

static void new_disk(const char *quirks)
{
	if (fd >= 0) {
		close(fd);
		nullb_destroy(&disk);
	}
	nullb_create(&disk, &(struct nullb_config){
		.profile = NULLB_SERVER, .write_through = true, .scheduler = "none",
		.quirks = quirks });
	fd = nullb_open(&disk, O_RDWR | O_DIRECT);
}

/* Returns the time at which the sector has passed the head. */
static double passes_ms(uint64_t offset)
{
	timed_write(fd, offset, 512);
	return now_ms();
}

static uint64_t place(int i, int of)
{
	return disk.size / MIB * (2 * i + 1) / 2 / of * MIB;
}

/* The first MiB gets past the cache, and the head on its way. */
static double mb_per_s(uint64_t offset, unsigned int mib)
{
	timed_read(fd, offset, MIB);
	return (double)(mib * MIB) / timed_read(fd, offset + MIB, mib * MIB) / 1e3;
}

static void measure_angles(double angles[NR_PLACES])
{
	for (int i = 0; i < NR_PLACES; i++) {
		double mark = passes_ms(0);

		angles[i] = passes_ms(place(i, NR_PLACES)) - mark;
	}
}

static int places_moved(const double before[NR_PLACES])
{
	double after[NR_PLACES];
	int moved = 0;

	measure_angles(after);
	for (int i = 0; i < NR_PLACES; i++)
		moved += fabs(remainder(after[i] - before[i], TURN_MS)) > TURN_MS / 50;
	return moved;
}

static void test_seed(void)
{
	double angles[NR_PLACES];
	uint64_t size;

	new_disk(NULL);
	size = disk.size;
	new_disk("seed=1");
	measure_angles(angles);
	new_disk("seed=1");
	expect_at_most(places_moved(angles), 2, "the same seed gives the same drive");
	nullb_set_quirks(&disk, "seed=2");
	expect_at_least(places_moved(angles), 0.7 * NR_PLACES, "another seed moves its sectors");
	expect(disk.size == size, "and keeps its size");
}

/* A cylinder of two tracks takes 12.74 ms, at 80 MB/s. */
static void test_skew(void)
{
	new_disk("track_skew_us=3000");
	expect_near(mb_per_s(0, 16), 80 * 12.74 / 15.74, 5, "track skew delays each head switch");
	new_disk("cylinder_skew_us=4000");
	expect_near(mb_per_s(0, 16), 80 * 12.74 / 16.74, 5, "cylinder skew delays each step");
}

/* The rates of even zones are 2.7 MB/s apart. */
static void test_zones(void)
{
	double most = 0, last = INFINITY, rise = 0;
	double even[NR_ZONES];

	new_disk(NULL);
	for (int i = 0; i < NR_ZONES; i++)
		even[i] = mb_per_s(place(i, NR_ZONES), 16);
	nullb_set_quirks(&disk, "uneven_zones=90");
	for (int i = 0; i < NR_ZONES; i++) {
		double rate = mb_per_s(place(i, NR_ZONES), 16);

		most = fmax(most, fabs(rate - even[i]));
		rise = fmax(rise, rate - last);
		last = rate;
	}
	expect_at_least(most, 2, "uneven zones begin elsewhere, or have other rates");
	expect_at_most(rise, 2, "the rate still falls towards the middle");
	expect_near(mb_per_s(disk.size - 17 * MIB, 16), 40, 3, "to that of the data sheet");
}

/* Without a detour, no block in the first tracks is two turns from sector 0. */
static void test_remapping(void)
{
	int slow = 0, slow_again = 0;
	uint64_t remaps;

	new_disk("remap_ppm=50000");
	for (uint64_t at = 4 * KIB; at <= 4000 * KIB; at += 4 * KIB) {
		passes_ms(0);
		if (timed_write(fd, at, 4 * KIB) < 8)
			continue;
		slow++;
		passes_ms(0);
		slow_again += timed_write(fd, at, 4 * KIB) >= 8;
	}
	expect_between(slow, 25, 75, "5%% of blocks are a long seek away");
	expect_near(slow_again, slow, 0, "always the same ones");
	remaps = nullb_counter(&disk, "remaps");
	expect_near((double)remaps, 2 * slow, 0, "and they are counted");
	expect_at_least(timed_read(fd, 4 * KIB, 4000 * KIB), 16 * slow,
			"a long read goes there and back for each");
	expect_near((double)(nullb_counter(&disk, "remaps") - remaps), slow, 0, "once");
}

static double speed_ppm(int turns)
{
	double start = passes_ms(0);

	for (int i = 0; i < turns; i++)
		passes_ms(0);
	return (turns * TURN_MS / (now_ms() - start) - 1) * 1e6;
}

static void test_spindle(void)
{
	new_disk("spindle_ppm=3000");
	expect_between(speed_ppm(300), 2900, 3100, "a spindle runs 0.3%% fast");
	expect_near(mb_per_s(0, 16), 80, 5, "and loses no turn in a long read");
	nullb_set_quirks(&disk, "spindle_ppm=-3000");
	expect_between(speed_ppm(300), -3100, -2900, "then 0.3%% slow");

	/* A sample lasts 1.2 s, in which the speed changes by 48 ppm. */
	nullb_set_quirks(&disk, "drift_period_s=100 drift_ppm=1000");
	for (int quarter = 0; quarter <= 4; quarter++) {
		double wanted = -3000 + 1000 * cos(quarter * M_PI / 2);

		expect_between(speed_ppm(200), wanted - 150, wanted + 150,
			       "drift after %d quarters of its period", quarter);
		sleep_ms(25000 - 200 * TURN_MS);
	}
}

/* Two draws from a range are a third of it apart, on average. */
static void test_noise(void)
{
	double start, off_beat = 0;

	new_disk("noise_us=900");
	start = passes_ms(0);
	for (int i = 0; i < 300; i++)
		off_beat += fabs(timed_write(fd, 0, 512) - TURN_MS) / 300;
	expect_near(off_beat, 0.3, 35, "noise scatters the completions");
	expect_near(now_ms() - start, 300 * TURN_MS, 0.2, "but not the platter");
}

static void test_retries(void)
{
	double plain[NR_PLACES], off_beat = 0;
	int retried = 0;

	new_disk(NULL);
	for (int i = 0; i < NR_PLACES; i++) {
		passes_ms(0);
		plain[i] = timed_read(fd, place(i, NR_PLACES), 4 * KIB);
	}
	nullb_set_quirks(&disk, "retry_ppm=250000");
	for (int i = 0; i < 10 * NR_PLACES; i++) {
		double lost;

		passes_ms(0);
		lost = timed_read(fd, place(i % NR_PLACES, NR_PLACES), 4 * KIB);
		lost -= plain[i % NR_PLACES];
		retried += lost > TURN_MS / 2;
		off_beat += fabs(remainder(lost, TURN_MS)) / 10 / NR_PLACES;
	}
	expect_near(retried, 100, 40, "a quarter of reads are retried");
	expect_near((double)nullb_counter(&disk, "retries"), retried, 25, "and counted");
	expect_at_most(off_beat, 0.2, "they lose whole turns");
}

static void test_stall(void)
{
	new_disk(NULL);
	timed_read(fd, 0, 4 * KIB);
	nullb_set_quirks(&disk, "stall_ms=20000");
	expect_near(timed_read(fd, 0, 4 * KIB), 20000, 1, "a stall holds up even a cached read");
	expect_at_most(timed_read(fd, GIB, 4 * KIB), 20, "once");
}

static int try_set(const char *name, const char *value)
{
	char path[PATH_MAX];

	return attr_try_write(nullb_config_path(&disk, name, path, sizeof(path)), value);
}

static void test_refusals(void)
{
	static const char * const bad[][2] = {
		{ "seed", "-1" }, { "track_skew_us", "5001" }, { "cylinder_skew_us", "5001" },
		{ "uneven_zones", "91" }, { "remap_ppm", "100001" }, { "spindle_ppm", "-50001" },
		{ "drift_ppm", "10001" }, { "drift_period_s", "0" }, { "noise_us", "1ms" },
		{ "retry_ppm", "1000001" }, { "stall_ms", "25001" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		expect(try_set(bad[i][0], bad[i][1]) == -EINVAL, "%s=%s is refused", bad[i][0],
		       bad[i][1]);
	expect(!try_set("power", "0") && try_set("stall_ms", "1") == -ENODEV,
	       "a disk that is off cannot stall");
}

static void change_quirks(void *arg)
{
	static const char * const changes[] = {
		"seed=7 remap_ppm=100000", "spindle_ppm=50000 drift_period_s=1 drift_ppm=10000",
		"uneven_zones=90 stall_ms=50", "spindle_ppm=-50000 cylinder_skew_us=5000",
		(NULLB_ALL_QUIRKS),
	};

	(void)arg;
	for (size_t i = 0; i < 4 * ARRAY_SIZE(changes); i++) {
		sleep_ms(250);
		nullb_set_quirks(&disk, changes[i % ARRAY_SIZE(changes)]);
	}
}

static void test_changes_under_load(void)
{
	struct load_job jobs[] = { seeky_readers(8), greedy_readers(2) };

	nullb_create(&disk, &(struct nullb_config){
		.profile = NULLB_SERVER, .queue_depth = 31, .scheduler = "none" });
	run_beside(&disk, jobs, ARRAY_SIZE(jobs), change_quirks, NULL);
	expect_at_least((double)nullb_counter(&disk, "commands"), 100,
			"a busy disk goes on while its quirks change");
}

int main(void)
{
	ksft_print_header();
	test_seed();
	test_skew();
	test_zones();
	test_remapping();
	test_spindle();
	test_noise();
	test_retries();
	test_stall();
	close(fd);
	test_refusals();
	test_changes_under_load();
	expect_finish();
}
