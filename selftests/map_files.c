// SPDX-License-Identifier: GPL-2.0
/* A latency map can be taken to an identical drive, and a bad one changes nothing. */
#include <endian.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "lib/map.h"

/* Laid out as struct cfq_map_model, which stock headers lack. */
struct model {
	uint32_t version;
	uint32_t turn_ns;
	uint64_t capacity;
	uint32_t mib_ns[32];
	uint16_t reach_us[8][104];
};

static struct model model;
static uint64_t places[2 * MAP_PLACES];
static size_t nr_places;

static int open_map(const struct nullb *disk, const char *name, int flags)
{
	char path[128];
	int fd;

	snprintf(path, sizeof(path), "/sys/block/%s/queue/iosched/%s", disk->name, name);
	fd = open(path, flags);
	if (fd < 0)
		exit_failed("%s: %s", path, strerror(errno));
	return fd;
}

static bool is_private(int fd)
{
	struct stat status;

	return !fstat(fd, &status) && !(status.st_mode & 077);
}

static void save(const struct nullb *disk)
{
	int fd = open_map(disk, "map_model", O_RDONLY);
	uint64_t place;

	expect(read(fd, &model, sizeof(model)) == sizeof(model) && !read(fd, &place, 1),
	       "the model has its documented size");
	close(fd);

	fd = open_map(disk, "map_places", O_RDONLY);
	expect(is_private(fd), "only root can see what has been read");
	while (nr_places < ARRAY_SIZE(places) && read(fd, &place, sizeof(place)) > 0)
		if (place)
			places[nr_places++] = place;
	close(fd);
	expect(nr_places == map_stat(disk, "places"), "every place can be read");
}

/* Returns 0 or an errno. */
static int put(const struct nullb *disk, const char *name, const void *data, size_t size)
{
	int fd = open_map(disk, name, O_WRONLY);
	ssize_t written = 0;
	int error;

	for (size_t done = 0; done < size && written >= 0; done += (size_t)written)
		written = write(fd, (const char *)data + done, size - done);
	error = written < 0 ? errno : 0;
	close(fd);
	return error;
}

static void expect_refused(const struct nullb *disk, const char *name, const void *data,
			   size_t size, const char *what)
{
	char before[256], after[256];

	nullb_get(disk, "iosched/map_stats", before, sizeof(before));
	expect(put(disk, name, data, size) == EINVAL &&
	       !strcmp(before, nullb_get(disk, "iosched/map_stats", after, sizeof(after))),
	       "%s is refused, and changes nothing", what);
}

static void test_refusals(const struct nullb *disk)
{
	uint64_t beyond[] = { htole64(1 << 16), htole64((disk->size / 512 + 1) << 16) };
	struct model bad[] = { model, model, model, model };

	bad[0].version = htole32(2);
	expect_refused(disk, "map_model", &bad[0], sizeof(model), "another version");
	bad[1].capacity = htole64(disk->size / 512 + 8);
	expect_refused(disk, "map_model", &bad[1], sizeof(model), "another capacity");
	bad[2].turn_ns = htole32(1);
	expect_refused(disk, "map_model", &bad[2], sizeof(model), "an impossible turn");
	bad[3].mib_ns[31] = htole32(1);
	expect_refused(disk, "map_model", &bad[3], sizeof(model), "an impossible rate");
	expect_refused(disk, "map_model", &model, sizeof(model) - 1, "a short model");
	expect_refused(disk, "map_places", beyond, sizeof(beyond), "a place past the end");
	expect_refused(disk, "map_places", places, 7, "a part of a place");
}

int main(void)
{
	struct nullb first, twin;
	double by_sector;

	ksft_print_header();
	map_disk(&first, 1, NULL);
	map_read(&first, 32, 30);
	save(&first);
	test_refusals(&first);

	map_disk(&twin, 1, "spindle_ppm=-2000");
	by_sector = map_read_by_sector(&twin, 32, 10);
	expect_refused(&twin, "map_places", places, sizeof(places[0]), "a place without a model");
	expect(!put(&twin, "map_model", &model, sizeof(model)) &&
	       !put(&twin, "map_places", places, nr_places * sizeof(places[0])) &&
	       map_stat(&twin, "places") == nr_places, "an identical drive takes the map");
	expect(map_is(&twin, "learning"), "but does not trust it unchecked");
	map_read(&twin, 32, 2);
	expect(map_is(&twin, "ordering"), "two seconds later it does");
	expect_at_least(map_read(&twin, 32, 5) / by_sector, 1.12, "and has the gain");

	model.turn_ns = 0;
	expect(!put(&twin, "map_model", &model, sizeof(model)) && !map_stat(&twin, "bytes") &&
	       map_is(&twin, "learning"), "a model with no turn makes it forget");
	expect_finish();
}
