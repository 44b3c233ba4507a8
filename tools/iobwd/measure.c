// SPDX-License-Identifier: GPL-2.0
#include "measure.h"

#include <err.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include "kfile.h"

#define BLOCK		UINT64_C(4096)
#define LARGEST_READ	(UINT64_C(512) << 10)
#define READS_A_ZONE	17
#define SEEKS_A_LENGTH	32
/* cfq learns nothing from a read that others came between. */
#define PASSES		3
#define RETRY_SECONDS	600

struct probe {
	int fd;
	void *buffer;
	uint64_t bytes;		/* of the disk */
};

static bool read_at(const struct probe *probe, uint64_t offset, uint64_t length)
{
	return pread(probe->fd, probe->buffer, length, (off_t)(offset / BLOCK * BLOCK)) >= 0;
}

/* Back and forth. The steps are uneven, or each would meet the platter at the same angle. */
static bool read_apart(const struct probe *probe, uint64_t distance)
{
	uint64_t step = MIN(distance / 256, (probe->bytes - distance) / SEEKS_A_LENGTH / 2);
	uint64_t near = probe->bytes - distance - step;

	for (unsigned int i = 0; i < SEEKS_A_LENGTH / 2; i++) {
		uint64_t uneven = step * (i * i * 37 % 101) / 101;

		near -= step + uneven;
		if (!read_at(probe, near, BLOCK) ||
		    !read_at(probe, near + distance + step - uneven / 3, BLOCK))
			return false;
	}
	return true;
}

/* At its end, where it is slowest */
static bool read_zone(const struct probe *probe, const struct disk *disk, size_t zone)
{
	uint64_t start = zone * disk->zone_sectors * SECTOR_SIZE;
	uint64_t end = MIN(start + disk->zone_sectors * SECTOR_SIZE, probe->bytes);
	uint64_t length = MIN((end - MIN(start, end)) / READS_A_ZONE / BLOCK * BLOCK, LARGEST_READ);

	for (unsigned int left = READS_A_ZONE; left && length; left--)
		if (!read_at(probe, end - left * length, length))
			return false;
	return true;
}

static bool read_all_over(const struct probe *probe, const struct disk *disk)
{
	struct disk learned = *disk;

	for (int order = 0; disk->rotational && order < NR_SEEKS; order++)
		if (!read_apart(probe, order ? probe->bytes >> order : probe->bytes / 64 * 63))
			return false;
	for (int pass = 0; pass < PASSES; pass++) {
		for (size_t zone = 0; zone < learned.nr_zones; zone++)
			if ((!pass || !learned.rates[zone]) && !read_zone(probe, &learned, zone))
				return false;
		if (!disk_read(disk->name, &learned) || disk_is_measured(&learned))
			break;
	}
	return true;
}

bool measure_disk(const struct disk *disk)
{
	AUTO_FREE char *path = kfile_path("/dev/%s", disk->name);
	struct probe probe = { .bytes = disk->sectors * SECTOR_SIZE };
	struct disk learned;
	bool done;

	/* cciss!c0d0 in sysfs is cciss/c0d0. */
	for (char *mark = path; (mark = strchr(mark, '!'));)
		*mark = '/';
	probe.buffer = mmap(NULL, LARGEST_READ, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
			    -1, 0);
	probe.fd = open(path, O_RDONLY | O_DIRECT | O_CLOEXEC);
	done = probe.buffer != MAP_FAILED && probe.fd >= 0 && read_all_over(&probe, disk);
	if (!done) {
		warn("cannot measure %s", path);
	} else if (!disk_read(disk->name, &learned) || !disk_is_measured(&learned)) {
		warnx("cannot measure %s: it is too busy, or too small", path);
		done = false;
	}
	if (probe.fd >= 0)
		close(probe.fd);
	if (probe.buffer != MAP_FAILED)
		munmap(probe.buffer, LARGEST_READ);
	return done;
}

static bool try_now(struct measurer *measurer, const struct disk *disk, double now)
{
	size_t kept = 0;
	bool tried = false;

	if (disk_is_measured(disk))
		return false;
	for (size_t i = 0; i < measurer->attempts.count; i++) {
		struct attempt attempt = measurer->attempts.at[i];

		if (now < attempt.when + RETRY_SECONDS) {
			measurer->attempts.at[kept++] = attempt;
			tried |= attempt.diskseq == disk->diskseq;
		}
	}
	measurer->attempts.count = kept;
	if (!tried)
		*array_add(&measurer->attempts) = (struct attempt){ disk->diskseq, now };
	return !tried;
}

static _Noreturn void work(const struct disks *disks)
{
	/* It must not keep the daemon's socket, lock or clients open. */
	closefrom(STDERR_FILENO + 1);
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	ioprio_set(IOPRIO_WHO_PROCESS, 0, ioprio_pack(IOPRIO_CLASS_BE, IOPRIO_NR_LEVELS - 1), NULL);
	for (size_t i = 0; i < disks->count; i++)
		if (measure_disk(&disks->at[i]))
			warnx("measured %s", disks->at[i].name);
	_exit(EXIT_SUCCESS);
}

void measurer_start(struct measurer *measurer, const struct disks *disks, double now)
{
	struct disks chosen = { 0 };

	for (size_t i = 0; !measurer->child && i < disks->count; i++)
		if (try_now(measurer, &disks->at[i], now))
			*array_add(&chosen) = disks->at[i];
	if (chosen.count) {
		pid_t child = fork();

		if (!child)
			work(&chosen);
		if (child < 0)
			warn("cannot start to measure the disks");
		else
			measurer->child = child;
	}
	free(chosen.at);
}

void measurer_reap(struct measurer *measurer)
{
	if (measurer->child && waitpid(measurer->child, NULL, WNOHANG))
		measurer->child = 0;
}

void measurer_free(struct measurer *measurer)
{
	if (measurer->child)
		kill(measurer->child, SIGKILL);
	free(measurer->attempts.at);
}
