// SPDX-License-Identifier: GPL-2.0
/*
 * Clients for the tests, well and badly behaved, of the socket in $IOBWD_SOCKET.
 *
 *	send		sends standard input as one packet, and prints the reply
 *	silent N	opens N connections, prints "ready", and at the end how many were closed
 *	flood		asks for ever, and prints how many were answered before one was put off
 *	linger		sends a descriptor whose closing blocks
 *	orphan		connects and exits; its child asks once a line comes on standard input
 *	with-pid PID COMMAND...	starts the command with that pid; needs root
 *	churn DISK SECONDS	reads greedily, with a new grant of 1 MiB/s every 200 ms
 *	read DISK SECONDS [OFFSET]	only reads greedily; both print KiB/s
 *	play FILE	reads it at 1 MiB/s, and prints the longest read after 2 s, in us
 *	library RATE...	asks for each in turn with iobw_reserve()
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <linux/sched.h>
#include <netinet/in.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/socket.h>
#include <time.h>

#include "alloc.h"
#include "client.h"

#define SMALL_REQUEST	"iobw/1 reserve rate=1048576"

static char packet[4 * PACKET_MAX];

static double seconds_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static int connect_to_daemon(void)
{
	int fd = socket(AF_UNIX, SOCK_SEQPACKET, 0);
	struct sockaddr_un address;

	if (!getenv("IOBWD_SOCKET") || !socket_address(socket_path(), &address) ||
	    connect(fd, (struct sockaddr *)&address, sizeof(address)))
		err(1, "cannot connect to $IOBWD_SOCKET");
	return fd;
}

/* Leaves the reply in the packet, which is empty if none came. */
static const char *exchange(int fd, const char *bytes, size_t length)
{
	ssize_t got = send(fd, bytes, length, MSG_NOSIGNAL) < 0 ? 0 :
		      recv(fd, packet, sizeof(packet) - 1, 0);

	packet[got < 0 ? 0 : got] = '\0';
	close(fd);
	return packet;
}

static void stay_silent(size_t count)
{
	struct pollfd *fds = xcalloc(count, sizeof(*fds));

	for (size_t i = 0; i < count; i++)
		fds[i].fd = connect_to_daemon();
	puts("ready");
	fflush(stdout);
	sleep(8);
	printf("%d closed\n", poll(fds, count, 0));
	free(fds);
}

static _Noreturn void flood(void)
{
	unsigned long answered = 0;

	while (!strstr(exchange(connect_to_daemon(), "iobw/1 status", 13), "iobw/1 busy"))
		answered++;
	printf("%lu\n", answered);
	fflush(stdout);
	for (;;)
		exchange(connect_to_daemon(), "iobw/1 status", 13);
}

/* A loopback connection to ourselves, with data that is never read */
static int lingering_socket(void)
{
	struct sockaddr_in address = { .sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	int listener = socket(AF_INET, SOCK_STREAM, 0), fd = socket(AF_INET, SOCK_STREAM, 0);
	const struct linger linger = { .l_onoff = 1, .l_linger = 60 };
	socklen_t size = sizeof(address);

	if (bind(listener, (struct sockaddr *)&address, size) || listen(listener, 1) ||
	    getsockname(listener, (struct sockaddr *)&address, &size) ||
	    connect(fd, (struct sockaddr *)&address, size) ||
	    setsockopt(fd, SOL_SOCKET, SO_LINGER, &linger, sizeof(linger)))
		err(1, "cannot connect to myself");
	while (send(fd, packet, sizeof(packet), MSG_DONTWAIT) > 0)
		;
	return fd;
}

/* The test stops the daemon meanwhile, so that its reference is the last. */
static void send_lingering(void)
{
	char control[CMSG_SPACE(sizeof(int))] __attribute__((aligned)) = { 0 };
	struct msghdr message = {
		.msg_iov = &(struct iovec){ "?", 1 }, .msg_iovlen = 1,
		.msg_control = control, .msg_controllen = sizeof(control),
	};
	struct cmsghdr *header = (struct cmsghdr *)control;
	int fd = lingering_socket();

	*header = (struct cmsghdr){ CMSG_LEN(sizeof(fd)), SOL_SOCKET, SCM_RIGHTS };
	memcpy(CMSG_DATA(header), &fd, sizeof(fd));
	if (sendmsg(connect_to_daemon(), &message, 0) < 0)
		err(1, "cannot send");
	close(fd);
	puts("ready");
	fflush(stdout);
	pause();
}

static void ask_as_orphan(void)
{
	int fd = connect_to_daemon();
	pid_t child = fork();

	if (child < 0)
		err(1, "cannot fork");
	if (child)
		printf("%d\n", getpid());
	else if (getchar() != EOF)
		puts(exchange(fd, SMALL_REQUEST, strlen(SMALL_REQUEST)));
}

static void start_with_pid(pid_t pid, char **command)
{
	struct clone_args args = { .exit_signal = SIGCHLD, .set_tid = (uintptr_t)&pid, .set_tid_size = 1 };
	long child = syscall(SYS_clone3, &args, sizeof(args));

	if (child < 0 || (!child && execvp(*command, command)))
		err(1, "cannot start %s as process %d", *command, pid);
}

static void read_greedily(const char *path, double seconds, off_t start, bool churn)
{
	static char buffer[128 << 10] __attribute__((aligned(4096)));
	int fd = open(path, O_RDONLY | O_DIRECT);
	double began = seconds_now(), asked = 0;
	off_t offset = start;

	for (; seconds_now() < began + seconds; offset += sizeof(buffer)) {
		if (churn && seconds_now() > asked + 0.2) {
			asked = seconds_now();
			if (!strstr(exchange(connect_to_daemon(), SMALL_REQUEST, strlen(SMALL_REQUEST)),
				    "iobw/1 ok"))
				errx(1, "refused: %s", packet);
		}
		if (pread(fd, buffer, sizeof(buffer), offset) != sizeof(buffer))
			err(1, "cannot read %s", path);
	}
	printf("%.0f\n", (double)(offset - start) / 1024 / (seconds_now() - began));
}

static void play(const char *path)
{
	static char frame[64 << 10];
	int fd = open(path, O_RDONLY);
	double longest = 0;
	ssize_t got = 1;

	for (int frames = 0; got > 0; frames++) {
		double began = seconds_now();

		got = read(fd, frame, sizeof(frame));
		if (frames >= 32)
			longest = MAX(longest, seconds_now() - began);
		usleep(1000000 / 16);
	}
	if (got < 0)
		err(1, "cannot read %s", path);
	printf("%.0f\n", longest * 1e6);
}

static void use_library(char **rates)
{
	struct iobw_answer answer;
	struct ioprio_attr attr;

	for (; *rates; rates++) {
		struct iobw_request request = { .rate = strtoull(*rates, NULL, 10) };
		int error = (request.rate ? iobw_reserve(&request, &answer) : iobw_release()) ? errno : 0;

		ioprio_get(IOPRIO_WHO_PROCESS, 0, &attr);
		printf("%s has=%" PRIu64, error ? strerrorname_np(error) : "ok", attr.rate);
		if (error && request.rate)
			printf(" fit=%" PRIu64, answer.fit_rate);
		putchar('\n');
	}
}

int main(int argc, char **argv)
{
	const char *mode = argc > 1 ? argv[1] : "";

	if (!strcmp(mode, "send"))
		puts(exchange(connect_to_daemon(), packet, fread(packet, 1, sizeof(packet), stdin)));
	else if (!strcmp(mode, "silent") && argc == 3)
		stay_silent(strtoul(argv[2], NULL, 10));
	else if (!strcmp(mode, "flood"))
		flood();
	else if (!strcmp(mode, "linger"))
		send_lingering();
	else if (!strcmp(mode, "orphan"))
		ask_as_orphan();
	else if ((!strcmp(mode, "churn") || !strcmp(mode, "read")) && argc >= 4)
		read_greedily(argv[2], strtod(argv[3], NULL), argc > 4 ? strtoll(argv[4], NULL, 10) : 0,
			      *mode == 'c');
	else if (!strcmp(mode, "with-pid") && argc > 3)
		start_with_pid((pid_t)strtol(argv[2], NULL, 10), argv + 3);
	else if (!strcmp(mode, "play") && argc == 3)
		play(argv[2]);
	else if (!strcmp(mode, "library"))
		use_library(argv + 2);
	else
		errx(2, "unknown mode");
	return 0;
}
