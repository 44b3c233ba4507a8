// SPDX-License-Identifier: GPL-2.0
/* iobwd: grants disk bandwidth to ordinary users, while the disks can keep their promises. */
#include <err.h>
#include <errno.h>
#include <getopt.h>
#include <stdlib.h>

#include "client.h"
#include "server.h"

#define EXIT_USAGE	2

enum { OPT_CHECK = UCHAR_MAX + 1, OPT_MEASURE, OPT_STATUS };

static const struct option long_options[] = {
	{ "config", required_argument, NULL, 'c' },
	{ "socket", required_argument, NULL, 's' },
	{ "check", no_argument, NULL, OPT_CHECK },
	{ "measure", no_argument, NULL, OPT_MEASURE },
	{ "status", no_argument, NULL, OPT_STATUS },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ NULL, 0, NULL, 0 },
};

static const char help[] =
	"Usage:\n"
	" iobwd [options]\n"
	"\n"
	"Grant disk bandwidth to ordinary users, while the disks can keep their promises.\n"
	"\n"
	"Options:\n"
	" -c, --config <file>  the settings; default " DEFAULT_CONFIG "\n"
	" -s, --socket <path>  default $IOBWD_SOCKET, or " DEFAULT_SOCKET "\n"
	"     --check          print the settings as they are understood, and exit\n"
	"     --measure        read each cfq disk so that its costs are learned, and exit\n"
	"     --status         ask the running daemon what is left, and exit\n"
	" -h, --help           print this text\n"
	" -V, --version        print which program this is\n"
	"\n"
	"The manual is iobwd(8).\n";

static _Noreturn void bad_usage(void)
{
	fputs("Try 'iobwd --help' for more information.\n", stderr);
	exit(EXIT_USAGE);
}

static int finish_output(void)
{
	if (fflush(stdout) || ferror(stdout))
		err(EXIT_FAILURE, "write error");
	return EXIT_SUCCESS;
}

static int run_status(const char *socket_name)
{
	const struct request request = { .verb = VERB_STATUS };
	struct reply reply = { 0 };

	if (ask_daemon(socket_name, &request, &reply))
		errx(EXIT_FAILURE, "%s", reply.text);
	puts(reply.text);
	return finish_output();
}

static int run_measure(void)
{
	struct disks disks = disks_read();
	bool all = disks.count;

	if (!disks.count)
		warnx("no disk uses the cfq scheduler");
	for (size_t i = 0; i < disks.count; i++)
		all &= measure_disk(&disks.at[i]);
	free(disks.at);
	return all ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* A grant for no process fails with EBADF only where all else is in order. */
static void require_grants(void)
{
	ioprio_set_grant(IOPRIO_WHO_PROCESS | IOPRIO_F_PIDFD, -1, ioprio_pack(IOPRIO_CLASS_BW, 0),
			 &(struct ioprio_attr){ 0 }, (struct ioprio_grant){ 0 });
	if (errno == EPERM)
		errx(EXIT_FAILURE, "not permitted to reserve bandwidth: run iobwd as root");
	if (errno != EBADF)
		errx(EXIT_FAILURE, "this kernel cannot make grants: boot one with the cfq-bw patches");
}

int main(int argc, char **argv)
{
	const char *config_path = NULL, *socket_name = socket_path();
	struct service service = { 0 };
	int option, mode = 0;

	while ((option = getopt_long(argc, argv, "c:s:hV", long_options, NULL)) != -1) {
		switch (option) {
		case 'c':
			config_path = optarg;
			break;
		case 's':
			socket_name = optarg;
			break;
		case 'h':
			fputs(help, stdout);
			return finish_output();
		case 'V':
			puts("iobwd from cfq-bw");
			return finish_output();
		case '?':
			bad_usage();
		default:
			if (mode && mode != option) {
				warnx("give only one of --check, --measure and --status");
				bad_usage();
			}
			mode = option;
		}
	}
	if (optind < argc) {
		warnx("unexpected argument '%s': a file of settings follows --config", argv[optind]);
		bad_usage();
	}

	if (mode == OPT_STATUS)
		return run_status(socket_name);
	if (mode == OPT_MEASURE)
		return run_measure();
	if (!policy_load(&service.policy, config_path))
		return EXIT_FAILURE;
	if (mode == OPT_CHECK) {
		config_print(&service.policy.config, stdout);
	} else {
		require_grants();
		serve(&service, socket_name, config_path);
	}
	service_free(&service);
	return finish_output();
}
