// SPDX-License-Identifier: GPL-2.0
/* Upsets of the scheduler and its settings */
#include <errno.h>
#include <fcntl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "scene.h"

#define MAP_BYTES	(256 * KIB)
/* The second word of struct cfq_map_model, and its value at 7,200 rpm */
#define MODEL_TURN_NS	1
#define TURN_NS		8333333

/* The ranges stop short of values that would hold I/O for as long as a hang does. */
static const struct tunable {
	const char *name;
	uint64_t low, high;
} tunables[] = {
	{ "iosched/slice_sync", 1, 1000 },
	{ "iosched/slice_async", 1, 1000 },
	{ "iosched/slice_idle", 0, 100 },
	{ "iosched/fifo_expire_sync", 1, 60000 },
	{ "iosched/fifo_expire_async", 1, 60000 },
	{ "iosched/max_backlog", 0, 60000 },
	{ "iosched/max_request_kb", 64, 1048576 },
	{ "iosched/max_wait", 100, 5000 },
	{ "iosched/bw_debt_percent", 0, 1000 },
	{ "iosched/map_max_kb", 0, 16384 },
	{ "iosched/lookahead_k", 1, 6 },
	{ "read_ahead_kb", 0, 1024 },
	{ "nomerges", 0, 2 },
	{ "rq_affinity", 0, 2 },
};

static bool set_scheduler(const struct disk *disk, const char *name)
{
	return try_put(queue_file(disk, "scheduler"), "%s", name);
}

static const char *other_scheduler(void)
{
	static const char * const names[] = { "none", "mq-deadline", "kyber", "bfq" };

	return dice_pick(names);
}

static bool switch_scheduler(void)
{
	const struct disk *disk = any_disk();
	const char *other = other_scheduler();
	bool switched;

	note("switch %s to %s and back", disk->role, other);
	switched = set_scheduler(disk, other);
	pause_ms(dice_scale(0, 300));
	return set_scheduler(disk, "cfq") && switched;
}

bool has_module(void)
{
	return exists(MODULE);
}

static const char *lacks_module(void)
{
	return has_module() ? NULL : "cfq as a module";
}

bool reload_module(void)
{
	int fd;

	if (syscall(SYS_delete_module, "cfq", O_NONBLOCK)) {
		if (errno != EWOULDBLOCK)
			fail("cannot unload cfq: %m");
		return false;
	}
	fd = open(MODULE, O_RDONLY | O_CLOEXEC);
	if (syscall(SYS_finit_module, fd, "", 0))
		fail("cannot load " MODULE ": %m");
	close(fd);
	return true;
}

static bool unload_module(void)
{
	bool unloaded;

	note("unload the module");
	set_scheduler(&scene->sound, other_scheduler());
	set_scheduler(&scene->faulty, other_scheduler());
	unloaded = reload_module();
	set_scheduler(&scene->sound, "cfq");
	set_scheduler(&scene->faulty, "cfq");
	return unloaded;
}

static bool set_tunables(void)
{
	const struct disk *disk = any_disk();
	unsigned int ms = dice_scale(1, 7000);

	note("tune %s", disk->role);
	for (int i = 0; i < 4; i++) {
		const struct tunable *tunable = &dice_pick(tunables);

		try_put(queue_file(disk, tunable->name), "%ju",
			(uintmax_t)dice_scale(tunable->low, tunable->high));
	}
	if (dice_one_in(4))
		disk_set_limit(disk, "max_sectors_kb", dice_scale(4, 256));
	disk_set_limit(disk, "rotational", !dice_one_in(4));
	try_put(queue_file(disk, "iosched/bw_elevator"), "%s", dice_one_in(2) ? "ssf" : "cscan");
	return try_put(queue_file(disk, "iosched/deadlines"), "%u %u %u %u %u %u %u %u",
		       ms, 2 * ms, 1, 4 * ms, ms, 8 * ms, 60000, ms);
}

static bool set_nr_requests(void)
{
	const struct disk *disk = any_disk();
	unsigned int n = dice_scale(4, 512);

	note("nr_requests of %s to %u", disk->role, n);
	return try_put(queue_file(disk, "nr_requests"), "%u", n);
}

static bool has_own_queues(void)
{
	return scene->layout->own_queues;
}

static bool set_hardware_queues(void)
{
	const struct disk *disk = any_disk();
	unsigned int n = dice_between(1, sysconf(_SC_NPROCESSORS_CONF));

	note("%u hardware queues on %s", n, disk->role);
	return try_put(nullb_file(disk, "submit_queues"), "%u", n);
}

static bool read_counters(void)
{
	const struct disk *disk = any_disk();
	char content[8192];

	try_get("/proc/cfq_reservations", content, sizeof(content));
	try_get(CGROUP "/io.stat", content, sizeof(content));
	try_get(CGROUP "/a/io.bw", content, sizeof(content));
	try_get(queue_file(disk, "iosched/costs"), content, sizeof(content));
	try_get(queue_file(disk, "iosched/cost_table"), content, sizeof(content));
	try_get(queue_file(disk, "iosched/map_stats"), content, sizeof(content));
	return try_get(queue_file(disk, "iosched/bw_stats"), content, sizeof(content)) > 0;
}

static bool put_bytes(const char *path, const void *data, ssize_t size)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC);
	ssize_t n = 0;

	while (size > 0 && (n = write(fd, data, size)) > 0) {
		data += n;
		size -= n;
	}
	close(fd);
	return !size;
}

/* A map needs steadier time than the host's to find the platters' speed, so it is told. */
static bool reload_map(void)
{
	static uint32_t model[BLOCK / sizeof(uint32_t)];
	static char places[MAP_BYTES + 1];
	const struct disk *disk = dice_one_in(4) ? &scene->faulty : &scene->sound;
	ssize_t model_size, places_size;

	note("save and load the map of %s", disk->role);
	disk_set_limit(disk, "rotational", 1);
	try_put(queue_file(disk, "iosched/map_max_kb"), "%u", 64 << dice_below(9));
	model_size = try_get(queue_file(disk, "iosched/map_model"), model, sizeof(model));
	places_size = try_get(queue_file(disk, "iosched/map_places"), places, sizeof(places));
	if (!model[MODEL_TURN_NS])
		model[MODEL_TURN_NS] = TURN_NS;
	return put_bytes(queue_file(disk, "iosched/map_model"), model, model_size) &&
	       put_bytes(queue_file(disk, "iosched/map_places"), places, places_size);
}

const struct upset queue_upsets[] = {
	{ .label = "scheduler switched away and back", .run = switch_scheduler },
	{ .label = "module unloaded and loaded", .run = unload_module, .lacks = lacks_module,
	  .one_pass_in = 2 },
	{ .label = "tunables changed", .run = set_tunables },
	{ .label = "nr_requests changed", .run = set_nr_requests },
	{ .label = "hardware queues changed", .run = set_hardware_queues,
	  .applies = has_own_queues },
	{ .label = "counters read", .run = read_counters },
	{ .label = "latency map saved and loaded", .run = reload_map },
	{}
};
