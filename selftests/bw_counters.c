// SPDX-License-Identifier: GPL-2.0
/* Bytes, calls, misses and worst lateness are counted for each disk and each reservation. */
#include <errno.h>
#include <string.h>

#include "lib/rig.h"

#define RESERVATIONS	"/proc/cfq_reservations"
#define NR_CALLS	10
#define SIZE		MIB

static struct nullb disk, other;

/* This process's line for a disk, or NULL. */
static const char *own_line(const char *disk_name)
{
	static char text[64 * KIB];
	char key[64];

	snprintf(key, sizeof(key), " pid=%d disk=%s ", getpid(), disk_name);
	attr_read(RESERVATIONS, text, sizeof(text));
	for (char *rest = text, *line; (line = strsep(&rest, "\n"));)
		if (strstr(line, key))
			return line;
	return NULL;
}

static bool has_counts(const char *line, uint64_t calls, uint64_t misses)
{
	if (!line)
		return false;
	ksft_print_msg("%s\n", line);
	return attr_field(line, "bytes") == calls * SIZE && attr_field(line, "calls") == calls &&
	       attr_field(line, "misses") == misses &&
	       !attr_field(line, "worst_late_ns") == !misses;
}

static bool disk_has_counts(const struct nullb *which, uint64_t calls, uint64_t misses)
{
	char line[256];

	return has_counts(nullb_get(which, "iosched/bw_stats", line, sizeof(line)), calls, misses);
}

/* Returns the slowest call's time. */
static double make_calls(const struct nullb *which, int nr_calls)
{
	int fd = nullb_open(which, O_RDONLY | O_DIRECT);
	double worst = 0;

	for (int i = 0; i < nr_calls; i++) {
		worst = fmax(worst, timed_read(fd, i * (7 * GIB), SIZE));
		sleep_ms(200);
	}
	close(fd);
	return worst;
}

static void test_on_time(void)
{
	const char *line;

	reserve(8 * MIB, 500);
	line = own_line("-");
	expect(has_counts(line, 0, 0) && attr_field(line, "rate") == 8 * MIB &&
	       attr_field(line, "deadline_ns") == 500 * LOAD_MS, "an unused reservation is listed");

	make_calls(&disk, NR_CALLS);
	make_calls(&other, 3);
	expect(disk_has_counts(&disk, NR_CALLS, 0), "the disk counts calls, not their requests");
	expect(has_counts(own_line(disk.name), NR_CALLS, 0), "so does the reservation");
	expect(has_counts(own_line(other.name), 3, 0) && disk_has_counts(&other, 3, 0),
	       "another disk has its own counts");
}

/* No call of this size can finish in 2 ms. */
static void test_misses(void)
{
	double worst;

	reserve(8 * MIB, 2);
	worst = make_calls(&disk, NR_CALLS);
	expect(has_counts(own_line(disk.name), NR_CALLS, NR_CALLS), "each late call is one miss");
	expect(disk_has_counts(&disk, 2ULL * NR_CALLS, NR_CALLS), "the disk adds reservations up");
	expect_near((double)bw_stat(&disk, "worst_late_ns") / 1e6, worst - 2, 5,
		    "the worst lateness is what the caller saw");
}

int main(void)
{
	ksft_print_header();
	cfq_disk(&disk, NULLB_DESKTOP, 1);
	cfq_disk(&other, NULLB_SERVER, 31);

	make_calls(&disk, 2);
	expect(disk_has_counts(&disk, 0, 0), "best effort is not counted");
	test_on_time();
	test_misses();

	drop_priority();
	sleep_ms(1000);
	expect(!own_line(disk.name) && !own_line("-"), "a reservation ends with its last task");
	expect(disk_has_counts(&disk, 2ULL * NR_CALLS, NR_CALLS), "the disk's counts outlive it");
	if (seteuid(65534))
		exit_failed("cannot become nobody: %m");
	expect(open(RESERVATIONS, O_RDONLY) < 0 && errno == EACCES, "only root sees reservations");
	if (seteuid(0))
		exit_failed("cannot become root again: %m");
	expect_finish();
}
