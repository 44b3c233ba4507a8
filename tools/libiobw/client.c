// SPDX-License-Identifier: GPL-2.0
/* Getting a reservation, from iobwd or from the kernel. */
#include "client.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <time.h>

#include "alloc.h"

#define TIMEOUT_S	30
#define NS_PER_SEC	1000000000

/* Returns the length of the answer, which replaces the question, or -1. */
static ssize_t exchange(int fd, const struct sockaddr_un *address, char *packet, size_t length)
{
	const struct timeval timeout = { .tv_sec = TIMEOUT_S };
	ssize_t received;

	if (setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout)) ||
	    setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout)) ||
	    TEMP_FAILURE_RETRY(connect(fd, (const struct sockaddr *)address, sizeof(*address))) ||
	    TEMP_FAILURE_RETRY(send(fd, packet, length, MSG_NOSIGNAL)) < 0)
		return -1;
	received = TEMP_FAILURE_RETRY(recv(fd, packet, PACKET_MAX, 0));
	if (!received)
		errno = ECONNRESET;
	return received ?: -1;
}

static int explain_silence(const char *path, int error, struct reply *reply)
{
	if (error == ENOENT || error == ECONNREFUSED)
		return reply_refuse(reply, ECONNREFUSED, "iobwd is not listening at %s", path);
	if (error == EAGAIN)
		return reply_refuse(reply, ETIMEDOUT, "iobwd did not answer in %d s", TIMEOUT_S);
	return reply_refuse(reply, error, "no answer from iobwd at %s: %s", path, strerror(error));
}

int ask_daemon(const char *path, const struct request *request, struct reply *reply)
{
	struct sockaddr_un address;
	char packet[PACKET_MAX];
	struct timespec wait;
	const char *problem;
	ssize_t length;
	int fd, error;

	if (!socket_address(path, &address))
		return reply_refuse(reply, ENAMETOOLONG, "%s is too long for a socket's name", path);
	fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
	if (fd < 0)
		return explain_silence(path, errno, reply);
	length = exchange(fd, &address, packet, request_format(request, packet));
	error = errno;
	close(fd);
	if (length < 0)
		return explain_silence(path, error, reply);

	problem = reply_parse(packet, length, reply);
	if (problem)
		return reply_refuse(reply, EPROTO, "iobwd's answer makes no sense: %s", problem);
	wait.tv_sec = (time_t)(reply->wait_ns / NS_PER_SEC);
	wait.tv_nsec = (long)(reply->wait_ns % NS_PER_SEC);
	if (reply->wait_ns)
		TEMP_FAILURE_RETRY(nanosleep(&wait, &wait));
	return reply->error;
}

int reserve_directly(int which, int who, const struct request *request)
{
	int ioprio = ioprio_pack(IOPRIO_CLASS_BW, (int)request->level);
	const struct ioprio_grant grant = {
		.areas = (uintptr_t)request->areas.at,
		.nr_areas = request->areas.count,
	};

	if (request->reset_on_fork)
		which |= IOPRIO_F_RESET_ON_FORK;
	if (grant.nr_areas)
		return ioprio_set_grant(which, who, ioprio, &request->attr, grant);
	return ioprio_set(which, who, ioprio, &request->attr);
}

static int translate(const struct iobw_request *asked, struct request *request, struct reply *reply)
{
	const char *problem;

	*request = (struct request){
		.attr = { asked->rate, asked->burst, asked->deadline_ns, asked->buffer_ns },
		.level = IOPRIO_NORM,
		.pid = asked->pid,
		.reset_on_fork = !!(asked->flags & IOBW_RESET_ON_FORK),
	};
	problem = request_check(request);
	if (asked->flags & ~IOBW_RESET_ON_FORK)
		problem = "a flag is unknown";
	for (size_t i = 0; i < ARRAY_SIZE(asked->spare); i++)
		if (asked->spare[i])
			problem = "a spare field is not zero";
	if (problem)
		return reply_refuse(reply, EINVAL, "invalid request: %s", problem);

	for (size_t i = 0; i < asked->nr_places; i++)
		if (places_add(&request->areas, &asked->places[i], reply))
			break;
	return reply->error;
}

static void reserve_without_daemon(const struct request *request, struct reply *reply)
{
	if (!reserve_directly(IOPRIO_WHO_PROCESS | IOPRIO_F_THREAD_GROUP, (int)request->pid, request)) {
		reply->error = 0;
		reply_add(reply, ", so nothing has checked that the disk has room");
	} else if (errno == EINVAL || errno == E2BIG) {
		reply_refuse(reply, ENOSYS, "this kernel cannot make such a reservation");
	} else if (errno != EPERM) {
		reply_refuse(reply, errno, "cannot reserve: %m");
	}
}

int iobw_reserve(const struct iobw_request *request, struct iobw_answer *answer)
{
	struct reply reply = { 0 };
	struct request message;

	if (!translate(request, &message, &reply) &&
	    ask_daemon(socket_path(), &message, &reply) == ECONNREFUSED)
		reserve_without_daemon(&message, &reply);

	if (answer) {
		*answer = (struct iobw_answer){
			.fit_rate = reply.fit_rate,
			.fit_deadline_ns = reply.fit_deadline_ns,
		};
		memcpy(answer->message, reply.text, strnlen(reply.text, sizeof(answer->message) - 1));
	}
	if (!reply.error)
		return 0;
	errno = reply.error;
	return -1;
}

int iobw_release(void)
{
	return ioprio_set(IOPRIO_WHO_PROCESS | IOPRIO_F_THREAD_GROUP, 0,
			  ioprio_pack(IOPRIO_CLASS_NONE, 0), NULL);
}
