/* SPDX-License-Identifier: GPL-2.0 */
/* Who asks, and for which process. Nothing that a client says of itself is believed. */
#ifndef CALLER_H
#define CALLER_H

#include "policy.h"
#include "protocol.h"

/* As of when it connected */
struct caller {
	int socket;
	uid_t uid;
	uid_t account;
	const struct quota *quota;
};

struct process {
	int pidfd;
	pid_t pid;
};

/* Each returns 0, or an errno with the reason in @reply. */
int caller_identify(int socket, const struct policy *policy, struct caller *caller,
		    struct reply *reply);
/* Process @pid, or the caller for 0, if it is the caller's user's. Close the pidfd afterwards. */
int caller_open_process(const struct caller *caller, pid_t pid, struct process *process,
			struct reply *reply);

#endif
