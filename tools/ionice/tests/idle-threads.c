// SPDX-License-Identifier: GPL-2.0
/*
 * Leaves a process of four idle threads behind, in a process group of its own,
 * and prints its pid once all are there. It ends by itself if nobody kills it.
 */
#include <err.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define THREADS		4
#define LIFETIME_S	600

static void *idle(void *unused)
{
	sleep(LIFETIME_S);
	return unused;
}

int main(void)
{
	pid_t child = fork();
	pthread_t thread;

	if (child < 0)
		err(EXIT_FAILURE, "fork");
	if (child)
		return EXIT_SUCCESS;

	if (setpgid(0, 0))
		err(EXIT_FAILURE, "setpgid");
	for (int i = 1; i < THREADS; i++)
		if (pthread_create(&thread, NULL, idle, NULL))
			errx(EXIT_FAILURE, "cannot start a thread");
	printf("%d\n", getpid());

	/* Whoever reads the pid waits for the end of the output. */
	fclose(stdout);
	fclose(stderr);
	idle(NULL);
	return EXIT_SUCCESS;
}
