// SPDX-License-Identifier: GPL-2.0
/*
 * The connections. One thread answers them all, so no two requests can be given
 * the same room, and it never waits for any one of them. Each carries one packet
 * each way. Whatever a user does with theirs, it is that user who is cut off.
 */
#include "server.h"

#include <err.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <time.h>

#include "listener.h"

#define MOST_CLIENTS		512
#define MOST_OF_A_USER		128
#define ACCEPTS_A_ROUND		64
#define PATIENCE		5.0
/* A user's requests: so many at once, and then so many a second */
#define REQUEST_BURST		256
#define REQUEST_RATE		50.0
#define LINGER_US		1000

/* One that has not yet sent its request */
struct client {
	int fd;
	uid_t account;
	double since;
};

/* One who has been active lately */
struct user {
	uid_t account;
	unsigned int clients;
	double rested_at;	/* when the whole burst is back */
};

struct server {
	struct service *service;
	size_t nr_clients;
	struct client clients[MOST_CLIENTS];	/* oldest first */
	ARRAY(struct user) users;
};

static double seconds_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/*
 * A packet can carry descriptors, which are closed when it is read or dropped.
 * A socket among them can be set to linger for hours, but a signal ends that.
 */
static void forbid_lingering(bool forbidden)
{
	struct timeval tick = { .tv_usec = forbidden ? LINGER_US : 0 };

	setitimer(ITIMER_REAL, &(struct itimerval){ tick, tick }, NULL);
}

static void interrupt(int signal)
{
	(void)signal;
}

static struct user *user_of(struct server *server, uid_t account)
{
	struct user *user;

	for (size_t i = 0; i < server->users.count; i++)
		if (server->users.at[i].account == account)
			return &server->users.at[i];
	user = array_add(&server->users);
	user->account = account;
	return user;
}

static void forget_rested_users(struct server *server, double now)
{
	size_t kept = 0;

	for (size_t i = 0; i < server->users.count; i++)
		if (server->users.at[i].clients || server->users.at[i].rested_at > now)
			server->users.at[kept++] = server->users.at[i];
	server->users.count = kept;
}

static bool may_ask(struct user *user, double now)
{
	if (user->rested_at >= now + REQUEST_BURST / REQUEST_RATE)
		return false;
	user->rested_at = MAX(user->rested_at, now) + 1 / REQUEST_RATE;
	return true;
}

static void drop(struct server *server, size_t index)
{
	struct client *clients = server->clients;

	user_of(server, clients[index].account)->clients--;
	forbid_lingering(true);
	close(clients[index].fd);
	forbid_lingering(false);
	for (server->nr_clients--; index < server->nr_clients; index++)
		clients[index] = clients[index + 1];
}

static void drop_oldest_of(struct server *server, uid_t account)
{
	size_t index = 0;

	while (index < server->nr_clients && server->clients[index].account != account)
		index++;
	if (index < server->nr_clients)
		drop(server, index);
}

static void make_room(struct server *server, uid_t account)
{
	const struct user *most = user_of(server, account);

	if (most->clients < MOST_OF_A_USER) {
		if (server->nr_clients < MOST_CLIENTS)
			return;
		for (size_t i = 0; i < server->users.count; i++)
			if (server->users.at[i].clients > most->clients)
				most = &server->users.at[i];
	}
	drop_oldest_of(server, most->account);
}

static void accept_clients(struct server *server, int listener, double now)
{
	for (int i = 0; i < ACCEPTS_A_ROUND; i++) {
		int fd = accept4(listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
		struct ucred peer = { .uid = (uid_t)-1 };
		socklen_t size = sizeof(peer);
		uid_t account;

		if (fd < 0) {
			if ((errno == EMFILE || errno == ENFILE) && server->nr_clients)
				drop(server, 0);
			return;
		}
		getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size);
		account = policy_account(&server->service->policy, peer.uid);
		make_room(server, account);
		user_of(server, account)->clients++;
		server->clients[server->nr_clients++] = (struct client){ fd, account, now };
	}
}

static void answer(struct server *server, const struct client *client, double now)
{
	char packet[PACKET_MAX];
	struct reply reply = { 0 };
	ssize_t length;

	forbid_lingering(true);
	length = recv(client->fd, packet, sizeof(packet), 0);
	forbid_lingering(false);
	if (length < 0)
		return;

	if (may_ask(user_of(server, client->account), now))
		service_answer(server->service, client->fd, packet, length, now, &reply);
	else
		reply_refuse(&reply, EAGAIN, "iobwd takes %g requests a second from a user: try again",
			     REQUEST_RATE);
	send(client->fd, packet, reply_format(&reply, packet), MSG_NOSIGNAL);
}

/* One who has hung up would never learn of a grant. */
static void attend(struct server *server, const struct pollfd *polled, double now)
{
	size_t count = server->nr_clients, index = 0;

	for (size_t i = 0; i < count; i++) {
		if (polled[i].revents == POLLIN)
			answer(server, &server->clients[index], now);
		if (polled[i].revents || now >= server->clients[index].since + PATIENCE)
			drop(server, index);
		else
			index++;
	}
}

static int open_signals(void)
{
	const struct sigaction tick = { .sa_handler = interrupt, .sa_flags = SA_RESTART };
	sigset_t signals;
	int fd;

	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGHUP);
	sigaddset(&signals, SIGCHLD);
	fd = signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC);
	if (fd < 0 || sigprocmask(SIG_SETMASK, &signals, NULL) || sigaction(SIGALRM, &tick, NULL) ||
	    signal(SIGPIPE, SIG_IGN) == SIG_ERR)
		err(EXIT_FAILURE, "cannot set up signals");
	return fd;
}

/* Returns false when it is time to stop. */
static bool take_signals(struct service *service, int signals, const char *config_path)
{
	struct signalfd_siginfo info;

	while (read(signals, &info, sizeof(info)) == sizeof(info)) {
		if (info.ssi_signo == SIGCHLD)
			measurer_reap(&service->measurer);
		else if (info.ssi_signo != SIGHUP)
			return false;
		else if (policy_load(&service->policy, config_path))
			warnx("settings reloaded");
		else
			warnx("the earlier settings stay in force");
	}
	return true;
}

void serve(struct service *service, const char *socket_name, const char *config_path)
{
	enum { SIGNALS, LISTENER, CLIENTS };
	struct pollfd polled[CLIENTS + MOST_CLIENTS] = { 0 };
	struct server server = { .service = service };

	polled[SIGNALS] = (struct pollfd){ .fd = open_signals(), .events = POLLIN };
	polled[LISTENER] = (struct pollfd){ .fd = listener_open(socket_name), .events = POLLIN };
	warnx("listening at %s", socket_name);
	service_measure(service, seconds_now());

	for (;;) {
		double now;

		for (size_t i = 0; i < server.nr_clients; i++)
			polled[CLIENTS + i] = (struct pollfd){ server.clients[i].fd, POLLIN, 0 };
		if (TEMP_FAILURE_RETRY(poll(polled, CLIENTS + server.nr_clients,
					    server.nr_clients ? 1000 : -1)) < 0)
			err(EXIT_FAILURE, "cannot wait for clients");
		if (polled[SIGNALS].revents && !take_signals(service, polled[SIGNALS].fd, config_path))
			break;

		now = seconds_now();
		attend(&server, polled + CLIENTS, now);
		if (polled[LISTENER].revents)
			accept_clients(&server, polled[LISTENER].fd, now);
		forget_rested_users(&server, now);
	}
	unlink(socket_name);
	free(server.users.at);
}
