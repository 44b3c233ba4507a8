// SPDX-License-Identifier: GPL-2.0
/* Requests, from their packets to their verdicts, on a disk whose costs are round. Prints TAP. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "judge.h"

#define MB		UINT64_C(1000000)
#define MS		UINT64_C(1000000)
#define RESERVE		"iobw/1 reserve "

/* Its first half does 100 MB/s, and its second 50. */
static struct disk disk = {
	.name = "sda", .diskseq = 1, .sectors = 2000, .rotational = true,
	.zone_sectors = 1000, .nr_zones = 2, .rates = { 100e6, 50e6 }, .guessed_rate = 50e6,
	.seeks = { .020, .015, .012, .010, .008, .007, .006, .005 },
	.deadlines = { .025, .05, .1, .2, .5, 1, 2, 4 },
	.backlog = .010, .request_bytes = 500e3, .read_ahead_bytes = 125e3,
};

static const struct quota no_quota = { .share = WHOLE_SHARE, .rate = UNLIMITED, .grants = 4096 };
static struct ledger ledger;
static struct reply reply;
static int count, failures;

static void report(bool good, const char *name)
{
	printf("%sok %d - %s\n", good ? "" : "not ", ++count, name);
	failures += !good;
}

static bool fits(const struct quota *quota, const struct entry *wanted, struct reply *refusal)
{
	const struct config config = { .best_effort = WHOLE_SHARE / 10 };
	const struct caller caller = { .quota = quota };
	const struct disks disks = { .at = &disk, .count = 1 };
	struct books books = books_open(&config, &caller, &disks, wanted, &ledger, NULL);
	bool admitted = books_admit(&books, wanted);

	if (!admitted && refusal)
		books_refuse(&books, wanted, refusal);
	books_close(&books);
	return admitted;
}

static void start_afresh(void)
{
	ledger.count = 0;
	reply = (struct reply){ 0 };
}

/* How many of it an empty disk takes. Leaves the refusal of the next in the reply. */
static size_t room_for(const struct quota *quota, struct entry wanted)
{
	start_afresh();
	wanted.tag = tag_of(0, NO_GROUP);
	while (fits(quota, &wanted, &reply))
		*array_add(&ledger) = wanted;
	return ledger.count;
}

static struct entry stream(uint64_t rate, uint64_t deadline_ms)
{
	return (struct entry){ .attr = { .rate = rate, .deadline_ns = deadline_ms * MS } };
}

static void test_disk_time(void)
{
	struct ioprio_area fast_half = { .diskseq = 1, .end = 1000 };
	struct entry wanted = stream(10 * MB, 1000);

	/* Each takes 20% for its bytes, and 1 to 2% for its seek. */
	report(room_for(&no_quota, wanted) == 4 && reply.error == ENOSPC,
	       "bytes are charged at the slowest zone, and best effort keeps its share");
	report(!strcmp(reply.text, "no room on sda: this takes 21.0% of its time, and 4.4% is left\n"
				   "A rate of 1.5 MiB/s would fit."),
	       "a refusal says what is left and what would fit");
	wanted.areas = &fast_half;
	wanted.nr_areas = 1;
	report(room_for(&no_quota, wanted) == 8, "or at the slowest in which it holds");

	disk.rates[1] = 0;
	disk.guessed_rate = 25e6;
	report(room_for(&no_quota, stream(10 * MB, 1000)) == 2 && strstr(reply.text, "not been measured"),
	       "a zone that is not learned is taken to be slow");
	disk.rates[1] = 50e6;

	report(room_for(&no_quota, stream(4096, 100)) < room_for(&no_quota, stream(4096, 1000)) / 10,
	       "a short deadline costs seeks, however low the rate");
	wanted = stream(10 * MB, 100);
	report(!room_for(&no_quota, wanted) && reply.fit_deadline_ns == 300 * MS,
	       "a second's worth must fit within the deadline");
	wanted.attr.burst = MB;
	report(room_for(&no_quota, wanted), "unless the burst is less");
	wanted = (struct entry){ .attr = { .rate = MB, .buffer_ns = 4000 * MS } };
	report(room_for(&no_quota, wanted) > room_for(&no_quota, stream(MB, 1000)),
	       "a playout buffer saves seeks");
}

static void test_quotas(void)
{
	struct quota quota = no_quota;

	quota.share = WHOLE_SHARE / 2;
	report(room_for(&quota, stream(10 * MB, 1000)) == 2 && reply.error == EDQUOT, "share");
	quota.rate = 7 * MB;
	report(room_for(&quota, stream(2 * MB, 1000)) == 3 && strstr(reply.text, "1 MB/s of your 7"),
	       "rate");
	quota.grants = 2;
	report(room_for(&quota, stream(2 * MB, 1000)) == 2 && !reply.fit_rate, "grants");
	quota.deadline_ns = 400 * MS;
	report(!room_for(&quota, stream(MB, 399)) && reply.fit_deadline_ns == 400 * MS &&
	       room_for(&quota, stream(MB, 400)), "deadline");
}

static void test_offers(void)
{
	unsigned short seed[3] = { 1 };
	unsigned int offers = 0, broken = 0;

	for (int i = 0; i < 3000; i++) {
		struct entry wanted = stream(UINT64_C(4096) << nrand48(seed) % 14, 20 << nrand48(seed) % 8);
		struct entry slower = wanted, later = wanted;

		if (i % 50 == 0)
			start_afresh();
		if (fits(&no_quota, &wanted, &reply)) {
			*array_add(&ledger) = wanted;
			continue;
		}
		slower.attr.rate = reply.fit_rate;
		later.attr.deadline_ns = reply.fit_deadline_ns;
		offers += !!reply.fit_rate + !!reply.fit_deadline_ns;
		broken += reply.fit_rate && !fits(&no_quota, &slower, NULL);
		broken += reply.fit_deadline_ns && !fits(&no_quota, &later, NULL);
	}
	printf("# %u offers\n", offers);
	report(offers > 500 && !broken, "in random mixes, what is offered is then admitted");
}

static void test_packets(void)
{
	static const char *const refused[][2] = {
		{ "", "does not start" },
		{ "iobw/2 reserve", "does not start" },
		{ "iobw/1 release", "neither" },
		{ RESERVE "rate", "KEY=VALUE" },
		{ RESERVE "uid=0", "unknown" },
		{ RESERVE "rate=4096 rate=8192", "twice" },
		{ RESERVE "rate=-1", "not a number" },
		{ RESERVE "rate=18446744073709551616", "not a number" },
		{ RESERVE "rate=4095", "out of range" },
		{ RESERVE "pid=4294967297", "out of range" },
		{ RESERVE "level=8", "out of range" },
		{ RESERVE "rate=1073741824 buffer_ns=2000000000", "1 GiB" },
		{ RESERVE "areas=1:5-5", "empty" },
		{ RESERVE "areas=1:0-5,1:6-7", "one disk" },
		{ RESERVE "areas=1:0-5,", "DISKSEQ" },
	};
	const char *good = RESERVE "rate=8192  areas=3:1-2,4:5-6\n";
	struct request request;

	report(!request_parse(good, strlen(good), &request) && request.attr.rate == 8192 &&
	       request.level == IOPRIO_NORM && request.areas.count == 2 && request.areas.at[1].end == 6,
	       "a packet is read, with its defaults");
	for (size_t i = 0; i < ARRAY_SIZE(refused); i++) {
		const char *problem = request_parse(refused[i][0], strlen(refused[i][0]), &request);
		char name[80];

		snprintf(name, sizeof(name), "refuses '%s'", refused[i][0]);
		report(problem && strstr(problem, refused[i][1]), name);
	}
}

int main(void)
{
	test_disk_time();
	test_quotas();
	test_offers();
	test_packets();
	free(ledger.at);
	printf("1..%d\n", count);
	return failures > 0;
}
