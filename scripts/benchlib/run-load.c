// SPDX-License-Identifier: GPL-2.0
/*
 * The selftests' load generator as a program. Reads one job a line, as
 * recipe.py writes them, and prints one result a line, in JSON.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../../selftests/lib/load.h"

#define MAX_JOBS	8192
#define FILE_SIZE	(4 * LOAD_GIB)

static char *next_word(char **line)
{
	char *word = strsep(line, " \n");

	if (!word || !*word)
		errx(1, "a job has too few fields");
	return word;
}

static __u64 to_number(const char *word)
{
	char *end;
	__u64 value = strtoull(word, &end, 10);

	if (*end)
		errx(1, "%s is not a number", word);
	return value;
}

static __u64 next_number(char **line)
{
	return to_number(next_word(line));
}

static void parse_job(struct load_job *job, char *line, __u64 disk_size)
{
	__u64 slot, nr_slots;
	const char *file;

	job->name = next_word(&line);
	job->cgroup = next_word(&line);
	if (strcmp(job->cgroup, "-") == 0)
		job->cgroup = NULL;
	slot = next_number(&line);
	nr_slots = next_number(&line);
	if (slot >= nr_slots)
		errx(1, "%s: no such part of the disk", job->name);
	job->length = disk_size / nr_slots / LOAD_MIB * LOAD_MIB;
	job->start = slot * job->length;
	job->write = next_number(&line);
	job->direct = next_number(&line);
	job->random = next_number(&line);
	job->places = next_number(&line);
	job->size = next_number(&line);
	job->rate = next_number(&line);
	job->depth = next_number(&line);
	job->delay_ns = next_number(&line);
	job->deadline_ns = next_number(&line);
	job->ioclass = next_number(&line);
	job->level = next_number(&line);
	job->reserve.rate = next_number(&line);
	job->reserve.deadline_ns = next_number(&line);
	job->reserve.burst = next_number(&line);
	job->buffer = next_number(&line);
	job->batch = next_number(&line);
	file = next_word(&line);
	job->fsync = next_number(&line);
	if (strcmp(file, "-") != 0) {
		job->path = file;
		job->start = 0;
		job->length = FILE_SIZE;
	}
}

static void print_result(const struct load_job *job, __u64 measured_ns)
{
	const struct load_result *r = &job->result;
	const char *comma = "";

	printf("{\"group\":\"%s\",\"measured_ns\":%llu,\"asked\":%llu,\"rate\":%llu,\"calls\":%llu,",
	       job->name, measured_ns, job->rate, r->rate, r->calls);
	printf("\"unfinished\":%llu,\"late\":%llu,\"mean_ns\":%llu,\"worst_ns\":%llu,",
	       r->unfinished, r->late, r->mean_ns, r->worst_ns);
	printf("\"histogram\":[");
	for (unsigned int i = 0; i < LOAD_BUCKETS; i++) {
		if (!r->histogram[i])
			continue;
		printf("%s[%llu,%u]", comma, load_bucket_end(i), r->histogram[i]);
		comma = ",";
	}
	printf("]}\n");
}

/* cfq's counters, for the reservations while they still exist. */
static void show_counters(void *unused __attribute__((unused)))
{
	FILE *file = fopen("/proc/cfq_reservations", "r");
	char line[256];

	if (!file)
		return;
	while (fgets(line, sizeof(line), file))
		printf("# %s", line);
	fclose(file);
}

int main(int argc, char **argv)
{
	static struct load_job jobs[MAX_JOBS];
	struct load load = { .at_end = show_counters };
	size_t nr_jobs = 0;
	char line[512];
	off_t size;
	int fd;

	if (argc != 6)
		errx(2, "usage: run-load DISK WARMUP_NS DURATION_NS SEED STOP_WHEN_LATE <JOBS");
	load.path = argv[1];
	load.warmup_ns = to_number(argv[2]);
	load.duration_ns = to_number(argv[3]);
	load.seed = to_number(argv[4]);
	load.stop_when_late = to_number(argv[5]);

	fd = open(load.path, O_RDONLY);
	size = fd < 0 ? -1 : lseek(fd, 0, SEEK_END);
	if (size < 0)
		err(1, "%s", load.path);
	close(fd);

	while (fgets(line, sizeof(line), stdin)) {
		if (nr_jobs == MAX_JOBS)
			errx(1, "more than %d jobs", MAX_JOBS);
		parse_job(&jobs[nr_jobs++], strdup(line), size);
	}
	if (load_run(&load, jobs, nr_jobs))
		return 1;
	for (size_t i = 0; i < nr_jobs; i++)
		print_result(&jobs[i], load.measured_ns);
	return fflush(stdout) != 0;
}
