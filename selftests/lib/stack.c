// SPDX-License-Identifier: GPL-2.0
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <linux/blkpg.h>
#include <linux/fs.h>
#include <linux/loop.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mount.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "reservations.h"
#include "rig.h"
#include "stack.h"

#define ARGV(...)	((const char *[]){ __VA_ARGS__, NULL })
#define run(...)	run_or_exit(ARGV(__VA_ARGS__))

#define AES_KEY		"000102030405060708090a0b0c0d0e0f"
/* 36 MiB: soon filled, and btrfs checksums it without keeping a lone CPU for long. */
#define DIRTY_BYTES	"37748736"

enum undo_kind { UNMOUNT, REMOVE_DM, STOP_MD, CLOSE_LOOP, RESTORE_SYSCTL };

static struct undo {
	enum undo_kind kind;
	char path[64];
	char value[32];
	int fd;
} undos[3 * STACK_MAX_LAYERS];
static unsigned int nr_undos;
static pid_t owner;

/* Returns the wait status, or -1 if the program is missing. */
static int try_run(const char *argv[])
{
	posix_spawn_file_actions_t actions;
	int status = -1;
	pid_t pid;

	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
	if (!posix_spawnp(&pid, argv[0], &actions, NULL, (char **)argv, environ))
		waitpid(pid, &status, 0);
	posix_spawn_file_actions_destroy(&actions);
	return status;
}

static void run_or_exit(const char *argv[])
{
	int status = try_run(argv);

	if (status == -1)
		exit_skipped("needs %s", argv[0]);
	if (status)
		exit_failed("%s %s ended with status %#x", argv[0], argv[1], status);
}

static struct undo *remember(enum undo_kind kind, const char *path)
{
	struct undo *undo = &undos[nr_undos++];

	undo->kind = kind;
	snprintf(undo->path, sizeof(undo->path), "%s", path);
	return undo;
}

static bool undo_one(const struct undo *undo)
{
	switch (undo->kind) {
	case UNMOUNT:
		return !umount(undo->path) && !rmdir(undo->path);
	case REMOVE_DM:
		return !try_run(ARGV("dmsetup", "remove", "--retry", undo->path));
	case STOP_MD:
		return !try_run(ARGV("mdadm", "-q", "--stop", undo->path));
	case CLOSE_LOOP:
		return !close(undo->fd);
	case RESTORE_SYSCTL:
		return !attr_try_write(undo->path, undo->value);
	}
	return false;
}

static bool undo_all(void)
{
	bool done = true;

	while (getpid() == owner && nr_undos)
		done &= undo_one(&undos[--nr_undos]);
	return done;
}

static void undo_at_exit(void)
{
	undo_all();
}

/* Setting dirty_bytes clears the ratio, so restore whichever is in force. */
static void lower_dirty_limit(void)
{
	const char *path = "/proc/sys/vm/dirty_bytes";
	char value[32];

	if (!strcmp(attr_read(path, value, sizeof(value)), "0"))
		path = "/proc/sys/vm/dirty_ratio";
	attr_read(path, remember(RESTORE_SYSCTL, path)->value, sizeof(value));
	attr_write("/proc/sys/vm/dirty_bytes", DIRTY_BYTES);
}

static void mount_new(struct stack *stack, const char *fs)
{
	if (!strcmp(fs, "ext4"))
		run("mke2fs", "-qF", "-t", "ext4", "-b", "4096", "-N", "256",
		    "-J", stack->journal ?: "size=4", "-E",
		    "nodiscard,lazy_itable_init=0,lazy_journal_init=1", stack->top);
	else if (!strcmp(fs, "xfs"))
		run("mkfs.xfs", "-qfK", stack->top);
	else
		run("mkfs.btrfs", "-qfK", stack->top);

	strcpy(stack->dir, "/tmp/kselftest-block-XXXXXX");
	if (!mkdtemp(stack->dir) || mount(stack->top, stack->dir, fs, MS_NOATIME, NULL))
		exit_failed("cannot mount %s as %s: %m", stack->top, fs);
	remember(UNMOUNT, stack->dir);
}

static void add_partition(struct stack *stack, uint64_t size)
{
	struct blkpg_partition part = { .start = MIB, .length = (long long)size, .pno = 1 };
	struct blkpg_ioctl_arg arg = {
		.op = BLKPG_ADD_PARTITION, .datalen = sizeof(part), .data = &part,
	};
	int fd = nullb_open(&stack->disks[0], O_RDONLY);

	if (ioctl(fd, BLKPG, &arg))
		exit_failed("cannot partition %s: %m", stack->top);
	close(fd);
	snprintf(stack->top, sizeof(stack->top), "%sp1", stack->disks[0].path);
}

static void add_raid1(struct stack *stack, uint64_t size, bool behind)
{
	const char *first = stack->disks[0].path, *second = stack->disks[1].path;
	char kib[32];
	int minor = 0;

	do
		snprintf(stack->top, sizeof(stack->top), "/dev/md%d", minor++);
	while (!access(stack->top, F_OK));
	snprintf(kib, sizeof(kib), "%lluK", size / KIB);

	/* Without write-behind, the list ends early. */
	run("mdadm", "--create", stack->top, "-q", "--run", "--level=1", "--raid-devices=2",
	    "--metadata=1.2", "--assume-clean", "--bitmap=internal", "--size", kib, first,
	    behind ? "--write-mostly" : second, behind ? second : NULL, "--write-behind=256");
	remember(STOP_MD, stack->top);
}

/* With no @cipher, a linear target. */
static void add_dm(struct stack *stack, uint64_t size, const char *cipher)
{
	char name[32], table[256];

	if (cipher)
		snprintf(table, sizeof(table), "0 %llu crypt %s 0 %s 0 1 sector_size:4096",
			 size / 512ULL, cipher, stack->top);
	else
		snprintf(table, sizeof(table), "0 %llu linear %s 2048", size / 512ULL, stack->top);
	snprintf(name, sizeof(name), "kst%dn%u", getpid(), nr_undos);
	run("dmsetup", "create", name, "--table", table);
	snprintf(stack->top, sizeof(stack->top), "/dev/mapper/%s", name);
	remember(REMOVE_DM, name);
}

static void add_loop(struct stack *stack, uint64_t size, bool direct)
{
	struct loop_config config = {
		.info.lo_flags = LO_FLAGS_AUTOCLEAR | (direct ? LO_FLAGS_DIRECT_IO : 0),
	};
	int control = open("/dev/loop-control", O_RDWR | O_CLOEXEC), image, fd;

	if (control < 0)
		exit_skipped("needs CONFIG_BLK_DEV_LOOP");
	mount_new(stack, "ext4");
	image = open(stack->dir, O_RDWR | O_TMPFILE | O_CLOEXEC, 0600);
	if (image < 0 || fallocate(image, 0, 0, (off_t)size))
		exit_failed("cannot make an image in %s: %m", stack->dir);

	snprintf(stack->top, sizeof(stack->top), "/dev/loop%d", ioctl(control, LOOP_CTL_GET_FREE));
	fd = open(stack->top, O_RDWR | O_CLOEXEC);
	config.fd = image;
	if (fd < 0 || ioctl(fd, LOOP_CONFIGURE, &config))
		exit_failed("cannot set up %s: %m", stack->top);
	remember(CLOSE_LOOP, stack->top)->fd = fd;
	close(image);
	close(control);
}

static void add_layer(struct stack *stack, enum stack_layer layer, uint64_t size)
{
	switch (layer) {
	case STACK_PARTITION:
		add_partition(stack, size);
		break;
	case STACK_RAID1:
	case STACK_RAID1_BEHIND:
		add_raid1(stack, size, layer == STACK_RAID1_BEHIND);
		break;
	case STACK_LINEAR:
		add_dm(stack, size, NULL);
		break;
	case STACK_CRYPT:
		add_dm(stack, size, "cipher_null-ecb -");
		break;
	case STACK_CRYPT_AES:
		add_dm(stack, size, "aes-cbc-plain64 " AES_KEY);
		break;
	case STACK_LOOP:
	case STACK_LOOP_BUFFERED:
		add_loop(stack, size, layer == STACK_LOOP);
		break;
	}
}

void stack_create(struct stack *stack)
{
	bool mirrored = stack->layers[0] == STACK_RAID1 || stack->layers[0] == STACK_RAID1_BEHIND;
	uint64_t size = STACK_SIZE / 4;

	stack->nr_disks = mirrored ? 2 : 1;
	for (unsigned int i = 0; i < stack->nr_disks; i++)
		nullb_create(&stack->disks[i], &(struct nullb_config){
			.queue_depth = 31, .stored = true, .scheduler = "cfq" });
	/* After the disks' own, so that it runs before theirs. */
	if (!owner) {
		owner = getpid();
		atexit(undo_at_exit);
		setenv("DM_DISABLE_UDEV", "1", 1);
		setenv("MDADM_NO_UDEV", "1", 1);
	}
	lower_dirty_limit();

	snprintf(stack->top, sizeof(stack->top), "%s", stack->disks[0].path);
	for (int i = 0; i < STACK_MAX_LAYERS && stack->layers[i]; i++, size -= 128 * MIB)
		add_layer(stack, stack->layers[i], size);
	if (stack->fs)
		mount_new(stack, stack->fs);
}

void stack_destroy(struct stack *stack)
{
	if (!undo_all())
		exit_failed("cannot take down %s", stack->name);
	for (unsigned int i = 0; i < stack->nr_disks; i++)
		nullb_destroy(&stack->disks[i]);
}

static int create_file(const struct stack *stack, struct stack_file *file, int flags)
{
	int fd;

	snprintf(file->path, sizeof(file->path), "%s/XXXXXX", stack->dir);
	fd = mkostemp(file->path, flags | O_CLOEXEC);
	if (fd < 0)
		exit_failed("cannot make a file in %s: %m", stack->dir);
	return fd;
}

void stack_make_file(const struct stack *stack, struct stack_file *file, size_t size,
		     bool in_place)
{
	int fd = create_file(stack, file, O_DIRECT), flags = FS_NOCOW_FL;

	if (in_place && !strcmp(stack->fs, "btrfs") && ioctl(fd, FS_IOC_SETFLAGS, &flags))
		exit_failed("cannot turn off copy on write for %s: %m", file->path);
	timed_write(fd, 0, size);
	timed_fsync(fd);
	close(fd);
}

void stack_make_sparse_file(const struct stack *stack, struct stack_file *file, size_t size)
{
	int fd = create_file(stack, file, 0);

	if (ftruncate(fd, (off_t)size))
		exit_failed("cannot extend %s: %m", file->path);
	close(fd);
}

void stack_forget_files(void)
{
	sync();
	attr_write("/proc/sys/vm/drop_caches", "3");
}

size_t stack_rivals(const struct stack *stack, struct load_job jobs[STACK_MAX_RIVALS])
{
	static struct stack_file to_read, to_write;
	size_t nr = 0;

	stack_make_sparse_file(stack, &to_write, 256 * MIB);
	jobs[nr] = buffered_writers(1);
	jobs[nr].path = to_write.path;
	jobs[nr++].length = 256 * MIB;

	jobs[nr] = greedy_readers(2);
	jobs[nr].path = stack->top;
	jobs[nr].random = true;
	/* What was never written to a loop device is read without the disk. */
	if (!strncmp(stack->top, "/dev/loop", strlen("/dev/loop"))) {
		stack_make_file(stack, &to_read, 8 * MIB, false);
		jobs[nr].path = to_read.path;
	}
	nr++;

	for (unsigned int i = 0; i < stack->nr_disks; i++) {
		jobs[nr] = greedy_readers(6);
		jobs[nr].path = stack->disks[i].path;
		jobs[nr].random = true;
		jobs[nr++].start = STACK_SIZE;
	}
	return nr;
}

static bool is_on_stack(const struct stack *stack, const char *line)
{
	char field[64];

	for (unsigned int i = 0; i < stack->nr_disks; i++) {
		snprintf(field, sizeof(field), " disk=%s ", stack->disks[i].name);
		if (strstr(line, field))
			return true;
	}
	return false;
}

struct stack_seen stack_seen(const struct stack *stack, uint64_t rate)
{
	FILE *file = fopen(RESERVATIONS_FILE, "re");
	struct stack_seen seen = { 0 };
	char line[512];
	uint64_t id = 0;

	if (!file)
		exit_failed("cannot open " RESERVATIONS_FILE ": %m");
	while (fgets(line, sizeof(line), file)) {
		if (attr_field(line, "rate") != rate || !is_on_stack(stack, line))
			continue;
		id = id ?: attr_field(line, "id");
		seen.one_id = (seen.one_id || !seen.disks) && id == attr_field(line, "id");
		seen.disks++;
		seen.deadline_ns = attr_field(line, "deadline_ns");
		seen.bytes += attr_field(line, "bytes");
		seen.misses += attr_field(line, "misses");
	}
	fclose(file);
	return seen;
}
