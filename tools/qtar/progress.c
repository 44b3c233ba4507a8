// SPDX-License-Identifier: GPL-2.0
/* One line on standard error, redrawn a few times a second. */
#include <inttypes.h>
#include <time.h>

#include "qtar.h"
#include "units.h"

#define REDRAW_MS	250

static const struct diskorder *queue;
static uint64_t members_done, bytes_done, next_draw_ms;
static int width;	/* of what is showing */

static uint64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
	return now.tv_sec * 1000ULL + now.tv_nsec / 1000000;
}

void progress_hide(void)
{
	if (width)
		fprintf(stderr, "\r%*s\r", width, "");
	width = 0;
}

static void draw(void)
{
	uint64_t waiting = queue ? diskorder_waiting_files(queue) : 0;

	progress_hide();
	width = fprintf(stderr, "%" PRIu64 " members, %s", members_done,
			units_rounded(UNITS_SIZE, bytes_done).text);
	if (waiting)
		width += fprintf(stderr, "; %" PRIu64 " files, %s to read", waiting,
				 units_rounded(UNITS_SIZE, diskorder_waiting_bytes(queue)).text);
}

void progress_watch(const struct diskorder *walk)
{
	queue = walk;
	cli_before_message = progress_hide;
}

void progress_add(uint64_t members, uint64_t bytes)
{
	members_done += members;
	bytes_done += bytes;
	if (options.progress && now_ms() >= next_draw_ms) {
		next_draw_ms = now_ms() + REDRAW_MS;
		draw();
	}
}

void progress_end(void)
{
	if (options.progress) {
		draw();
		fputc('\n', stderr);
		width = 0;
	}
}
