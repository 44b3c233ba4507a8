// SPDX-License-Identifier: GPL-2.0
/*
 * A disk keeps a set of reservations if two things hold.
 *
 * In the long run their bytes and their seeks must fit. Bytes go at the rate of
 * the slowest zone in which the reservation holds. The head must come at least
 * once a deadline, and once for each call. Those with like deadlines share a
 * sweep, so the more there are, the shorter each seek: on a 7,200 rpm disk,
 * 20 ms for one and 8 ms for each of thirty.
 *
 * In the short run all may call at once. So within each deadline the disk must
 * be able to finish what it is doing, and then serve the largest call of every
 * reservation whose deadline is no longer, and what those earn meanwhile.
 */
#include "model.h"

#include <stdlib.h>
#include <sys/param.h>

#define NS_PER_SEC	1e9
/* A default burst is for calls of up to this many seconds' worth. */
#define USUAL_CALL	1.0
/* The burst that the kernel gives a buffer exceeds it by this. */
#define BUFFER_SLACK	2.0

/* A playout buffer is refilled by halves. */
static double largest_call(const struct ioprio_attr *attr, double rate)
{
	double buffer = (double)attr->buffer_ns / NS_PER_SEC, burst = (double)attr->burst;
	double usual = rate * MAX(buffer / 2, USUAL_CALL);

	if (!attr->burst)
		return usual;
	return buffer && burst <= rate * (buffer + BUFFER_SLACK) + 1 ? MIN(burst, usual) : burst;
}

struct demand demand_of(const struct disk *disk, const struct ioprio_attr *attr, unsigned int level,
			const struct ioprio_area *area)
{
	double rate = (double)(attr->rate ?: IOPRIO_BW_RATE_DEFAULT);
	double speed = disk_rate(disk, area->start, area->end), call = largest_call(attr, rate);
	uint64_t deadline_ns = attr->deadline_ns ?: attr->buffer_ns / 2;
	double deadline = deadline_ns ? (double)deadline_ns / NS_PER_SEC : disk->deadlines[level];

	return (struct demand){
		.deadline = deadline,
		/* A buffer saves visits only through its deadline, which cfq holds it to. */
		.period = MIN(deadline, call / rate),
		.transfer = rate / speed,
		/* However small a buffered call is, it may bring two windows of read-ahead. */
		.call = MAX(call, 2 * disk->read_ahead_bytes) / speed,
	};
}

static int compare_deadlines(const void *a, const void *b)
{
	return COMPARE(((const struct demand *)a)->deadline, ((const struct demand *)b)->deadline);
}

void demands_sort(struct demands *demands)
{
	array_sort(demands, compare_deadlines);
}

static struct demands with_added(const struct demands *sorted, const struct demand *added)
{
	struct demands all = { .at = xcalloc(sorted->count + 1, sizeof(*all.at)) };

	for (size_t i = 0; i <= sorted->count; i++) {
		if (added && (i == sorted->count || sorted->at[i].deadline > added->deadline)) {
			all.at[all.count++] = *added;
			added = NULL;
		}
		if (i < sorted->count)
			all.at[all.count++] = sorted->at[i];
	}
	return all;
}

struct load load_of(const struct disk *disk, const struct demands *sorted,
		    const struct demand *added)
{
	struct demands all = with_added(sorted, added);
	double work = disk_blocking(disk), window = 0;
	size_t sweep_start = 0, sweep_end = 0;
	struct load load = { 0 };

	for (size_t i = 0; i < all.count; i++) {
		const struct demand *demand = &all.at[i];
		double positioning, share;

		/* Its sweep takes in those that are as urgent, but not twice so. */
		while (all.at[sweep_start].deadline * 2 <= demand->deadline && sweep_start < i)
			sweep_start++;
		while (sweep_end < all.count && all.at[sweep_end].deadline <= demand->deadline)
			sweep_end++;
		positioning = disk_positioning(disk, sweep_end - sweep_start);
		share = demand->transfer + positioning / demand->period;

		work += load.total * (demand->deadline - window) + positioning + demand->call;
		window = demand->deadline;
		load.total += share;
		load.own += demand->own ? share : 0;
		if ((!added || window >= added->deadline) && work * load.window >= load.work * window) {
			load.window = window;
			load.work = work;
		}
	}
	free(all.at);
	return load;
}
