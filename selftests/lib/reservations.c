// SPDX-License-Identifier: GPL-2.0
#include "reservations.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "attr.h"

#define POLLS		500
#define POLL_US		10000

struct reservations reservations_with_rate(uint64_t rate)
{
	FILE *file = fopen(RESERVATIONS_FILE, "re");
	struct reservations found = { 0 };
	char line[512];

	if (!file)
		exit_failed("cannot open %s: %s", RESERVATIONS_FILE, strerror(errno));
	while (fgets(line, sizeof(line), file)) {
		if (attr_field(line, "rate") != rate)
			continue;
		found.lines++;
		found.bytes += attr_field(line, "bytes");
		found.id = attr_field(line, "id");
		found.pid = attr_field(line, "pid");
	}
	fclose(file);
	return found;
}

uint64_t reservations_bytes(uint64_t rate, uint64_t awaited)
{
	for (int i = 0; i < POLLS && reservations_with_rate(rate).bytes < awaited; i++)
		usleep(POLL_US);
	return reservations_with_rate(rate).bytes;
}
