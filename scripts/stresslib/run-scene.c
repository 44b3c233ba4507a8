// SPDX-License-Identifier: GPL-2.0
/*
 * usage: run-scene LAYOUT SEED SECONDS
 *
 * One scene of scripts/stress. It is for a guest: it unloads the scheduler, takes a CPU
 * offline and makes allocations fail.
 *
 * There are two disks of one layout. Any error on the sound one fails the scene. The faulty one
 * also has requests fail and time out, and is unplugged; what it acknowledged must still read
 * back. Three processes upset both at once, each going through its list in shuffled passes.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "scene.h"

#define MAX_UPSETS		16
#define LONGEST_PAUSE_MS	2000
/* An upset may lose a race with another, but not this often in a row. */
#define MAX_MISSES		20
#define FIO_GRACE_MS		300000
#define RELEASE_MS		60000

struct scene *scene;

static unsigned int choose_upsets(const struct upset *all, const struct upset **chosen)
{
	unsigned int n = 0;

	for (const struct upset *upset = all; upset->label; upset++) {
		const char *lacking = upset->lacks ? upset->lacks() : NULL;

		if (lacking)
			dprintf(STDOUT_FILENO, "skip\t%s\t%s\n", upset->label, lacking);
		else if (!upset->applies || upset->applies())
			chosen[n++] = upset;
	}
	return n;
}

/* Goes on while fio does, and until every upset has taken effect. */
static void upset_in_turn(const void *all)
{
	const struct upset *upsets[MAX_UPSETS];
	unsigned int n = choose_upsets(all, upsets), owed = n;
	unsigned int order[MAX_UPSETS], misses[MAX_UPSETS] = {};
	bool done[MAX_UPSETS] = {};

	for (unsigned int turn = 0; n && (scene->fio || owed); turn++) {
		const struct upset *upset;
		unsigned int i;

		if (turn % n == 0)
			dice_shuffle(order, n);
		i = order[turn % n];
		upset = upsets[i];
		if (done[i] && (!scene->fio || !dice_one_in(upset->one_pass_in ?: 1)))
			continue;
		if (upset->run()) {
			count(upset->label, 1);
			owed -= !done[i];
			done[i] = true;
			misses[i] = 0;
		} else if (++misses[i] == MAX_MISSES) {
			fail("%s: %d tries in a row took no effect: %m", upset->label, MAX_MISSES);
		}
		actor_beat();
		pause_ms(dice_below(LONGEST_PAUSE_MS));
	}
}

static void set_up(void)
{
	/* The flusher has to come by within a scene. */
	put("/proc/sys/vm/dirty_expire_centisecs", "200");
	put("/proc/sys/vm/dirty_writeback_centisecs", "200");
	put("/sys/fs/cgroup/cgroup.subtree_control", "+io +memory");
	if (mkdir(CGROUP, 0755) || mkdir(CGROUP "/a", 0755) || mkdir(CGROUP "/b", 0755))
		fail("cannot make cgroups: %m");
	put(CGROUP "/cgroup.subtree_control", "+io +memory");
	disk_create(&scene->sound, "sound", false);
	disk_create(&scene->faulty, "faulty", true);
	filesystem_make();
}

static void play(unsigned int seconds)
{
	uint64_t started = clock_ms(), counted = 0;

	fio_start(seconds);
	loads_start();
	actor_start("upset-queues", NULL, upset_in_turn, queue_upsets);
	actor_start("upset-tasks", NULL, upset_in_turn, task_upsets);
	actor_start("upset-faults", NULL, upset_in_turn, fault_upsets);

	while (actors_running(false)) {
		uint64_t elapsed = clock_ms() - started;

		count("seconds under load", elapsed / 1000 - counted);
		counted = elapsed / 1000;
		if (fio_running() && elapsed > seconds * 1000ULL + FIO_GRACE_MS)
			fail("fio has hung, or verifies nothing");
		pause_ms(500);
	}
	scene->stop_loads = true;
	while (actors_running(true))
		pause_ms(200);
}

static void check_data(void)
{
	for (unsigned int i = 0; i < DISK_LEDGERS; i++) {
		ledger_audit(&scene->sound.ledgers[i]);
		ledger_audit(&scene->faulty.ledgers[i]);
	}
	filesystem_check();
}

/* Nothing that the scene made may outlive it. Cgroups and disks let go a little later. */
static void check_leftovers(void)
{
	uint64_t until = clock_ms() + RELEASE_MS;
	char content[8192];

	if (rmdir(CGROUP "/a") || rmdir(CGROUP "/b") || rmdir(CGROUP))
		fail("cannot remove the cgroups: %m");
	disk_destroy(&scene->faulty);
	disk_destroy(&scene->sound);
	while (try_get("/proc/cfq_reservations", content, sizeof(content))) {
		if (clock_ms() > until)
			fail("a reservation is left over: %s", content);
		pause_ms(200);
	}
	while (has_module() && !reload_module()) {
		if (clock_ms() > until)
			fail("the module is still in use: %m");
		pause_ms(200);
	}
	/* After one complaint, lockdep checks nothing more. */
	if (try_get("/proc/lockdep_stats", content, sizeof(content)) > 0) {
		const char *line = strstr(content, "debug_locks:");

		if (!line || !strtol(strchr(line, ':') + 1, NULL, 10))
			fail("lockdep has turned itself off");
	}
}

int main(int argc, char **argv)
{
	pid_t director;

	if (argc != 4 || !getenv("guest_mode")) {
		fputs("run-scene is for the guests of scripts/stress\n", stderr);
		return 2;
	}
	scene = mmap(NULL, sizeof(*scene), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
		     -1, 0);
	if (scene == MAP_FAILED || sem_init(&scene->unplug_lock, 1, 1)) {
		perror("run-scene");
		return 1;
	}
	scene->layout = layout_named(argv[1]);
	if (!scene->layout->settings && !exists("/sys/module/scsi_debug")) {
		printf("skip\tscenes: %s\tscsi_debug\n", argv[1]);
		return 0;
	}
	dice_seed(strtoull(argv[2], NULL, 10));
	note("scene %s, seed %s", argv[1], argv[2]);

	director = spawn();
	if (!director) {
		actors_become_one("the scene");
		set_up();
		play(strtoul(argv[3], NULL, 10));
		check_data();
		check_leftovers();
		return 0;
	}
	actors_watch(director);
	report_counts();
	printf("count\tscenes: %s\t1\n", argv[1]);
	return 0;
}
