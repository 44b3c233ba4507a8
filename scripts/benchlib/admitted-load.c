// SPDX-License-Identifier: GPL-2.0
/*
 * Runs a load whose reservations come from iobwd, as an ordinary user. Reads one
 * job a line, as admission.py writes them. A job that is refused does not run.
 * Prints what iobwd has promised, and "job NAME CALLS LATE WORST_NS BYTES" for each that ran.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <iobw.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../selftests/lib/load.h"

#define MAX_JOBS	256
#define USER		1000
/* The jobs wait this long, while each is asked for. */
#define ASKING_NS	(2 * LOAD_SEC)
#define EXIT_REFUSED	3

static struct load_job jobs[MAX_JOBS];
static struct wish {
	struct iobw_request request;
	struct iobw_place place;
	bool refused;
} wishes[MAX_JOBS];
static size_t nr_jobs;
static bool all_or_none;

static void parse_job(char *line, const char *disk, __u64 disk_size)
{
	enum { SLOT, SLOTS, SIZE, RATE, DIRECT, WRITE, RANDOM, IN_PHASE, LATE_AFTER,
	       RESERVE, BURST, DEADLINE, CONFINED, FIELDS };
	const char *name = strsep(&line, " ");
	__u64 field[FIELDS], start, length;

	for (int i = 0; i < FIELDS; i++) {
		const char *word = strsep(&line, " ");

		if (!word || nr_jobs == MAX_JOBS)
			errx(1, "too few fields, or too many jobs");
		field[i] = strtoull(word, NULL, 10);
	}
	if (field[SLOT] >= field[SLOTS])
		errx(1, "%s: no such part of the disk", name);
	length = disk_size / field[SLOTS] / LOAD_MIB * LOAD_MIB;
	start = field[SLOT] * length;
	jobs[nr_jobs] = (struct load_job){
		.name = name, .start = start, .length = length, .size = field[SIZE],
		.rate = field[RATE], .direct = field[DIRECT], .write = field[WRITE],
		.random = field[RANDOM], .in_phase = field[IN_PHASE], .delay_ns = ASKING_NS,
		.deadline_ns = field[LATE_AFTER],
	};
	wishes[nr_jobs++] = (struct wish){
		.request = { .rate = field[RESERVE], .burst = field[BURST],
			     .deadline_ns = field[DEADLINE] },
		.place = { disk, field[CONFINED] ? IOBW_DATA_ONLY : 0, start, length },
	};
}

static void ask_for_each(void *unused __attribute__((unused)))
{
	for (size_t i = 0; i < nr_jobs; i++) {
		struct wish *wish = &wishes[i];
		struct iobw_answer answer;

		wish->request.pid = jobs[i].pid;
		wish->request.places = &wish->place;
		wish->request.nr_places = 1;
		if (!wish->request.rate || !iobw_reserve(&wish->request, &answer))
			continue;
		if (errno != ENOSPC)
			errx(1, "%s", answer.message);
		if (all_or_none)
			exit(EXIT_REFUSED);
		wish->refused = true;
		kill(jobs[i].pid, SIGSTOP);
	}
}

static void show_status(void *unused __attribute__((unused)))
{
	pid_t pid = fork();

	if (!pid) {
		execlp("iobwd", "iobwd", "--status", NULL);
		_exit(127);
	}
	waitpid(pid, NULL, 0);
}

int main(int argc, char **argv)
{
	struct load load = { .at_start = ask_for_each, .at_end = show_status };
	char line[512];
	off_t size;

	if (argc != 5)
		errx(2, "usage: admitted-load DISK SECONDS SEED ALL_OR_NONE <JOBS");
	load.path = argv[1];
	load.duration_ns = ASKING_NS + strtoull(argv[2], NULL, 10) * LOAD_SEC;
	load.seed = strtoull(argv[3], NULL, 10);
	all_or_none = strcmp(argv[4], "1") == 0;
	size = lseek(open(load.path, O_RDONLY | O_CLOEXEC), 0, SEEK_END);
	if (size < 0)
		err(1, "cannot open %s", load.path);
	while (fgets(line, sizeof(line), stdin))
		parse_job(strdup(line), load.path, size);

	if (setresuid(USER, USER, USER))
		err(1, "cannot become an ordinary user");
	if (load_run(&load, jobs, nr_jobs))
		return 1;
	for (size_t i = 0; i < nr_jobs; i++) {
		const struct load_result *r = &jobs[i].result;

		if (!wishes[i].refused)
			printf("job %s %llu %llu %llu %llu\n", jobs[i].name, r->calls + r->unfinished,
			       r->late, r->worst_ns, r->bytes);
	}
	return fflush(stdout) != 0;
}
