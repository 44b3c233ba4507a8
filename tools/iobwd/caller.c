// SPDX-License-Identifier: GPL-2.0
#include "caller.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/socket.h>

#include "kfile.h"

/* Linux 6.5. PA-RISC and SPARC have other numbers, and need its headers. */
#if !defined(SO_PEERPIDFD) && !defined(__hppa__) && !defined(__sparc__)
#define SO_PEERPIDFD	77
#endif

static int peer_of(int socket, struct ucred *peer)
{
	socklen_t size = sizeof(*peer);

	return getsockopt(socket, SOL_SOCKET, SO_PEERCRED, peer, &size);
}

int caller_identify(int socket, const struct policy *policy, struct caller *caller,
		    struct reply *reply)
{
	struct ucred peer;
	socklen_t size = 0;
	gid_t *groups;

	if (peer_of(socket, &peer) ||
	    (getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, NULL, &size) && errno != ERANGE))
		return reply_refuse(reply, EIO, "iobwd cannot tell who asks: %m");

	groups = xcalloc(1, sizeof(*groups) + size);
	groups[0] = peer.gid;
	if (getsockopt(socket, SOL_SOCKET, SO_PEERGROUPS, groups + 1, &size))
		size = 0;
	*caller = (struct caller){
		.socket = socket,
		.uid = peer.uid,
		.account = policy_account(policy, peer.uid),
	};
	caller->quota = policy_quota(policy, caller->account, groups, 1 + size / sizeof(*groups));
	free(groups);
	return 0;
}

/* What follows "KEY:" in a file of /proc. A process's name has its newlines escaped. */
static const char *status_line(const char *status, const char *key)
{
	AUTO_FREE char *start = xasprintf("\n%s:\t", key);
	const char *line = status ? strstr(status, start) : NULL;

	return line ? line + strlen(start) : NULL;
}

/* A caller in a container counts pids in another way. */
static bool shares_our_pids(pid_t pid)
{
	AUTO_FREE char *status = kfile_read("/proc/%d/status", pid);
	const char *pids = status_line(status, "NSpid");

	return status && (!pids || pids[strspn(pids, "0123456789")] == '\n');
}

static bool has_exited(int pidfd)
{
	return poll(&(struct pollfd){ .fd = pidfd, .events = POLLIN }, 1, 0) != 0;
}

/* The rule is ioprio_set()'s: the real user decides. A set-user-id program may ask for itself. */
static int check_owner(const struct caller *caller, const struct process *process, bool is_caller,
		       struct reply *reply)
{
	AUTO_FREE char *status = kfile_read("/proc/%d/status", process->pid);
	const char *uids = status_line(status, "Uid");
	uid_t real, effective;
	char *next;

	/* Only if it still lives was that its status, and not a successor's. */
	if (!uids || has_exited(process->pidfd))
		return reply_refuse(reply, ESRCH, "there is no process %d", process->pid);
	real = strtoul(uids, &next, 10);
	effective = strtoul(next, NULL, 10);
	if (real != caller->uid && !(is_caller && effective == caller->uid))
		return reply_refuse(reply, EPERM, "process %d belongs to another user", process->pid);
	return 0;
}

int caller_open_process(const struct caller *caller, pid_t pid, struct process *process,
			struct reply *reply)
{
	socklen_t size = sizeof(process->pidfd);
	struct ucred peer;

	if (peer_of(caller->socket, &peer))
		return reply_refuse(reply, EIO, "iobwd cannot tell who asks: %m");
	if (pid && !shares_our_pids(peer.pid))
		return reply_refuse(reply, EPERM,
				    "from another PID namespace, a process can ask only for itself");

	*process = (struct process){ .pidfd = -1, .pid = pid ?: peer.pid };
	if (pid)
		process->pidfd = (int)syscall(SYS_pidfd_open, pid, 0);
	else
		getsockopt(caller->socket, SOL_SOCKET, SO_PEERPIDFD, &process->pidfd, &size);
	if (process->pidfd < 0 && errno == EINVAL && pid)
		return reply_refuse(reply, EINVAL, "%d is a thread: name its process", pid);
	if (process->pidfd < 0 && (errno == ESRCH || errno == EINVAL))
		return reply_refuse(reply, ESRCH, "there is no process %d", process->pid);
	if (process->pidfd < 0)
		return reply_refuse(reply, EIO, "iobwd cannot open process %d: %m", process->pid);

	if (check_owner(caller, process, !pid, reply))
		close(process->pidfd);
	return reply->error;
}
