// SPDX-License-Identifier: GPL-2.0
/* Runs a command without its output, and prints what it took. time(1) has only hundredths. */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	struct timespec start, end;
	struct rusage usage;
	struct timeval cpu;
	int status;
	pid_t pid;

	if (argc < 2)
		errx(2, "usage: diskorder-time COMMAND [ARGUMENT]...");
	clock_gettime(CLOCK_MONOTONIC, &start);
	pid = fork();
	if (!pid) {
		/* GNU tar reads no data when it sees that its archive is /dev/null. */
		int sink = open("/dev/zero", O_WRONLY);

		if (sink >= 0 && dup2(sink, STDOUT_FILENO) >= 0)
			execvp(argv[1], argv + 1);
		err(127, "%s", argv[1]);
	}
	if (pid < 0 || wait4(pid, &status, 0, &usage) < 0)
		err(1, "%s", argv[1]);
	clock_gettime(CLOCK_MONOTONIC, &end);
	if (status)
		errx(1, "%s failed", argv[1]);

	timeradd(&usage.ru_utime, &usage.ru_stime, &cpu);
	printf("seconds=%.6f cpu=%.6f kib=%ld\n",
	       (end.tv_sec - start.tv_sec) + (end.tv_nsec - start.tv_nsec) / 1e9,
	       cpu.tv_sec + cpu.tv_usec / 1e6, usage.ru_maxrss);
	return 0;
}
