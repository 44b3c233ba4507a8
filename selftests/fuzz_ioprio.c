// SPDX-License-Identifier: GPL-2.0
/*
 * ioprio_set(), ioprio_get() and aio with random arguments. A pid namespace keeps
 * whatever they name from reaching any process but the test's.
 */
#include <errno.h>
#include <linux/aio_abi.h>
#include <sched.h>
#include <string.h>
#include <sys/wait.h>

#include "lib/family.h"
#include "lib/fuzz.h"
#include "lib/grant_abi.h"
#include "lib/reservations.h"
#include "lib/rig.h"

#define KNOWN_FLAGS	(IOPRIO_F_ATTR | IOPRIO_F_THREAD_GROUP | IOPRIO_F_RESET_ON_FORK | \
			 IOPRIO_F_PIDFD | IOPRIO_F_GRANT)
#define BYSTANDER_RATE	1234567
#define GIVEN_RATE	7654321
#define AREAS		4
#define CANARY		0xa5

/* With room for any size that is tried */
union terms {
	struct ioprio_attr attr;
	unsigned char bytes[FUZZ_MAX_BYTES];
};

struct state {
	int priority;
	struct ioprio_attr attr;
};

static struct family bystander, sibling;
static struct nullb disk;
static int pidfds[3], disk_fd;
static uint64_t diskseq;
static aio_context_t aio;
static uid_t user;

static struct state state_of(pid_t tid)
{
	struct state state;

	memset(&state, 0, sizeof(state));
	state.priority = ioprio_get_attr(IOPRIO_WHO_PROCESS, tid, &state.attr, sizeof(state.attr));
	return state;
}

static bool same_terms(struct state a, struct state b)
{
	return a.priority == b.priority && !memcmp(&a.attr, &b.attr, sizeof(a.attr));
}

static bool is_privileged(int priority)
{
	return IOPRIO_PRIO_CLASS(priority) == IOPRIO_CLASS_RT ||
	       IOPRIO_PRIO_CLASS(priority) == IOPRIO_CLASS_BW;
}

static int random_which(void)
{
	int which = dice_one_in(3) ? (int)dice_below(5) : IOPRIO_WHO_PROCESS;

	for (int flag = IOPRIO_F_ATTR; flag & KNOWN_FLAGS; flag <<= 1)
		if (dice_one_in(flag == IOPRIO_F_ATTR ? 2 : 5))
			which |= flag;
	return dice_one_in(16) ? which ^ (int)(1U << dice_below(32)) : which;
}

static int random_who(int which)
{
	const int named[] = {
		0, 0, 0, 0, getpid(), bystander.pid, bystander.threads[1].tid, sibling.pid,
		sibling.threads[2].tid, (int)user, (int)fuzz_number(1, 100),
	};

	return (which & IOPRIO_F_PIDFD) && !dice_one_in(4) ? dice_pick(pidfds) : dice_pick(named);
}

static int random_priority(void)
{
	int class = dice_one_in(2) ? IOPRIO_CLASS_BW : (int)dice_below(8);
	int priority = IOPRIO(class, dice_one_in(2) ? 0 : (int)dice_below(8));

	return dice_one_in(8) ? priority ^ (int)(1U << dice_below(32)) : priority;
}

static uint64_t zero_or_number(uint64_t low, uint64_t high)
{
	return dice_one_in(2) ? 0 : fuzz_number(low, high);
}

static size_t random_size(size_t usual)
{
	return dice_one_in(4) ? fuzz_number(usual - 8, FUZZ_MAX_BYTES / 2) : usual;
}

static void random_terms(union terms *terms)
{
	struct ioprio_attr *attr = &terms->attr;

	memset(terms, 0, sizeof(*terms));
	attr->rate = zero_or_number(IOPRIO_BW_RATE_MIN, IOPRIO_BW_RATE_MAX);
	attr->burst = zero_or_number(IOPRIO_BW_BURST_MIN, IOPRIO_BW_BURST_MAX);
	attr->deadline_ns = zero_or_number(IOPRIO_BW_DEADLINE_MIN_NS, IOPRIO_BW_DEADLINE_MAX_NS);
	if (dice_one_in(4))
		attr->buffer_ns = fuzz_number(IOPRIO_BW_BUFFER_MIN_NS, IOPRIO_BW_BUFFER_MAX_NS);
	if (dice_one_in(16))
		fuzz_garble(terms, 2 * sizeof(*attr));
}

static long set_by_grant(int which, int who, int priority, union terms *terms)
{
	static union { struct ioprio_grant grant; char bytes[FUZZ_MAX_BYTES]; } call;
	static struct ioprio_area areas[IOPRIO_GRANT_MAX_AREAS];
	size_t size = random_size(sizeof(call.grant));

	for (int i = 0; i < AREAS; i++)
		areas[i] = (struct ioprio_area){
			.diskseq = diskseq + i, .start = zero_or_number(1, 1000),
			.end = fuzz_number(1000, disk.size), .seek_ns = zero_or_number(1, LOAD_SEC),
		};
	call.grant = (struct ioprio_grant){
		.attr = (uintptr_t)terms, .attr_size = random_size(sizeof(terms->attr)),
		.areas = (uintptr_t)fuzz_pointer(areas, sizeof(areas)),
		.nr_areas = zero_or_number(1, AREAS), .flags = dice_scale(0, 2), .tag = dice_u64(),
		.replaces = dice_one_in(4) ? fuzz_number(1, 1000) : 0,
	};
	if (dice_one_in(16))
		fuzz_garble(&call.grant.attr_size, sizeof(call.grant) - sizeof(call.grant.attr));
	return syscall(SYS_ioprio_set, which, who, priority, fuzz_pointer(&call, size), size);
}

static bool zero_or_within(uint64_t value, uint64_t low, uint64_t high)
{
	return !value || (value >= low && value <= high);
}

static bool in_range(const struct ioprio_attr *attr)
{
	return zero_or_within(attr->rate, IOPRIO_BW_RATE_MIN, IOPRIO_BW_RATE_MAX) &&
	       zero_or_within(attr->burst, IOPRIO_BW_BURST_MIN, IOPRIO_BW_BURST_MAX) &&
	       zero_or_within(attr->deadline_ns, IOPRIO_BW_DEADLINE_MIN_NS,
			      IOPRIO_BW_DEADLINE_MAX_NS) &&
	       zero_or_within(attr->buffer_ns, IOPRIO_BW_BUFFER_MIN_NS, IOPRIO_BW_BUFFER_MAX_NS);
}

static void check_valid(int priority, const struct ioprio_attr *attr)
{
	int class = IOPRIO_PRIO_CLASS(priority);

	fuzz_check(class <= IOPRIO_CLASS_BW && !!attr->rate == (class == IOPRIO_CLASS_BW) &&
		   in_range(attr), "priority %#x is in force, with terms %llu %llu %llu %llu",
		   priority, attr->rate, attr->burst, attr->deadline_ns, attr->buffer_ns);
}

static void set_randomly(void)
{
	int which = random_which(), who = random_who(which), priority = random_priority(), err;
	size_t size = random_size(dice_between(3, 4) * sizeof(uint64_t));
	bool self = (which & ~KNOWN_FLAGS) == IOPRIO_WHO_PROCESS && !who;
	struct state before = state_of(0), after;
	union terms terms;

	random_terms(&terms);
	err = error_of(which & IOPRIO_F_GRANT ? set_by_grant(which, who, priority, &terms) :
		       syscall(SYS_ioprio_set, which, who, priority, fuzz_pointer(&terms, size),
			       size));
	fuzz_check_error(fuzz_outcome(err), (const int []){
		EINVAL, EPERM, ESRCH, E2BIG, EFAULT, EBADF, EBUSY, 0 });
	after = state_of(0);
	check_valid(after.priority, &after.attr);

	if (self && err)
		fuzz_check(same_terms(before, after), "a refused call has changed the priority");
	if (self && !err)
		fuzz_check(after.priority == (priority & 0xffff), "%#x became %#x", priority,
			   after.priority);
	if (self && !err && (which & IOPRIO_F_ATTR) && size && terms.attr.rate)
		fuzz_check(after.attr.rate == terms.attr.rate, "rate %llu became %llu",
			   terms.attr.rate, after.attr.rate);
	if (getuid())
		fuzz_check(!is_privileged(after.priority) || same_terms(before, after),
			   "a user has gained priority %#x", after.priority);
}

static bool all_are(const unsigned char *bytes, size_t size, unsigned char value)
{
	return !size || (bytes[0] == value && !memcmp(bytes, bytes + 1, size - 1));
}

static void get_randomly(void)
{
	size_t known = sizeof(struct ioprio_attr), size = random_size(known);
	int which = random_which(), priority, err;
	union terms terms;
	void *to;

	memset(&terms, CANARY, sizeof(terms));
	to = fuzz_pointer(&terms, size);
	priority = syscall(SYS_ioprio_get, which, random_who(which), to, size);
	err = fuzz_outcome(error_of(priority));
	fuzz_check_error(err, (const int []){ EINVAL, ESRCH, E2BIG, EFAULT, EBADF, 0 });
	if (err || to != &terms)
		return;
	if (!(which & IOPRIO_F_ATTR))
		size = 0;
	else if (size >= known)
		check_valid(priority, &terms.attr);
	fuzz_check(size <= known || all_are(terms.bytes + known, size - known, 0),
		   "bytes past the structure are not zero");
	fuzz_check(all_are(terms.bytes + size, sizeof(terms) - size, CANARY),
		   "more than %zu bytes were written", size);
}

/* This also takes whatever reservation there now is to the scheduler. */
static void read_randomly(void)
{
	static char data[4096] __attribute__((aligned(4096)));
	struct iocb iocb = {
		.aio_fildes = disk_fd, .aio_buf = (uintptr_t)data, .aio_nbytes = sizeof(data),
		.aio_offset = dice_scale(0, 1000000) * sizeof(data),
		.aio_flags = IOCB_FLAG_IOPRIO, .aio_reqprio = (short)random_priority(),
	};
	int class = IOPRIO_PRIO_CLASS((uint16_t)iocb.aio_reqprio);
	struct io_event event;

	if (fuzz_outcome(error_of(syscall(SYS_io_submit, aio, 1, &(struct iocb *){ &iocb }))))
		return;
	fuzz_check(syscall(SYS_io_getevents, aio, 1, 1, &event, NULL) == 1 &&
		   event.res == sizeof(data), "a read has failed");
	fuzz_check(class < IOPRIO_CLASS_BW || (class == IOPRIO_CLASS_BW && state_of(0).attr.rate),
		   "a request has had class %d without a reservation", class);
	fuzz_check(class != IOPRIO_CLASS_RT || !getuid(), "a user's request has had real time");
}

static void call_randomly(void)
{
	if (dice_one_in(8))
		read_randomly();
	else if (dice_one_in(3))
		get_randomly();
	else
		set_randomly();
}

static void prepare(void)
{
	aio = 0;
	pidfds[2] = syscall(SYS_pidfd_open, getpid(), 0);
	if (setpgid(0, 0) || syscall(SYS_io_setup, 1, &aio))
		exit_failed("cannot set up: %m");
}

static void prepare_with_reservation(void)
{
	reserve(GIVEN_RATE, 200);
}

/* Any call may drop the reservation, so each few have a child with the same one. */
static void call_in_child(void)
{
	uint64_t seed = dice_u64();
	pid_t pid = fork();
	int status;

	if (!pid) {
		dice_seed(seed);
		prepare();
		/* It has every capability in there, and none that counts. */
		if (dice_one_in(2) && unshare(CLONE_NEWUSER))
			exit_failed("cannot make a user namespace: %m");
		for (int i = 0; i < 20; i++)
			call_randomly();
		_exit(0);
	}
	fuzz_check(waitpid(pid, &status, 0) == pid && !status, "a child has failed");
}

static bool bystander_is_as(struct state state)
{
	for (int i = 0; i < FAMILY_THREADS; i++)
		if (!same_terms(state_of(bystander.threads[i].tid), state) ||
		    is_privileged(priority_of(sibling.threads[i].tid)))
			return false;
	return true;
}

static void fuzz(void)
{
	struct ioprio_attr attr = { .rate = BYSTANDER_RATE };
	struct state state;

	family_start(&bystander, 0, 0);
	family_start(&sibling, 0, user);
	pidfds[0] = syscall(SYS_pidfd_open, bystander.pid, 0);
	pidfds[1] = syscall(SYS_pidfd_open, sibling.pid, 0);
	if (ioprio_set_attr(IOPRIO_WHO_PGRP, bystander.pid, IOPRIO(IOPRIO_CLASS_BW, 3), &attr,
			    sizeof(attr)))
		exit_failed("cannot reserve: %m");
	state = state_of(bystander.pid);

	expect_fuzz(&(struct fuzzer){
		.name = "a user", .uid = user, .calls = 6000, .prepare = prepare,
		.call = call_randomly,
		.promise = "gains no priority, and reads nothing but the structure",
	});
	expect_fuzz(&(struct fuzzer){
		.name = "a user with a reservation", .uid = user, .calls = 40,
		.prepare = prepare_with_reservation, .call = call_in_child,
		.promise = "can only keep it or drop it, in a user namespace too",
	});
	expect(bystander_is_as(state), "root's reservation stands, and no other is made");
	expect_fuzz(&(struct fuzzer){
		.name = "root", .calls = 6000, .prepare = prepare, .call = call_randomly,
		.promise = "what is accepted is in range and reads back; a refusal changes nothing",
	});
	family_stop(&sibling);
	family_stop(&bystander);
	expect(!reservations_with_rate(GIVEN_RATE).lines &&
	       !reservations_with_rate(BYSTANDER_RATE).lines, "reservations end with their tasks");
	expect_finish();
}

int main(void)
{
	char path[64], text[32];
	int status;
	pid_t pid;

	ksft_print_header();
	require_bw_class();
	fuzz_start();
	user = unused_uid();
	cfq_disk(&disk, NULLB_INSTANT, 1);
	/* So that a random priority meets the code for disks that seek */
	nullb_set(&disk, "rotational", "1");
	disk_fd = nullb_open(&disk, O_RDONLY | O_DIRECT);
	snprintf(path, sizeof(path), "/sys/block/%s/diskseq", disk.name);
	diskseq = strtoull(attr_read(path, text, sizeof(text)), NULL, 10);

	if (unshare(CLONE_NEWPID))
		exit_skipped("needs CONFIG_PID_NS");
	fflush(stdout);
	pid = fork();
	if (!pid)
		fuzz();
	if (waitpid(pid, &status, 0) != pid || !WIFEXITED(status))
		return KSFT_FAIL;
	return WEXITSTATUS(status);
}
