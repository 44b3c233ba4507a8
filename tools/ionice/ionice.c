// SPDX-License-Identifier: GPL-2.0
/* ionice: print or set I/O priorities, the bandwidth class among them. */
#include <err.h>
#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "client.h"
#include "disks.h"
#include "options.h"
#include "units.h"

/* As the shell has them. */
#define EXIT_CANNOT_RUN	126
#define EXIT_NOT_FOUND	127

static void print_reservation(const struct ioprio_attr *attr, int level)
{
	struct deadline_range range;

	printf(", rate %s", units_exact(UNITS_RATE, attr->rate).text);
	if (attr->buffer_ns)
		printf(", buffer %s", units_exact(UNITS_TIME, attr->buffer_ns).text);
	printf(", burst %s, deadline ",
	       attr->burst ? units_exact(UNITS_SIZE, attr->burst).text : "default");
	if (attr->deadline_ns) {
		fputs(units_exact(UNITS_TIME, attr->deadline_ns).text, stdout);
		return;
	}

	range = default_deadline(level);
	fputs(units_exact(UNITS_TIME, range.shortest_ns).text, stdout);
	if (range.longest_ns == range.shortest_ns)
		fputs(" (default)", stdout);
	else
		printf(" to %s (default, by disk)", units_exact(UNITS_TIME, range.longest_ns).text);
}

static void print_priority(int which, int who)
{
	struct ioprio_attr attr = { 0 };
	int ioprio = ioprio_get(which, who, NULL);

	if (ioprio >= 0 && ioprio_class(ioprio) == IOPRIO_CLASS_BW)
		ioprio = ioprio_get(which, who, &attr);
	if (ioprio < 0)
		err(EXIT_FAILURE, "ioprio_get failed");

	fputs(class_name(ioprio_class(ioprio)), stdout);
	if (ioprio_class(ioprio) != IOPRIO_CLASS_IDLE)
		printf(": prio %d", ioprio_data(ioprio));
	if (ioprio_class(ioprio) == IOPRIO_CLASS_BW)
		print_reservation(&attr, ioprio_data(ioprio) % IOPRIO_NR_LEVELS);
	putchar('\n');
}

static bool kernel_is_patched(void)
{
	struct ioprio_attr attr;

	return ioprio_get(IOPRIO_WHO_PROCESS, 0, &attr) >= 0;
}

/* Returns false, having said nothing, for a failure that util-linux's ionice can have too. */
static bool explain_failure(const struct options *options, int error)
{
	bool reserving = options->class == IOPRIO_CLASS_BW;
	const char *cause, *remedy;

	if (error == EINVAL && (reserving || options->reset_on_fork) && !kernel_is_patched()) {
		cause = reserving ? "this kernel has no bw class" :
				    "this kernel has no --reset-on-fork";
		remedy = reserving ? "Boot one with the cfq-bw patches, or use -c best-effort -n 0." :
				     "Boot one with the cfq-bw patches, or leave the option out.";
	} else if (error == EINVAL && options->request.areas.count) {
		cause = "this kernel cannot confine a reservation";
		remedy = "Boot one with newer cfq-bw patches, or leave out --disk and --file.";
	} else if (error == E2BIG && options->request.attr.buffer_ns) {
		cause = "this kernel has no playout buffers";
		remedy = "Boot one with newer cfq-bw patches, or leave out --buffer.";
	} else if (error == EPERM && reserving) {
		cause = "not permitted to reserve bandwidth: that takes CAP_SYS_NICE";
		remedy = options->which > IOPRIO_WHO_PROCESS ?
			 "Run ionice as root, or use -p: iobwd grants to one process at a time." :
			 "Start iobwd, or run ionice as root, outside any user namespace.";
	} else if (error == ENOSPC && reserving) {
		cause = "the kernel holds as many reservations as it can";
		remedy = "End some of those in /proc/cfq_reservations, or share one with -P or -u.";
	} else {
		return false;
	}
	warnx("%s\n%s", cause, remedy);
	return true;
}

/* Whether @id names a process, and not one of its later threads. */
static bool is_process_id(int id)
{
	return !syscall(SYS_tgkill, id, id, 0) || errno == EPERM;
}

/*
 * The old classes are set on one thread. A reservation covers them all, so
 * taking a process out of one must too, or its other threads would keep it.
 */
static bool covers_all_threads(const struct options *options, int pid)
{
	int ioprio;

	if (options->class == IOPRIO_CLASS_BW)
		return true;
	ioprio = ioprio_get(IOPRIO_WHO_PROCESS, pid, NULL);
	return ioprio >= 0 && ioprio_class(ioprio) == IOPRIO_CLASS_BW && is_process_id(pid);
}

/* Returns 0 or an errno. EPERM if there is no daemon to ask. */
static int ask_for_reservation(const struct options *options, int pid, bool *explained)
{
	struct request request = options->request;
	struct reply reply = { 0 };

	if (pid < 0)
		return ESRCH;
	request.pid = pid;
	if (ask_daemon(socket_path(), &request, &reply) == ECONNREFUSED)
		return EPERM;
	if (reply.error == ESRCH)
		return ESRCH;
	if (*reply.text)
		warnx("%s%s", reply.error ? "" : "warning: ", reply.text);
	*explained |= reply.error != 0;
	return reply.error;
}

/* Returns whether it made a reservation itself. Without -t, a failure ends the program. */
static bool set_priority(const struct options *options, int which, int who)
{
	static bool explained;
	bool reserving = options->class == IOPRIO_CLASS_BW;
	int error;

	if (options->bad_value)
		return false;
	if (which == IOPRIO_WHO_PROCESS && covers_all_threads(options, who))
		which |= IOPRIO_F_THREAD_GROUP;
	if (options->reset_on_fork)
		which |= IOPRIO_F_RESET_ON_FORK;
	if (reserving ? !reserve_directly(which, who, &options->request) :
			!ioprio_set(which, who, ioprio_pack(options->class, options->level), NULL))
		return reserving;

	error = errno;
	if (reserving && error == EPERM && options->which <= IOPRIO_WHO_PROCESS) {
		error = ask_for_reservation(options, who, &explained);
		/* The daemon has seen to the disks. */
		if (!error)
			return false;
	}
	if (!explained)
		explained = explain_failure(options, error);
	if (options->ignore_failure)
		return false;
	if (explained)
		exit(EXIT_FAILURE);
	errno = error;
	err(EXIT_FAILURE, "ioprio_set failed");
}

static void act_on(const struct options *options, int which, int who)
{
	static bool disks_checked;

	if (!options->set) {
		print_priority(which, who);
	} else if (set_priority(options, which, who) && !disks_checked) {
		disks_checked = true;
		if (no_disk_uses_cfq(&options->request.areas))
			warnx("warning: no disk %suses the cfq scheduler, so nothing keeps this reservation\n"
			      "Select it with: echo cfq > /sys/block/DISK/queue/scheduler",
			      options->request.areas.count ? "that was named " : "");
	}
}

/* A stream that the caller closed, or stopped reading, is no error. */
static bool output_lost(FILE *stream)
{
	return (fflush(stream) || ferror(stream)) && errno != EBADF && errno != EPIPE;
}

static void check_output(void)
{
	if (output_lost(stdout)) {
		warn("write error");
		_exit(EXIT_FAILURE);
	}
	if (ferror(stderr))
		_exit(EXIT_FAILURE);
}

int main(int argc, char **argv)
{
	struct options options;

	setlocale(LC_ALL, "");
	atexit(check_output);
	parse_options(argc, argv, &options);
	if (options.bad_value && !options.ignore_failure)
		return EXIT_FAILURE;

	if (!options.set && !options.first_id && !*options.operands) {
		/* As in util-linux, a lone -P 0 or -u 0 also asks about ionice itself. */
		print_priority(IOPRIO_WHO_PROCESS, 0);
	} else if (options.which) {
		act_on(&options, options.which, options.first_id);
		for (char **id = options.operands; *id; id++)
			act_on(&options, options.which, parse_id(options.which, *id));
	} else {
		act_on(&options, IOPRIO_WHO_PROCESS, 0);
		execvp(options.operands[0], options.operands);
		err(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN, "failed to execute %s",
		    options.operands[0]);
	}
	return EXIT_SUCCESS;
}
