// SPDX-License-Identifier: GPL-2.0
/* PLAYOUT_IOC with random arguments, on files of all kinds that are read, cut and closed. */
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "lib/cgroup.h"
#include "lib/family.h"
#include "lib/fuzz.h"
#include "lib/playout_abi.h"
#include "lib/rig.h"
#include "lib/trace_rig.h"

#define FILE_BYTES	(4 * MIB)
#define DATA_BYTES	(256 * KIB)
#define LOCK_LIMIT	(512 * KIB)
#define RESERVED_LIMIT	MIB
#define USER_KBYTES	"/proc/sys/vm/playout_user_kbytes"
#define ROOTS_FILE	"fs/roots"
/* Of the handles, from the first */
#define OWN_FILES	2
#define PLAYABLE	5

static struct handle {
	const char *path;
	int flags;
	int fd;
} handles[] = {
	{ "fs/a", .flags = O_RDWR },
	{ "fs/b", .flags = O_RDWR },
	{ "fs/a", .flags = O_RDONLY },
	{ "fs/b", .flags = O_RDONLY },
	{ ROOTS_FILE, .flags = O_RDONLY },
	{ "fs/drop-box", .flags = O_WRONLY },
	{ "fs/drop-box", .flags = O_PATH },
	{ "fs/a", .flags = O_RDONLY | O_DIRECT },
	{ "fs", .flags = O_RDONLY },
	{ "/dev/zero", .flags = O_RDONLY },
	{ "/proc/version", .flags = O_RDONLY },
};

static struct cgroup group;
static int reclaim_fd;
static bool reserves;

static uint64_t allowance(void)
{
	return reserves ? RESERVED_LIMIT : LOCK_LIMIT;
}

/* The start of a file holds its own offsets, and the rest is a hole. */
static void make_file(const char *path, uid_t owner, mode_t mode)
{
	static uint64_t words[DATA_BYTES / sizeof(uint64_t)];
	int fd = MUST(open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0));

	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		words[i] = i * sizeof(uint64_t);
	MUST(write(fd, words, sizeof(words)));
	MUST(ftruncate(fd, FILE_BYTES));
	MUST(fchown(fd, owner, -1));
	MUST(fchmod(fd, mode));
	MUST(fsync(fd));
	close(fd);
}

static struct playout_args report(const struct handle *handle)
{
	struct playout_args args = {};

	ioctl(handle->fd, PLAYOUT_IOC, &args);
	return args;
}

static void reopen(struct handle *handle)
{
	struct playout_args args, none = {};

	if (handle->fd)
		close(handle->fd);
	handle->fd = MUST(open(handle->path, handle->flags | O_CLOEXEC));
	args = report(handle);
	fuzz_check(!memcmp(&args, &none, sizeof(args)), "%s tells of another's buffer",
		   handle->path);
}

static void check_limits(void)
{
	uint64_t total = 0;

	for (size_t i = 0; i < ARRAY_SIZE(handles); i++) {
		struct playout_args args = report(&handles[i]);

		fuzz_check(!args.state || i < PLAYABLE, "%s has a buffer", handles[i].path);
		fuzz_check(args.ready <= args.buffer && args.batch <= args.buffer &&
			   args.buffer <= PLAYOUT_BUFFER_MAX && args.rate <= PLAYOUT_RATE_MAX,
			   "%s has impossible terms", handles[i].path);
		fuzz_check(reserves || !(args.state & PLAYOUT_S_RESERVED),
			   "a user has gained a reservation");
		total += args.buffer;
	}
	fuzz_check(!getuid() || total <= allowance(), "a user has %ju bytes of buffers", total);
}

static unsigned int random_flags(void)
{
	static const unsigned int usual[] = {
		0, PLAYOUT_SET, PLAYOUT_SET | PLAYOUT_WAIT, PLAYOUT_SET | PLAYOUT_MOVE,
		PLAYOUT_SET | PLAYOUT_MANUAL, PLAYOUT_MOVE, PLAYOUT_MOVE | PLAYOUT_WAIT,
	};

	return dice_one_in(4) ? dice_below(32) : dice_pick(usual);
}

static void ask(const struct handle *handle)
{
	static union { struct playout_args args; char bytes[_IOC_SIZEMASK]; } call;
	size_t size = dice_one_in(8) ? dice_scale(0, _IOC_SIZEMASK) : sizeof(call.args);
	unsigned int command = _IOC(_IOC_DIR(PLAYOUT_IOC), _IOC_TYPE(PLAYOUT_IOC),
				    _IOC_NR(PLAYOUT_IOC), size);
	uint64_t buffer = report(handle).buffer;
	int err;

	call.args = (struct playout_args){
		.flags = random_flags(),
		.rate = fuzz_number(PLAYOUT_RATE_MIN, dice_one_in(2) ? 4 * MIB : PLAYOUT_RATE_MAX),
		.buffer = fuzz_number(PLAYOUT_BUFFER_MIN,
				      dice_one_in(4) ? PLAYOUT_BUFFER_MAX : LOCK_LIMIT),
		.point = dice_one_in(2) ? dice_below(FILE_BYTES) : fuzz_number(0, LLONG_MAX),
	};
	if (dice_one_in(2))
		call.args.batch = fuzz_number(call.args.buffer / 64, call.args.buffer / 4 * 3);
	if (dice_one_in(16))
		fuzz_garble(&call.args, sizeof(call.args));
	err = fuzz_outcome(error_of(ioctl(handle->fd, command, fuzz_pointer(&call, size))));
	fuzz_check_error(err, (const int []){
		EINVAL, EFAULT, EBADF, ENOTTY, EOPNOTSUPP, ENOSPC, ENOMEM, ENODATA, EAGAIN, 0 });
	if (err && err != EAGAIN)
		fuzz_check(report(handle).buffer == buffer, "a refusal has changed the buffer");
	check_limits();
}

/* Mostly on from the point, so that refills are made */
static void play(const struct handle *handle)
{
	uint64_t offset = dice_one_in(8) ? dice_scale(0, FILE_BYTES) : report(handle).point;
	const uint64_t *words = (void *)rig_buffer;
	ssize_t got;

	offset = offset % FILE_BYTES / sizeof(*words) * sizeof(*words);
	got = pread(handle->fd, rig_buffer, dice_scale(1, RIG_BUFFER_SIZE / 8) * 8, (off_t)offset);
	fuzz_check(got >= 0, "cannot read %s: %m", handle->path);
	for (ssize_t i = 0; i < got / 8; i += 64)
		fuzz_check(!words[i] || words[i] == offset + i * 8, "%s holds other data",
			   handle->path);
}

static void cut(const struct handle *handle)
{
	off_t at = (off_t)dice_below(FILE_BYTES / 8) * 8;

	if (dice_one_in(2))
		MUST(ftruncate(handle->fd, dice_one_in(4) ? at : (off_t)FILE_BYTES));
	else
		MUST(fallocate(handle->fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, at,
			       64 * KIB));
}

/* What reclaim has to leave of the user's files. Folios may stick out of a buffer. */
static void check_pinned(void)
{
	unsigned char present[FILE_BYTES / 4096];
	uint64_t page = getpagesize(), pinned = 0;

	for (int i = 0; i < OWN_FILES; i++)
		MUST(fsync(handles[i].fd));
	sleep_ms(100);
	fuzz_check(write(reclaim_fd, "64M", 3) < 0, "there was more to reclaim than can be");
	for (int i = 0; i < OWN_FILES; i++) {
		void *map = mmap(NULL, FILE_BYTES, PROT_READ, MAP_SHARED, handles[i].fd, 0);

		MUST(mincore(map, FILE_BYTES, present));
		munmap(map, FILE_BYTES);
		for (size_t j = 0; j < FILE_BYTES / page; j++)
			pinned += (present[j] & 1) * page;
	}
	fuzz_check(pinned <= 3 * allowance(), "reclaim has had to leave %ju bytes", pinned);
}

static void call_randomly(void)
{
	struct handle *handle = &handles[dice_below(dice_one_in(4) ? ARRAY_SIZE(handles) :
								     PLAYABLE)];

	ask(handle);
	if (handle < handles + PLAYABLE)
		for (unsigned int reads = dice_below(3); reads--;)
			play(handle);
	if (dice_one_in(16))
		cut(&handles[dice_below(OWN_FILES)]);
	if (dice_one_in(16))
		reopen(handle);
	if (getuid() && dice_one_in(100))
		check_pinned();
}

/* A reservation comes and goes, and may buffer files by itself. */
static void call_as_root(void)
{
	uint64_t attr[] = { dice_scale(MIB, GIB), 0, 0, dice_below(2) * LOAD_SEC / 4 };

	if (dice_one_in(32))
		MUST(ioprio_set_attr(IOPRIO_WHO_PROCESS, 0, IOPRIO(IOPRIO_CLASS_BW, 4), attr,
				     sizeof(attr)));
	else if (dice_one_in(100))
		drop_priority();
	call_randomly();
}

static void prepare(void)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/memory.reclaim", group.path);
	reclaim_fd = MUST(open(path, O_WRONLY | O_CLOEXEC));
	cgroup_join(&group);
	MUST(setrlimit(RLIMIT_MEMLOCK, &(struct rlimit){ LOCK_LIMIT, LOCK_LIMIT }));
	for (size_t i = 0; i < ARRAY_SIZE(handles); i++)
		reopen(&handles[i]);
	for (int i = 0; i < OWN_FILES; i++)
		posix_fadvise(handles[i].fd, 0, 0, POSIX_FADV_DONTNEED);
}

static void prepare_with_reservation(void)
{
	prepare();
	reserve(4 * MIB, 200);
}

static void write_limit(void)
{
	char before[FUZZ_MAX_BYTES], text[FUZZ_MAX_BYTES], after[FUZZ_MAX_BYTES];
	int err;

	fuzz_read(USER_KBYTES, before);
	err = fuzz_outcome(fuzz_write(USER_KBYTES, text, fuzz_text(text, "65536")));
	fuzz_read(USER_KBYTES, after);
	fuzz_check_error(err, (const int []){ EINVAL, EACCES, 0 });
	fuzz_check(!err || !strcmp(before, after), "a refused write has changed the limit");
}

static void fuzz_limit(uid_t user)
{
	char saved[FUZZ_MAX_BYTES], limit[32];

	attr_read(USER_KBYTES, saved, sizeof(saved));
	expect_fuzz(&(struct fuzzer){
		.name = "a user's sysctl", .uid = user, .calls = 50, .call = write_limit,
		.always_refused = true,
		.promise = "changes nothing",
	});
	expect_fuzz(&(struct fuzzer){
		.name = "root's sysctl", .calls = 100, .call = write_limit,
		.promise = "a refused write changes nothing",
	});
	snprintf(limit, sizeof(limit), "%llu", RESERVED_LIMIT / KIB);
	attr_write(USER_KBYTES, limit);
	expect_fuzz(&(struct fuzzer){
		.name = "a user with a reservation", .uid = user, .calls = 400,
		.prepare = prepare_with_reservation, .call = call_randomly,
		.promise = "keeps within the sysctl",
	});
	attr_write(USER_KBYTES, saved);
}

int main(void)
{
	struct playout_args roots = { .flags = PLAYOUT_SET, .rate = MIB, .buffer = MIB };
	uid_t user = unused_uid();
	struct rig_fs fs;
	int fd;

	ksft_print_header();
	fuzz_start();
	rig_fs_create(&fs, "fs");
	MUST(chmod(".", 0755));
	nullb_set_scheduler(&fs.disk, "cfq");
	cgroup_create(&group, NULL);
	make_file("fs/a", user, 0600);
	make_file("fs/b", user, 0600);
	make_file("fs/drop-box", 0, 0622);
	make_file(ROOTS_FILE, 0, 0644);
	fd = MUST(open(ROOTS_FILE, O_RDONLY | O_CLOEXEC));
	if (ioctl(fd, PLAYOUT_IOC, &roots))
		exit_skipped("this kernel has no playout buffers: %m");

	expect_fuzz(&(struct fuzzer){
		.name = "a user", .uid = user, .calls = 800, .prepare = prepare,
		.call = call_randomly,
		.promise = "keeps within RLIMIT_MEMLOCK, and learns nothing of others' files",
	});
	expect(!bw_stat(&fs.disk, "bytes"), "a user: none of its I/O was reserved");
	reserves = true;
	fuzz_limit(user);
	expect_fuzz(&(struct fuzzer){
		.name = "root", .calls = 500, .prepare = prepare, .call = call_as_root,
		.promise = "terms stay in range, a refusal changes nothing, and data reads back",
	});
	close(fd);
	rig_fs_destroy(&fs);
	expect_finish();
}
