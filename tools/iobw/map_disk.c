// SPDX-License-Identifier: GPL-2.0
/* The map that the kernel has of a disk, in /sys/block/DISK/queue/iosched. */
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "map.h"
#include "output.h"
#include "sample.h"
#include "stack.h"

#define MAP_FOLDER	"/var/lib/cfq-bw/maps"
#define MAX_ID_LENGTH	200
/* sysfs moves a page a call at most, and no page is smaller than this. */
#define PLACES_A_CALL	(4096 / sizeof(uint64_t))

char *disk_named(const char *word)
{
	AUTO_FREE char *folder = NULL;
	struct stat status;

	if (!stat(word, &status) && S_ISBLK(status.st_mode))
		folder = xasprintf("/sys/dev/block/%u:%u", major(status.st_rdev), minor(status.st_rdev));
	else if (*word && *word != '.' && !strchr(word, '/'))
		folder = xasprintf("/sys/class/block/%s", word);
	else
		return NULL;
	return kfile_real_name("%s%s", folder, kfile_exists("%s/partition", folder) ? "/.." : "");
}

/* SCSI pads its names with blanks. */
static void read_name(char *name, size_t size, const char *disk, const char *file)
{
	AUTO_FREE char *text = kfile_read("/sys/block/%s/%s", disk, file);
	size_t length;

	memset(name, 0, size);
	snprintf(name, size, "%s", text ? text + strspn(text, " ") : "");
	for (length = strlen(name); length && name[length - 1] == ' '; length--)
		name[length - 1] = '\0';
}

char *default_map_path(const char *disk)
{
	static const char * const files[] = { "wwid", "device/wwid", "serial", "device/serial" };
	char id[MAX_ID_LENGTH + 1] = "", *end = id;

	for (size_t i = 0; !*id && i < ARRAY_SIZE(files); i++)
		read_name(id, sizeof(id), disk, files[i]);
	if (!*id)
		snprintf(id, sizeof(id), "%s", disk);
	for (const char *from = id; *from; from++) {
		if (isascii(*from) && (isalnum(*from) || *from == '.' || *from == '-'))
			*end++ = *from;
		else if (end == id || end[-1] != '_')
			*end++ = '_';
	}
	*end = '\0';
	return kfile_path(MAP_FOLDER "/%s.map", id);
}

struct map_stats map_stats_read(const char *disk)
{
	AUTO_FREE char *line = kfile_read("/sys/block/%s/queue/iosched/map_stats", disk);
	AUTO_FREE char *state = field_text(line, "state");
	struct map_stats stats = {
		.turn_ns = field_number(line, "turn_ns"),
		.places = field_number(line, "places"),
		.bytes = field_number(line, "bytes"),
		.known_percent = field_number(line, "known_percent"),
		.hit_percent = field_number(line, "hit_percent"),
		.error_ns = field_number(line, "error_ns"),
		.samples = field_number(line, "samples"),
		.relearns = field_number(line, "relearns"),
	};

	snprintf(stats.state, sizeof(stats.state), "%s", state ?: "");
	return stats;
}

static char *why_no_map(const char *disk)
{
	AUTO_FREE char *scheduler = disk_scheduler(disk);
	AUTO_FREE char *command = select_cfq_command(disk);

	if (!scheduler)
		return xasprintf("it has no I/O scheduler; name a disk that lies under it");
	if (!strcmp(scheduler, "cfq"))
		return xasprintf("this kernel's cfq has no latency map");
	return xasprintf("its scheduler is %s, and only cfq has a latency map: %s", scheduler, command);
}

char *map_describe(const char *disk, struct map *map)
{
	*map = (struct map){
		.kind.block_size = kfile_number("/sys/block/%s/queue/logical_block_size", disk),
		.kind.rotational = kfile_number("/sys/block/%s/queue/rotational", disk) == 1,
		.stats = map_stats_read(disk),
		.model.capacity = htole64(kfile_number("/sys/block/%s/size", disk)),
	};
	read_name(map->kind.vendor, sizeof(map->kind.vendor), disk, "device/vendor");
	read_name(map->kind.model, sizeof(map->kind.model), disk, "device/model");
	return *map->stats.state ? NULL : why_no_map(disk);
}

static int open_file(const char *disk, const char *name, int flags)
{
	AUTO_FREE char *path = kfile_path("/sys/block/%s/queue/iosched/%s", disk, name);

	return open(path, flags | O_CLOEXEC);
}

static void close_file(const int *fd)
{
	if (*fd >= 0)
		close(*fd);
}

#define AUTO_CLOSE	__attribute__((cleanup(close_file)))

static char *failure(const char *name)
{
	if (errno == EACCES || errno == EPERM)
		return xasprintf("that needs root");
	return xasprintf("%s: %s", name, strerror(errno));
}

static char *fetch_model(const char *disk, struct cfq_map_model *model)
{
	AUTO_CLOSE int fd = open_file(disk, "map_model", O_RDONLY);
	ssize_t size = fd < 0 ? -1 : read(fd, model, sizeof(*model));

	if (size < 0)
		return failure("map_model");
	if (size != sizeof(*model) || le32toh(model->version) != CFQ_MAP_VERSION)
		return xasprintf("this iobw does not know the version of the kernel's map");
	return NULL;
}

static int compare_places(const void *a, const void *b)
{
	return COMPARE(*(const uint64_t *)a, *(const uint64_t *)b);
}

/* On a busy disk, a place may have been read twice. */
static void sort_places(struct map *map)
{
	uint64_t *places = map->places.at;
	size_t kept = 0;

	array_sort(&map->places, compare_places);
	for (size_t i = 0; i < map->places.count; i++)
		if (!kept || place_sector(places[i]) != place_sector(places[kept - 1]))
			places[kept++] = places[i];
	map->places.count = kept;
}

static char *fetch_places(const char *disk, struct map *map)
{
	AUTO_CLOSE int fd = open_file(disk, "map_places", O_RDONLY);
	uint64_t slots[PLACES_A_CALL];
	ssize_t size = -1;

	while (fd >= 0 && (size = read(fd, slots, sizeof(slots))) > 0) {
		for (size_t i = 0; i < size / sizeof(*slots); i++) {
			uint64_t sector = place_sector(le64toh(slots[i]));

			if (sector && sector <= map_capacity(map))
				*array_add(&map->places) = le64toh(slots[i]);
		}
		if (map->places.count > MAP_MAX_PLACES)
			return xasprintf("it has more places than a file may hold; lower map_max_kb");
	}
	if (size < 0)
		return failure("map_places");
	sort_places(map);
	return NULL;
}

char *map_fetch(const char *disk, struct map *map)
{
	char *why = fetch_model(disk, &map->model);

	if (why || !map_turn_ns(map))
		return why;
	why = fetch_places(disk, map);
	/* Angles from before and after would not fit together. */
	if (!why && map_stats_read(disk).relearns != map->stats.relearns)
		return xasprintf("cfq began to learn it afresh meanwhile");
	return why;
}

static char *install_places(int fd, const struct map *map)
{
	uint64_t page[PLACES_A_CALL];

	for (size_t done = 0; done < map->places.count;) {
		size_t count = 0;
		ssize_t size;

		for (; count < PLACES_A_CALL && done + count < map->places.count; count++)
			page[count] = htole64(map->places.at[done + count]);
		size = write(fd, page, count * sizeof(*page));
		if (size < (ssize_t)sizeof(*page))
			return xasprintf("the kernel took only %zu of %zu places: %s", done,
					 map->places.count, strerror(size < 0 ? errno : EIO));
		done += size / sizeof(*page);
	}
	return NULL;
}

char *map_install(const char *disk, const struct map *map)
{
	/* Both are open before the first write makes the kernel forget. */
	AUTO_CLOSE int places = open_file(disk, "map_places", O_WRONLY);
	AUTO_CLOSE int model = places < 0 ? -1 : open_file(disk, "map_model", O_WRONLY);

	if (places < 0)
		return failure("map_places");
	if (model < 0 || write(model, &map->model, sizeof(map->model)) < 0)
		return failure("map_model");
	return install_places(places, map);
}
