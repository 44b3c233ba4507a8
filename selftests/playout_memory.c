// SPDX-License-Identifier: GPL-2.0
/* A buffer survives memory pressure, is charged to its owner, and is limited. */
#define _GNU_SOURCE
#include <errno.h>
#include <limits.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/sysinfo.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/cgroup.h"
#include "lib/playout.h"
#include "lib/rig.h"

#define BUFFER		(4 * MIB)
#define MEMORY_MAX	"12M"
#define NOBODY		65534
#define MAX_PER_USER	4096
#define USER_KBYTES	"/proc/sys/vm/playout_user_kbytes"

static const struct cgroup root = { "/sys/fs/cgroup" };
static struct stack stack = { .name = "a disk", .layers = { STACK_PARTITION }, .fs = "ext4" };
static struct stack_file file, plain, ballast;
static struct cgroup group;

static double charged_mib(void)
{
	char path[PATH_MAX], text[32];

	snprintf(path, sizeof(path), "%s/memory.current", group.path);
	return strtod(attr_read(path, text, sizeof(text)), NULL) / MIB;
}

static void read_whole(const struct stack_file *which, uint64_t size)
{
	int fd = playout_open(which, O_RDONLY);

	for (uint64_t pos = 0; pos < size; pos += 128 * KIB)
		timed_read(fd, pos, 128 * KIB);
	close(fd);
}

static void expect_survival(const char *what)
{
	expect(resident_mib(&file, 0, BUFFER) * MIB == BUFFER, "the buffer survives %s", what);
	expect_at_most(resident_mib(&plain, 0, MIB), 0.25, "which other pages do not");
}

static void test_charging(int fd)
{
	double before = charged_mib();
	uint64_t bytes;

	cgroup_join(&group);
	playout_fill(fd, MIB, BUFFER, PLAYOUT_MANUAL);
	cgroup_join(&root);
	expect_between(charged_mib() - before, 3.9, 5, "a fill is charged to the owner's cgroup");

	playout_move(fd, 3 * MIB);
	sleep_ms(500);
	expect_between(charged_mib() - before, 6.9, 8, "so is a refill, whoever moves the point");
	bytes = cgroup_stat(&group, stack.disks[0].path, "rbytes");
	expect_between((double)bytes / MIB, 7, 7.5, "and the I/O of both");
	playout_move(fd, 0);
}

static void test_pressure(int fd)
{
	cgroup_set(&group, "memory.max", NULL, MEMORY_MAX);
	cgroup_join(&group);
	read_whole(&plain, MIB);
	read_whole(&ballast, 48 * MIB);
	expect_survival("a cgroup at its limit");

	playout_fill(fd, MIB, BUFFER, 0);
	play(fd, MIB, 128 * KIB, 8);
	expect(!playout_get(fd).underruns, "in which it is still refilled in time");
	playout_call(fd, (struct playout_args){ .flags = PLAYOUT_MOVE | PLAYOUT_WAIT });
	cgroup_join(&root);

	read_whole(&plain, MIB);
	/* It gives up with EAGAIN, once there is no more to take. */
	cgroup_try_set(&root, "memory.reclaim", NULL, "1T");
	expect_survival("reclaim of all memory");

	read_whole(&plain, MIB);
	drop_page_cache();
	posix_fadvise(fd, 0, 0, POSIX_FADV_DONTNEED);
	expect_survival("being told to drop caches");

	playout_move(fd, MIB);
	cgroup_try_set(&group, "memory.reclaim", NULL, "1T");
	expect(!resident_mib(&file, 0, MIB), "what the point has passed is reclaimed");
}

static void test_cgroup_limit(void)
{
	int fd = playout_open(&file, O_RDONLY);

	cgroup_join(&group);
	expect(playout_try_set(fd, MIB, 3 * MIB) == ENOMEM && !playout_try_set(fd, MIB, 2 * MIB),
	       "a cgroup's buffers get half of its memory.max");
	cgroup_join(&root);
	close(fd);
}

/* A buffer past the end of the file counts like any other, and costs no I/O. */
static int try_empty(int fd, uint64_t buffer)
{
	struct playout_args args = {
		.flags = PLAYOUT_SET | PLAYOUT_MOVE, .rate = 4 * KIB, .buffer = buffer,
		.point = GIB,
	};

	return playout_try(fd, &args);
}

/* Takes buffers of @size until one is refused. Returns how many, with the error in errno. */
static int take_all(uint64_t size)
{
	int taken = 0, error;

	while (!(error = try_empty(playout_open(&file, O_RDONLY), size)))
		taken++;
	errno = error;
	return taken;
}

/* Does a new process get just @wanted buffers, and then @error? */
static bool gets(uid_t uid, rlim_t memlock, bool reserved, uint64_t size, int wanted, int error)
{
	const struct rlimit files = { 2 * MAX_PER_USER, 2 * MAX_PER_USER };
	pid_t child = fork();
	int status, taken;

	if (!child) {
		if (reserved)
			reserve(GIB, 500);
		if (setrlimit(RLIMIT_NOFILE, &files) ||
		    setrlimit(RLIMIT_MEMLOCK, &(struct rlimit){ memlock, memlock }) || setuid(uid))
			_exit(1);
		taken = take_all(size);
		status = taken != wanted || errno != error;
		ksft_print_msg("%d buffers, and then: %m\n", taken);
		fflush(stdout);
		_exit(status);
	}
	return waitpid(child, &status, 0) == child && !status;
}

static void test_limits(void)
{
	struct sysinfo info;
	uint64_t memory;
	char old[32];

	sysinfo(&info);
	memory = (uint64_t)info.totalram * info.mem_unit;
	attr_read(USER_KBYTES, old, sizeof(old));
	attr_write(USER_KBYTES, "20480");
	expect(gets(NOBODY, 8 * MIB, false, MIB, 8, ENOMEM), "a user is held to RLIMIT_MEMLOCK");
	expect(gets(NOBODY, 8 * MIB, false, MIB, 8, ENOMEM), "and gets that back at exit");
	expect(gets(NOBODY, 8 * MIB, true, MIB, 20, ENOMEM), "with a reservation, to the sysctl");
	attr_write(USER_KBYTES, old);

	expect(gets(0, 0, false, 64 * MIB, (int)(memory / 2 / (64 * MIB)), ENOMEM),
	       "root is held to half of memory");
	expect(gets(0, 0, false, PLAYOUT_BUFFER_MIN, MAX_PER_USER, EMFILE), "and to a number");
}

int main(void)
{
	int fd;

	ksft_print_header();
	cgroup_create(&group, NULL);
	stack_create(&stack);
	fd = playout_file(&stack, &file, 16 * MIB);
	close(playout_file(&stack, &plain, MIB));
	stack_make_sparse_file(&stack, &ballast, 48 * MIB);
	if (fchmod(fd, 0644))
		exit_failed("cannot make %s readable: %m", file.path);

	test_charging(fd);
	test_pressure(fd);
	test_cgroup_limit();
	close(fd);
	test_limits();
	expect_finish();
}
