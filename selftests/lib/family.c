// SPDX-License-Identifier: GPL-2.0
#include "family.h"

#include <errno.h>
#include <linux/capability.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "attr.h"

#define CLONE_STACK_SIZE	(256 * 1024)
#define FIRST_TEST_UID		2000000000U

struct call {
	int (*function)(void);
	int result;
	pid_t tid;
};

static long must(long result, const char *what)
{
	if (result < 0)
		exit_failed("%s: %s", what, strerror(errno));
	return result;
}

static void start_thread(pthread_t *thread, void *(*function)(void *), void *argument)
{
	int error = pthread_create(thread, NULL, function, argument);

	if (error)
		exit_failed("pthread_create: %s", strerror(error));
}

/* A forked child has its parent's addresses, so a function pointer can be sent to it. */
static void *serve_calls(void *socket)
{
	int fd = *(int *)socket;
	int (*function)(void);

	while (read(fd, &function, sizeof(function)) == sizeof(function)) {
		int result = function();

		must(write(fd, &result, sizeof(result)), "answering a call");
	}
	_exit(0);
}

int member_call(const struct member *member, int (*function)(void))
{
	int result;

	must(send(member->socket, &function, sizeof(function), MSG_NOSIGNAL), "sending a call");
	if (read(member->socket, &result, sizeof(result)) != sizeof(result))
		exit_failed("thread %d died in a call", member->tid);
	return result;
}

static void run_family(int *sockets, pid_t pgid, uid_t uid)
{
	pthread_t thread;

	must(setpgid(0, pgid), "setpgid");
	if (uid != getuid())
		become_user(uid, 0);
	for (int i = 1; i < FAMILY_THREADS; i++)
		start_thread(&thread, serve_calls, &sockets[i]);
	serve_calls(&sockets[0]);
}

void family_start(struct family *family, pid_t pgid, uid_t uid)
{
	int far_ends[FAMILY_THREADS];

	for (int i = 0; i < FAMILY_THREADS; i++) {
		int pair[2];

		must(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair), "socketpair");
		family->threads[i].socket = pair[0];
		far_ends[i] = pair[1];
	}

	family->pid = must(fork(), "fork");
	for (int i = 0; i < FAMILY_THREADS; i++)
		close(family->pid ? far_ends[i] : family->threads[i].socket);
	if (!family->pid)
		run_family(far_ends, pgid, uid);

	for (int i = 0; i < FAMILY_THREADS; i++)
		family->threads[i].tid = member_call(&family->threads[i], gettid);
}

void family_stop(struct family *family)
{
	must(kill(family->pid, SIGKILL), "kill");
	must(waitpid(family->pid, NULL, 0), "waitpid");
	for (int i = 0; i < FAMILY_THREADS; i++)
		close(family->threads[i].socket);
}

static int make_call(void *argument)
{
	struct call *call = argument;

	call->tid = gettid();
	call->result = call->function();
	return 0;
}

static void *make_call_in_thread(void *call)
{
	make_call(call);
	return NULL;
}

int in_thread(int (*function)(void))
{
	struct call call = { .function = function };
	pthread_t thread;

	start_thread(&thread, make_call_in_thread, &call);
	pthread_join(thread, NULL);

	/* The join returns before the kernel has let go of the thread's io_context. */
	while (!tgkill(getpid(), call.tid, 0))
		usleep(100);
	return call.result;
}

int in_clone(int clone_flags, int (*function)(void))
{
	/* The call lies at the far end of the stack, where both processes see it. */
	struct call *call = mmap(NULL, CLONE_STACK_SIZE, PROT_READ | PROT_WRITE,
				 MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	int status, result;
	pid_t pid;

	if (call == MAP_FAILED)
		exit_failed("mmap: %s", strerror(errno));
	call->function = function;
	pid = must(clone(make_call, (char *)call + CLONE_STACK_SIZE, clone_flags | SIGCHLD, call),
		   "clone");
	must(waitpid(pid, &status, 0), "waitpid");
	if (status)
		exit_failed("a child ended with wait status %#x", status);
	result = call->result;
	munmap(call, CLONE_STACK_SIZE);
	return result;
}

uid_t unused_uid(void)
{
	static uid_t next = FIRST_TEST_UID;

	while (ioprio_get(IOPRIO_WHO_USER, next) >= 0)
		next++;
	return next++;
}

void become_user(uid_t uid, unsigned int capabilities)
{
	struct __user_cap_header_struct header = { .version = _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct sets[_LINUX_CAPABILITY_U32S_3] = {
		{ .effective = capabilities, .permitted = capabilities },
	};

	must(prctl(PR_SET_KEEPCAPS, 1), "PR_SET_KEEPCAPS");
	must(setresuid(uid, uid, uid), "setresuid");
	must(syscall(SYS_capset, &header, sets), "capset");
}

int priority_of(pid_t tid)
{
	return must(ioprio_get(IOPRIO_WHO_PROCESS, tid), "ioprio_get");
}

struct ioprio_attr attr_of(pid_t tid)
{
	struct ioprio_attr attr;

	/* Zeroes must come from the kernel. */
	memset(&attr, 0xff, sizeof(attr));
	must(ioprio_get_attr(IOPRIO_WHO_PROCESS, tid, &attr, sizeof(attr)), "ioprio_get");
	return attr;
}

int own_priority(void)
{
	return priority_of(0);
}

int own_rate(void)
{
	return attr_of(0).rate;
}

int child_priority(void)
{
	return in_clone(0, own_priority);
}

int error_of(long result)
{
	return result < 0 ? errno : 0;
}

void require_bw_class(void)
{
	if (geteuid())
		exit_skipped("needs root");
	if (!ioprio_bw_supported())
		exit_skipped("the kernel has no IOPRIO_CLASS_BW");
	must(ioprio_set(IOPRIO_WHO_PROCESS, 0, 0), "ioprio_set");
}
