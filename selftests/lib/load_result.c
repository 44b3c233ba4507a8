// SPDX-License-Identifier: GPL-2.0
/* The latency histogram of a load, and how a result is shown. */
#include <stdio.h>

#include "load.h"

unsigned int load_bucket(__u64 ns)
{
	__u64 digits = ns / LOAD_US;
	unsigned int base = 0;

	for (; digits >= 100; digits /= 10)
		base += 90;
	return base + digits < LOAD_BUCKETS ? base + digits : LOAD_BUCKETS - 1;
}

__u64 load_bucket_end(unsigned int bucket)
{
	__u64 unit = LOAD_US;

	for (; bucket >= 100; bucket -= 90)
		unit *= 10;
	return (bucket + 1) * unit;
}

__u64 load_percentile(const struct load_result *result, double percent)
{
	__u64 seen = 0, total = 0;

	for (unsigned int i = 0; i < LOAD_BUCKETS; i++)
		total += result->histogram[i];
	for (unsigned int i = 0; i < LOAD_BUCKETS; i++) {
		__u64 end = load_bucket_end(i);

		seen += result->histogram[i];
		if (seen && 100.0 * (double)seen >= percent * (double)total)
			return end < result->worst_ns ? end : result->worst_ns;
	}
	return result->worst_ns;
}

void load_print(const struct load_job *job)
{
	const struct load_result *result = &job->result;

	printf("# %s: %.2f MiB/s, %llu calls, %llu late, mean %.1f ms, worst %.1f ms\n",
	       job->name ? job->name : "job", (double)result->rate / LOAD_MIB,
	       (unsigned long long)result->calls, (unsigned long long)result->late,
	       (double)result->mean_ns / LOAD_MS, (double)result->worst_ns / LOAD_MS);
}
