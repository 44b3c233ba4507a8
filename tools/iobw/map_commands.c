// SPDX-License-Identifier: GPL-2.0
/* iobw map save, load and show. */
#include <err.h>
#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "map_show.h"
#include "options.h"
#include "output.h"
#include "units.h"

#define AUTO_MAP	__attribute__((cleanup(map_free)))
/* The places tell which parts of the disk have been read. */
#define MAP_MODE	0600
#define SVG_MODE	0666

/* Takes over @why. Returns the exit status. */
static int cannot(const char *action, const char *name, char *why)
{
	AUTO_FREE char *message = xasprintf("cannot %s %s: %s", action, name, why);
	AUTO_FREE char *shown = printable(message);

	warnx("%s", shown);
	free(why);
	return EXIT_TROUBLE;
}

static char *no_disk(void)
{
	return xasprintf("it is not a disk; name one first, like sda or /dev/sda");
}

static bool is_dash(const char *path)
{
	return !strcmp(path, "-");
}

static char *file_for(const struct options *options, const char *disk)
{
	return options->file ? xasprintf("%s", options->file) : default_map_path(disk);
}

static char *read_file(const char *path, struct map *map)
{
	FILE *in = is_dash(path) ? stdin : fopen(path, "re");
	char *why;

	if (!in)
		return xasprintf("%s", strerror(errno));
	why = map_decode(in, map);
	fclose(in);
	return why;
}

/* Takes over @contents. */
static char *write_file(const char *path, struct bytes contents, unsigned int mode)
{
	char *why = NULL;

	if (is_dash(path))
		fwrite(contents.at, 1, contents.count, stdout);
	else
		why = replace_file(path, contents, mode);
	free(contents.at);
	return why;
}

static char *why_off(const char *disk, const struct map *map)
{
	AUTO_FREE char *path = xasprintf("/sys/block/%s/queue/iosched/map_max_kb", disk);
	AUTO_FREE char *command = write_command("16384", path);

	if (strcmp(map->stats.state, "off") != 0)
		return NULL;
	if (!map->kind.rotational)
		return xasprintf("it does not rotate, so cfq keeps no map of it");
	return xasprintf("its map is switched off: %s", command);
}

static void report(const char *verb, uint64_t places, const char *from, const char *to)
{
	AUTO_FREE char *line = xasprintf("%s %" PRIu64 " places from %s to %s", verb, places, from, to);

	put_printable(stdout, line);
	putchar('\n');
}

int run_map_save(const struct options *options)
{
	AUTO_FREE char *disk = disk_named(options->path);
	AUTO_FREE char *path = disk ? file_for(options, disk) : NULL;
	AUTO_MAP struct map map = { 0 };
	char *why;

	if (!disk)
		return cannot("save the map of", options->path, no_disk());
	why = map_describe(disk, &map) ?: why_off(disk, &map) ?: map_fetch(disk, &map);
	if (!why && !map_turn_ns(&map))
		why = xasprintf("cfq has learned nothing of it yet; it learns from random reads");
	if (!why && is_dash(path) && isatty(STDOUT_FILENO))
		why = xasprintf("a map is not text, and the output is a terminal");
	if (why)
		return cannot("save the map of", disk, why);

	why = (options->file ? NULL : make_parents(path)) ?:
	      write_file(path, map_encode(&map), MAP_MODE);
	if (why)
		return cannot("write", path, why);
	if (!is_dash(path))
		report("Saved", map.places.count, disk, path);
	return EXIT_SUCCESS;
}

static char *why_other_kind(const struct map *saved, const struct map *here, const char *disk)
{
	AUTO_FREE char *theirs = describe_kind(saved, true);
	AUTO_FREE char *ours = describe_kind(here, true);

	if (map_capacity(saved) == map_capacity(here) &&
	    saved->kind.block_size == here->kind.block_size &&
	    saved->kind.rotational == here->kind.rotational &&
	    !strcmp(saved->kind.vendor, here->kind.vendor) &&
	    !strcmp(saved->kind.model, here->kind.model))
		return NULL;
	return xasprintf("it is from another kind of disk (%s) than %s (%s)", theirs, disk, ours);
}

int run_map_load(const struct options *options)
{
	AUTO_FREE char *disk = disk_named(options->path);
	AUTO_FREE char *path = disk ? file_for(options, disk) : NULL;
	AUTO_MAP struct map saved = { 0 };
	struct map here;
	uint64_t kept;
	char *why;

	if (!disk)
		return cannot("load a map into", options->path, no_disk());
	why = map_describe(disk, &here) ?: why_off(disk, &here);
	if (why)
		return cannot("load a map into", disk, why);
	why = read_file(path, &saved) ?: why_other_kind(&saved, &here, disk);
	if (why)
		return cannot("load", path, why);
	why = map_install(disk, &saved);
	if (why)
		return cannot("load a map into", disk, why);

	report("Loaded", saved.places.count, path, disk);
	kept = map_stats_read(disk).places;
	if (kept < saved.places.count)
		printf("cfq has kept %" PRIu64 " of them, within its map_max_kb.\n", kept);
	return EXIT_SUCCESS;
}

static char *write_svg(const char *path, const struct map *map, const struct map_curve *curve)
{
	AUTO_FREE char *title = describe_kind(map, false);
	char *text = NULL;
	size_t size = 0;
	FILE *out = open_memstream(&text, &size);

	if (out)
		plot_svg(out, curve, title);
	if (!out || fclose(out))
		errx(EXIT_TROUBLE, "out of memory");
	return write_file(path, (struct bytes){ (unsigned char *)text, size }, SVG_MODE);
}

static bool is_same_file(const char *one, const char *other)
{
	struct stat a, b;

	return !stat(one, &a) && !stat(other, &b) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

/* @no_places says why the map came without its places, or is NULL. */
static int show(const struct options *options, const char *name, const struct map *map,
		const char *no_places)
{
	struct map_curve curve = map_curve_of(map, options->span);
	const char *no_plot = curve.points.count ? NULL : no_places ?: "too few places are known";
	char *why = NULL;

	if (options->svg && is_same_file(options->svg, options->path))
		why = xasprintf("that would overwrite the map");
	else if (options->svg)
		why = no_plot ? xasprintf("%s", no_plot) : write_svg(options->svg, map, &curve);

	if (!why && options->json)
		map_print_json(name, map, &curve);
	else if (!why && !(options->svg && is_dash(options->svg)))
		map_print(stdout, name, map, &curve, no_plot);
	free(curve.points.at);
	return why ? cannot("plot to", options->svg, why) : EXIT_SUCCESS;
}

int run_map_show(const struct options *options)
{
	struct stat status;
	bool is_file = !stat(options->path, &status) && S_ISREG(status.st_mode);
	AUTO_FREE char *disk = is_file ? NULL : disk_named(options->path);
	AUTO_FREE char *no_places = NULL;
	AUTO_MAP struct map map = { 0 };
	char *why;

	if (options->json && options->svg && is_dash(options->svg))
		errx(EXIT_TROUBLE, "--json and --svg cannot both go to the standard output");
	why = disk ? map_describe(disk, &map) : read_file(options->path, &map);
	if (why)
		return cannot("show", options->path, why);
	if (disk)
		no_places = why_off(disk, &map) ?: map_fetch(disk, &map);
	if (no_places)
		map.places.count = 0;
	return show(options, disk ?: options->path, &map, no_places);
}
