/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the parts of run-scene share; run-scene.c has the design. A function that
 * returns bool says whether it took effect. In the others, an error fails the scene.
 */
#ifndef STRESS_SCENE_H
#define STRESS_SCENE_H

#include <linux/aio_abi.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#include "dice.h"

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define PRINTF(format_at)	__attribute__((format(printf, format_at, (format_at) + 1)))

#define KIB		(1ULL << 10)
#define MIB		(1ULL << 20)
#define BLOCK		4096
#define NS_PER_S	1000000000ULL

/* A disk starts with a file system. Ledgers follow, and fio has its last bytes. */
#define FS_BYTES	(12 * MIB)
#define FIO_BYTES	(8 * MIB)
#define MOUNT		"/mnt"
#define CGROUP		"/sys/fs/cgroup/stress"
#define MODULE		"/lib/cfq.ko"

#define LEDGER_RUNS	8
#define RUN_BLOCKS	32
#define DISK_LEDGERS	4	/* the last is for tasks that get killed */
#define MAX_ACTORS	16
#define MAX_COUNTS	64

struct layout {
	const char *name;
	const char *settings;	/* null_blk's, or NULL for scsi_debug */
	bool rotating;
	bool zoned;
	bool keeps_data;	/* when it is unplugged */
	bool own_queues;	/* and their number can change */
};

/* Runs of blocks, and which write each block must hold: any from acked to tried. */
struct ledger {
	struct disk *disk;
	const char *file;	/* with none, it lies on the raw disk */
	uint64_t start;
	uint64_t stride;
	uint32_t last_write;
	struct entry {
		uint32_t acked;	/* 0 if the block may hold anything */
		uint32_t tried;
	} entries[LEDGER_RUNS][RUN_BLOCKS];
};

struct disk {
	const char *role;
	bool faulty;
	char name[32];		/* a SCSI disk may come back under another */
	int scsi_host;
	uint64_t size;
	struct ledger ledgers[DISK_LEDGERS];
};

/* A process that has to keep making progress */
struct actor {
	const char *name;
	struct disk *disk;	/* that it loads, if it does */
	pid_t pid;		/* 0 when it has ended */
	_Atomic uint64_t beat_ms;
};

/* This is in memory that all processes share. */
struct scene {
	const struct layout *layout;
	struct disk sound;
	struct disk faulty;
	struct ledger steady_file;
	struct ledger orphan_file;
	struct actor actors[MAX_ACTORS];
	_Atomic unsigned int nr_actors;
	_Atomic pid_t fio;
	_Atomic bool stop_loads;
	_Atomic unsigned int famine;	/* goes up as atomic allocations start to fail, and stop */
	sem_t unplug_lock;
	struct count {
		const char *_Atomic label;
		_Atomic uint64_t value;
	} counts[MAX_COUNTS];
};

struct upset {
	const char *label;
	bool (*run)(void);
	const char *(*lacks)(void);	/* what it needs and the guest has not */
	bool (*applies)(void);		/* to this layout */
	unsigned int one_pass_in;	/* after the first, if it is slow */
};

extern struct scene *scene;

#define for_each_actor(each) \
	for (struct actor *each = scene->actors; each < scene->actors + scene->nr_actors; each++)

/* Each list ends with an empty entry. */
extern const struct upset queue_upsets[], task_upsets[], fault_upsets[];

/* report.c */
uint64_t clock_ms(void);
void pause_ms(uint64_t ms);
void note(const char *format, ...) PRINTF(1);
void fail(const char *format, ...) PRINTF(1) __attribute__((noreturn));
void count(const char *label, uint64_t n);
void report_worst(const char *label, uint64_t value);
void report_counts(void);

/* files.c. The result of text() lasts for a few more calls. */
const char *text(const char *format, ...) PRINTF(1);
bool exists(const char *path);
bool try_put(const char *path, const char *format, ...) PRINTF(2);
void put(const char *path, const char *value);
ssize_t try_get(const char *path, void *buf, size_t size);
int64_t get_number(const char *path);
void show(const char *path);

/* actors.c */
pid_t spawn(void);
void reap(pid_t pid, const char *name);
void actor_start(const char *name, struct disk *disk, void (*run)(const void *), const void *arg);
void actor_beat(void);
void actors_become_one(const char *name);
unsigned int actors_running(bool loads);
void actors_watch(pid_t director);

/* disk.c */
const struct layout *layout_named(const char *name);
void disk_create(struct disk *disk, const char *role, bool faulty);
void disk_destroy(struct disk *disk);
void disk_unplug(struct disk *disk);
void disk_plug(struct disk *disk);
void disk_set_limit(const struct disk *disk, const char *name, uint64_t value);
struct disk *any_disk(void);
const char *disk_node(const struct disk *disk);
const char *disk_number(const struct disk *disk);
const char *queue_file(const struct disk *disk, const char *name);
const char *nullb_file(const struct disk *disk, const char *name);

/* ledger.c */
struct pen {
	struct ledger *ledger;
	int fd;
	aio_context_t aio;
	void *buffer;
};

void ledger_on_disk(struct ledger *ledger, struct disk *disk, unsigned int index);
void ledger_in_file(struct ledger *ledger, const char *file);
void pen_open(struct pen *pen, struct ledger *ledger);
void pen_scribble(struct pen *pen, void (*while_queued)(void));
void pen_settle(struct pen *pen);
void ledger_audit(struct ledger *ledger);

/* loads.c */
void loads_start(void);

/* programs.c */
void filesystem_make(void);
void filesystem_check(void);
void fio_start(unsigned int seconds);
bool fio_running(void);

/* upset_*.c */
bool random_priority(int which, pid_t who);
bool random_line(const char *cgroup, const struct disk *disk);
bool has_module(void);
bool reload_module(void);

#endif
