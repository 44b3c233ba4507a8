// SPDX-License-Identifier: GPL-2.0
/* Among the deadlines of seeky readers, lookahead keeps them and serves more reads. */
#include <errno.h>

#include "lib/map.h"

#define READERS	16

static struct nullb disk;

static struct load_job reserved_readers(unsigned int procs, unsigned int deadline_ms)
{
	struct load_job job = place_readers(procs);

	job.ioclass = LOAD_BW;
	job.reserve.rate = procs * 8 * MIB;
	job.reserve.deadline_ns = deadline_ms * LOAD_MS;
	job.deadline_ns = deadline_ms * LOAD_MS;
	return job;
}

static void test_lookahead(const char *name, struct load_job *jobs, size_t nr_jobs)
{
	double earliest_first, late = 0, calls = 0;

	nullb_set_u64(&disk, "iosched/lookahead_k", 1);
	earliest_first = map_iops(&disk, jobs, nr_jobs, 10);
	nullb_set_u64(&disk, "iosched/lookahead_k", 4);
	expect_at_least(map_iops(&disk, jobs, nr_jobs, 15) / earliest_first, 1.15,
			"%s: more reads than by earliest deadline", name);
	for (size_t i = 0; i < nr_jobs; i++) {
		late += (double)jobs[i].result.late;
		calls += (double)jobs[i].result.calls;
	}
	/* This disk retries now and then, which no plan can foresee. */
	expect_at_most(late / calls, 0.003, "%s: next to no read is late", name);
}

int main(void)
{
	struct load_job shared[] = { reserved_readers(8, 120), reserved_readers(8, 240) };
	struct load_job jobs[READERS];

	ksft_print_header();
	map_disk(&disk, 1, NULLB_ALL_QUIRKS);
	expect(nullb_get_u64(&disk, "iosched/lookahead_k") == 4, "lookahead_k is 4 by default");
	expect(nullb_try_set(&disk, "iosched/lookahead_k", "0") == -EINVAL &&
	       nullb_try_set(&disk, "iosched/lookahead_k", "7") == -EINVAL, "and from 1 to 6");

	for (int i = 0; i < READERS; i++)
		jobs[i] = reserved_readers(1, i % 2 ? 240 : 120);
	map_iops(&disk, jobs, READERS, 40);
	expect(map_is(&disk, "ordering"), "reserved reads teach the map");
	test_lookahead("a reservation each", jobs, READERS);
	test_lookahead("two shared reservations", shared, 2);
	expect_finish();
}
