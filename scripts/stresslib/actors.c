// SPDX-License-Identifier: GPL-2.0
/* A scene's processes, and the watchdog that notices when one hangs. */
#include <glob.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "scene.h"

/* Several stalls' worth, for an emulated CPU on a busy host */
#define HANG_MS		150000
#define REPORT_MS	30000

static struct actor *self;

/* fork(), with dice of its own for the child, which ends when its parent does. */
pid_t spawn(void)
{
	uint64_t seed = dice_u64();
	pid_t pid = fork();

	if (pid < 0)
		fail("cannot fork: %m");
	if (!pid) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		dice_seed(seed);
		self = NULL;
	}
	return pid;
}

static void judge(int status, const char *name)
{
	if (WIFSIGNALED(status))
		fail("%s died of signal %d", name, WTERMSIG(status));
	if (status)
		fail("%s ended with status %d", name, WEXITSTATUS(status));
}

void reap(pid_t pid, const char *name)
{
	int status;

	if (waitpid(pid, &status, 0) < 0)
		fail("cannot wait for %s: %m", name);
	judge(status, name);
}

static struct actor *actor_add(const char *name, struct disk *disk)
{
	struct actor *actor = &scene->actors[scene->nr_actors];

	if (scene->nr_actors == MAX_ACTORS)
		fail("more than %d actors", MAX_ACTORS);
	actor->name = name;
	actor->disk = disk;
	actor->beat_ms = clock_ms();
	scene->nr_actors++;
	return actor;
}

void actor_start(const char *name, struct disk *disk, void (*run)(const void *), const void *arg)
{
	struct actor *actor = actor_add(name, disk);
	pid_t pid = spawn();

	if (pid) {
		actor->pid = pid;
		return;
	}
	self = actor;
	prctl(PR_SET_NAME, name);
	run(arg);
	_exit(0);
}

void actors_become_one(const char *name)
{
	self = actor_add(name, NULL);
	self->pid = getpid();
}

void actor_beat(void)
{
	if (self)
		self->beat_ms = clock_ms();
}

/* How many of those that load a disk, or of the others, have yet to end */
unsigned int actors_running(bool loads)
{
	unsigned int running = 0;
	int status;

	for_each_actor(actor) {
		if (actor == self || !actor->pid)
			continue;
		if (waitpid(actor->pid, &status, WNOHANG) > 0) {
			actor->pid = 0;
			judge(status, actor->name);
		} else if (!!actor->disk == loads) {
			running++;
		}
	}
	actor_beat();
	return running;
}

static void show_all(const char *pattern)
{
	glob_t found;

	if (glob(pattern, GLOB_BRACE, NULL, &found))
		return;
	for (size_t i = 0; i < found.gl_pathc; i++)
		show(found.gl_pathv[i]);
	globfree(&found);
}

static void look_for_hangs(void)
{
	for_each_actor(actor) {
		uint64_t beat = actor->beat_ms;

		if (!actor->pid || clock_ms() - beat < HANG_MS)
			continue;
		show_all("/proc/[0-9]*/stack");
		show_all("/sys/kernel/debug/block/*/{state,hctx*/{state,busy,dispatch}}");
		fail("%s, pid %d, has made no progress for %d s", actor->name, actor->pid,
		     HANG_MS / 1000);
	}
}

/* Returns when @director has ended well. */
void actors_watch(pid_t director)
{
	uint64_t reported = clock_ms();
	int status;

	while (!waitpid(director, &status, WNOHANG)) {
		look_for_hangs();
		if (clock_ms() - reported >= REPORT_MS) {
			reported = clock_ms();
			report_counts();
		}
		pause_ms(500);
	}
	judge(status, "the scene");
}
