// SPDX-License-Identifier: GPL-2.0
/* The processes that keep the disks busy from the start of a scene to its end. */
#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "ioprio.h"
#include "playout_abi.h"
#include "scene.h"

/* They work in bursts. Without pauses, the emulated CPUs would be the only bottleneck. */
#define LONGEST_PAUSE_MS	3000
#define PLACES			200
#define PLACE_READERS		2

static void keep_ledger(const void *ledger)
{
	struct pen pen;

	pen_open(&pen, (struct ledger *)ledger);
	while (!scene->stop_loads) {
		pen_scribble(&pen, NULL);
		if (dice_one_in(4))
			pen_settle(&pen);
		actor_beat();
		if (dice_one_in(2))
			pause_ms(dice_below(LONGEST_PAUSE_MS));
	}
}

/* Small reads that soon come back to the same places, which the latency map learns from */
static void revisit_places(const void *unused __attribute__((unused)))
{
	int fd = open(disk_node(&scene->sound), O_RDONLY | O_DIRECT | O_CLOEXEC);
	uint64_t spacing = scene->sound.size / PLACES / BLOCK * BLOCK;
	void *data = aligned_alloc(BLOCK, BLOCK);

	while (!scene->stop_loads) {
		unsigned int places = dice_scale(4, PLACES);
		unsigned int first = dice_below(PLACES - places + 1);

		for (unsigned int reads = dice_scale(4, 64); reads--;) {
			if (pread(fd, data, BLOCK, (first + dice_below(places)) * spacing) != BLOCK)
				fail("a read of %s failed: %m", disk_node(&scene->sound));
			count("reads of fixed places", 1);
			actor_beat();
		}
		pause_ms(dice_below(LONGEST_PAUSE_MS));
	}
	free(data);
}

/* Stops at the first error, which only the faulty disk may give. */
static void play_a_while(int fd, const struct disk *disk, uint64_t start)
{
	struct playout_args args = {
		.flags = PLAYOUT_SET | PLAYOUT_MOVE | (dice_one_in(4) ? PLAYOUT_WAIT : 0),
		.rate = dice_scale(PLAYOUT_RATE_MIN, MIB),
		.buffer = dice_scale(PLAYOUT_BUFFER_MIN, 256 * KIB), .point = start,
	};
	struct ioprio_attr terms = { .rate = 512 * KIB, .buffer_ns = NS_PER_S / 4 };
	char data[8 * BLOCK];

	/* Left to itself, a reservation brings a buffer after 256 KiB. */
	if (dice_one_in(4))
		ioprio_set_attr(IOPRIO_WHO_PROCESS, 0, IOPRIO(IOPRIO_CLASS_BW, 4), &terms,
				sizeof(terms));
	else if (!ioctl(fd, PLAYOUT_IOC, &args))
		count("playout buffers set", 1);
	for (uint64_t i = 0, reads = dice_between(1, 20); i < reads; i++) {
		if (pread(fd, data, sizeof(data), start + i * sizeof(data)) < 0) {
			if (!disk->faulty)
				fail("a player's read failed: %m");
			break;
		}
		actor_beat();
		if (dice_one_in(8))
			posix_fadvise(fd, start, 512 * KIB, POSIX_FADV_DONTNEED);
		pause_ms(dice_below(150));
	}
	args.flags = 0;
	if (ioctl(fd, PLAYOUT_IOC, &args))
		return;
	count("playout refills", args.refills);
	count("playout buffers made by a reservation", !!(args.state & PLAYOUT_S_AUTOMATIC));
}

/* Of files that others write and remove, and of the disk that gets unplugged */
static void play(const void *unused __attribute__((unused)))
{
	while (!scene->stop_loads) {
		const struct disk *disk = any_disk();
		const char *file = dice_one_in(2) ? MOUNT "/steady" : MOUNT "/orphan";
		int fd = open(disk->faulty ? disk_node(disk) : file, O_RDONLY | O_CLOEXEC);

		if (fd >= 0) {
			play_a_while(fd, disk, dice_below(512 * KIB));
			close(fd);
		}
		actor_beat();
		pause_ms(dice_below(LONGEST_PAUSE_MS));
	}
}

void loads_start(void)
{
	for (unsigned int i = 0; i < DISK_LEDGERS - 1; i++) {
		actor_start("sound-ledger", &scene->sound, keep_ledger, &scene->sound.ledgers[i]);
		actor_start("faulty-ledger", &scene->faulty, keep_ledger,
			    &scene->faulty.ledgers[i]);
	}
	actor_start("file-ledger", &scene->sound, keep_ledger, &scene->steady_file);
	actor_start("player", &scene->sound, play, NULL);
	for (unsigned int i = 0; i < PLACE_READERS; i++)
		actor_start("place-reader", &scene->sound, revisit_places, NULL);
}
