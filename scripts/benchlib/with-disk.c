// SPDX-License-Identifier: GPL-2.0
/* Runs a shell script with the name of a new simulated disk in $DISK. */
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "../../selftests/lib/attr.h"
#include "../../selftests/lib/nullb.h"

int main(int argc, char **argv)
{
	struct nullb_config config = { .profile = NULLB_DESKTOP };
	struct nullb disk;
	int status;
	pid_t pid;

	if (argc != 5)
		exit_failed("usage: with-disk PROFILE QUEUE_DEPTH STORED SCRIPT");
	while (strcmp(nullb_profile_name(config.profile), argv[1]) != 0)
		if (config.profile++ == NULLB_INSTANT)
			exit_failed("no profile %s", argv[1]);
	config.queue_depth = strtoul(argv[2], NULL, 10);
	config.stored = strcmp(argv[3], "1") == 0;
	nullb_create(&disk, &config);
	setenv("DISK", disk.name, 1);

	pid = fork();
	if (!pid) {
		execlp("sh", "sh", argv[4], NULL);
		_exit(127);
	}
	return pid < 0 || waitpid(pid, &status, 0) < 0 || status;
}
