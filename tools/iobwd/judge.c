// SPDX-License-Identifier: GPL-2.0
#include "judge.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#include "units.h"

#define NS_PER_MS	UINT64_C(1000000)
#define NS_PER_SEC	1e9
/* A rate that is offered has this many significant bits. */
#define OFFER_BITS	4

/* Those from BAR_SHARE on are about one disk. */
enum bar { BAR_NONE, BAR_ALL_GRANTS, BAR_GRANTS, BAR_RATE, BAR_DEADLINE, BAR_SHARE, BAR_TIME, BAR_LATE };

struct verdict {
	enum bar bar;
	const struct site *site;
	struct load load;
};

static bool is_own(const struct entry *entry, const struct caller *caller)
{
	return entry->tag && (tag_account(entry->tag) == caller->account ||
			      (caller->quota->kind == QUOTA_GROUP &&
			       tag_group(entry->tag) == caller->quota->id));
}

static void book(struct books *books, const struct entry *entry, bool own)
{
	books->all_grants += entry->tag != 0;
	books->own_grants += own;
	books->own_rate += own ? entry->attr.rate : 0;
	for (struct site *site = books->sites.at; site < books->sites.at + books->sites.count; site++) {
		struct ioprio_area area;
		struct demand demand;

		if (!entry_area(entry, site->disk, &area))
			continue;
		demand = demand_of(site->disk, &entry->attr, entry->level, &area);
		demand.own = own;
		*array_add(&site->demands) = demand;
	}
}

struct books books_open(const struct config *config, const struct caller *caller,
			const struct disks *disks, const struct entry *wanted,
			const struct ledger *ledger, const struct entry *except)
{
	struct books books = {
		.quota = caller->quota,
		.capacity = 1 - (double)config->best_effort / WHOLE_SHARE,
	};

	for (size_t i = 0; i < disks->count; i++) {
		struct site site = { .disk = &disks->at[i] };

		if (entry_area(wanted, site.disk, &site.area))
			*array_add(&books.sites) = site;
	}
	for (size_t i = 0; i < ledger->count; i++)
		if (&ledger->at[i] != except)
			book(&books, &ledger->at[i], is_own(&ledger->at[i], caller));
	for (size_t i = 0; i < books.sites.count; i++)
		demands_sort(&books.sites.at[i].demands);
	return books;
}

void books_close(struct books *books)
{
	for (size_t i = 0; i < books->sites.count; i++)
		free(books->sites.at[i].demands.at);
	free(books->sites.at);
}

static double quota_share(const struct books *books)
{
	return (double)books->quota->share / WHOLE_SHARE;
}

static struct verdict judge_site(const struct books *books, const struct site *site,
				 const struct entry *wanted)
{
	struct demand demand = demand_of(site->disk, &wanted->attr, wanted->level, &site->area);
	struct verdict verdict = { .site = site };

	demand.own = true;
	verdict.load = load_of(site->disk, &site->demands, &demand);
	if ((uint64_t)(demand.deadline * NS_PER_SEC + 0.5) < books->quota->deadline_ns)
		verdict.bar = BAR_DEADLINE;
	else if (verdict.load.total > books->capacity)
		verdict.bar = BAR_TIME;
	else if (verdict.load.own > quota_share(books))
		verdict.bar = BAR_SHARE;
	else if (verdict.load.work > verdict.load.window)
		verdict.bar = BAR_LATE;
	return verdict;
}

static struct verdict judge(const struct books *books, const struct entry *wanted)
{
	struct verdict verdict = { 0 };

	if (books->own_grants >= books->quota->grants)
		verdict.bar = BAR_GRANTS;
	else if (books->all_grants >= MOST_GRANTS)
		verdict.bar = BAR_ALL_GRANTS;
	else if (books->own_rate + wanted->attr.rate > books->quota->rate)
		verdict.bar = BAR_RATE;
	for (size_t i = 0; !verdict.bar && i < books->sites.count; i++)
		verdict = judge_site(books, &books->sites.at[i], wanted);
	return verdict;
}

bool books_admit(const struct books *books, const struct entry *wanted)
{
	return !judge(books, wanted).bar;
}

/* The highest round rate below the one that was asked for, or 0 */
static uint64_t fitting_rate(const struct books *books, struct entry trial)
{
	uint64_t asked = trial.attr.rate, best = 0, lowest_bit = IOPRIO_BW_RATE_MIN;

	for (uint64_t bit = IOPRIO_BW_RATE_MAX; bit >= lowest_bit; bit /= 2) {
		trial.attr.rate = best | bit;
		if (trial.attr.rate >= asked || !books_admit(books, &trial))
			continue;
		lowest_bit = MAX(lowest_bit, bit >> (OFFER_BITS - 1));
		best |= bit;
	}
	return best;
}

/* The shortest round one, or 0. A longer deadline seeks less, and lets others go first. */
static uint64_t fitting_deadline(const struct books *books, struct entry trial)
{
	static const unsigned int round_ms[] = {
		15, 20, 30, 50, 75, 100, 150, 200, 300, 400, 500, 750, 1000, 1500, 2000, 3000, 4000,
		5000, 10000, 20000, 30000, 60000,
	};

	for (size_t i = 0; i < ARRAY_SIZE(round_ms); i++) {
		trial.attr.deadline_ns = round_ms[i] * NS_PER_MS;
		if (books_admit(books, &trial))
			return trial.attr.deadline_ns;
	}
	return 0;
}

static struct units_text time_text(double seconds)
{
	return units_rounded(UNITS_TIME, (uint64_t)(MIN(seconds, 1e9) * NS_PER_SEC + 0.5));
}

static double percent_left(double limit, double used)
{
	return 100 * MAX(limit - used, 0);
}

static void explain_disk(const struct books *books, const struct verdict *verdict,
			 struct reply *reply)
{
	const struct disk *disk = verdict->site->disk;
	struct load before = load_of(disk, &verdict->site->demands, NULL), after = verdict->load;
	double left = percent_left(books->capacity, before.total);

	if (verdict->bar == BAR_SHARE)
		reply_refuse(reply, EDQUOT,
			     "over quota: this takes %.1f%% of the time of %s, and %.1f%% of your %g%% is left",
			     100 * (after.own - before.own), disk->name,
			     percent_left(quota_share(books), before.own), 100 * quota_share(books));
	else if (verdict->bar == BAR_TIME)
		reply_refuse(reply, ENOSPC, "no room on %s: this takes %.1f%% of its time, and %.1f%% is left",
			     disk->name, 100 * (after.total - before.total), left);
	else
		reply_refuse(reply, ENOSPC,
			     "no room on %s: %.1f%% of its time is left, but calls that are due within %s could take %s",
			     disk->name, left, time_text(after.window).text, time_text(after.work).text);
}

static void explain(const struct books *books, const struct verdict *verdict, struct reply *reply)
{
	const struct quota *quota = books->quota;

	if (verdict->bar >= BAR_SHARE)
		explain_disk(books, verdict, reply);
	else if (verdict->bar == BAR_ALL_GRANTS)
		reply_refuse(reply, ENOSPC, "no room: all %d grants are taken", MOST_GRANTS);
	else if (verdict->bar == BAR_GRANTS && !quota->grants)
		reply_refuse(reply, EDQUOT, "over quota: the settings of iobwd allow you no grants");
	else if (verdict->bar == BAR_GRANTS)
		reply_refuse(reply, EDQUOT, "over quota: none of your %" PRIu64 " grants is left",
			     quota->grants);
	else if (verdict->bar == BAR_RATE)
		reply_refuse(reply, EDQUOT, "over quota: %s of your %s is left",
			     units_exact(UNITS_RATE, quota->rate - MIN(quota->rate, books->own_rate)).text,
			     units_exact(UNITS_RATE, quota->rate).text);
	else
		reply_refuse(reply, EDQUOT, "over quota: your deadlines must be %s or longer",
			     units_exact(UNITS_TIME, quota->deadline_ns).text);
	if (reply->error == EDQUOT && quota->kind == QUOTA_GROUP)
		reply_add(reply, " (group %" PRIu32 " shares the quota)", quota->id);
}

int books_refuse(const struct books *books, const struct entry *wanted, struct reply *reply)
{
	struct verdict verdict = judge(books, wanted);

	explain(books, &verdict, reply);
	reply->fit_rate = fitting_rate(books, *wanted);
	reply->fit_deadline_ns = fitting_deadline(books, *wanted);
	if (reply->fit_rate)
		reply_add(reply, "\nA rate of %s would fit.", units_exact(UNITS_RATE, reply->fit_rate).text);
	if (reply->fit_deadline_ns)
		reply_add(reply, "\nThis rate would fit with a deadline of %s.",
			  units_exact(UNITS_TIME, reply->fit_deadline_ns).text);
	if (!reply->fit_rate && !reply->fit_deadline_ns)
		reply_add(reply, "\nNeither a lower rate nor a longer deadline would fit by itself.");

	if (verdict.bar < BAR_SHARE)
		return reply->error;
	if (!wanted->areas && books->sites.count > 1)
		reply_add(reply, "\nIt must fit on every disk, unless you name one (ionice --disk PATH).");
	if (!disk_is_measured(verdict.site->disk))
		reply_add(reply, "\n%s has not been measured yet, and is taken to be slow.",
			  verdict.site->disk->name);
	return reply->error;
}

void books_describe(const struct books *books, struct reply *reply)
{
	const struct quota *quota = books->quota;

	reply_add(reply, "Your quota: %" PRIu64 " of %" PRIu64 " grants, %s of %s, up to %g%% of a disk\n",
		  books->own_grants, quota->grants, units_exact(UNITS_RATE, books->own_rate).text,
		  quota->rate == UNLIMITED ? "unlimited" : units_exact(UNITS_RATE, quota->rate).text,
		  100 * quota_share(books));
	reply_add(reply, "%-10s %12s %8s %6s %6s  %s", "DISK", "RESERVATIONS", "PROMISED", "YOURS",
		  "LEFT", "SLOWEST");
	for (size_t i = 0; i < books->sites.count; i++) {
		const struct site *site = &books->sites.at[i];
		const struct disk *disk = site->disk;
		struct load load = load_of(disk, &site->demands, NULL);

		reply_add(reply, "\n%-10s %12zu %7.1f%% %5.1f%% %5.1f%%  %s%s", disk->name,
			  site->demands.count, 100 * load.total, 100 * load.own,
			  percent_left(books->capacity, load.total),
			  units_rounded(UNITS_RATE, (uint64_t)disk_rate(disk, 0, disk->sectors)).text,
			  disk_is_measured(disk) ? "" : " (a guess)");
	}
}
