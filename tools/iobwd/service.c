// SPDX-License-Identifier: GPL-2.0
#include "service.h"

#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "units.h"

#define NS_PER_SEC	1e9

/* A request in progress */
struct hearing {
	struct service *service;
	const struct request *request;
	struct reply *reply;
	double now;

	struct caller caller;
	struct process process;
	struct disks disks;
	struct ledger ledger;
	struct entry wanted;
};

static struct books open_books(const struct hearing *hearing, const struct entry *except)
{
	return books_open(&hearing->service->policy.config, &hearing->caller, &hearing->disks,
			  &hearing->wanted, &hearing->ledger, except);
}

/* The grant holds only where it was checked, even if it named no disk and another comes. */
static void confine(const struct books *books, const struct entry *wanted, struct areas *areas)
{
	areas->count = books->sites.count;
	for (size_t i = 0; i < areas->count; i++) {
		const struct site *site = &books->sites.at[i];
		struct demand demand = demand_of(site->disk, &wanted->attr, wanted->level, &site->area);

		/* It may jump about for as long as its visits would take alone. */
		areas->at[i] = site->area;
		if (site->disk->rotational)
			areas->at[i].seek_ns = (uint64_t)(NS_PER_SEC *
				MIN(disk_positioning(site->disk, 1) / demand.period, 1));
	}
}

static int explain_failure(struct hearing *hearing, int error)
{
	struct reply *reply = hearing->reply;

	if (error == ESRCH)
		return reply_refuse(reply, ESRCH, "there is no process %d", hearing->process.pid);
	if (error == ENOSPC)
		return reply_refuse(reply, ENOSPC, "the kernel holds as many reservations as it can");
	if (error == E2BIG && hearing->wanted.attr.buffer_ns)
		return reply_refuse(reply, EINVAL, "this kernel has no playout buffers");
	return reply_refuse(reply, EIO, "the kernel refused iobwd: %s", strerror(error));
}

/* Returns 0 or the kernel's errno. */
static int grant(struct hearing *hearing, const struct books *books, uint64_t replaces)
{
	struct service *service = hearing->service;
	const struct entry *wanted = &hearing->wanted;
	bool full = head_start_allowed(&service->head_starts, &service->policy.config,
				       &hearing->caller, &hearing->disks, wanted, hearing->now);
	int which = IOPRIO_WHO_PROCESS | IOPRIO_F_PIDFD | IOPRIO_F_THREAD_GROUP |
		    (hearing->request->reset_on_fork ? IOPRIO_F_RESET_ON_FORK : 0);
	struct areas areas;

	confine(books, wanted, &areas);
	if (ioprio_set_grant(which, hearing->process.pidfd,
			     ioprio_pack(IOPRIO_CLASS_BW, (int)wanted->level), &wanted->attr,
			     (struct ioprio_grant){
				     .areas = (uintptr_t)areas.at,
				     .nr_areas = areas.count,
				     .flags = full ? 0 : IOPRIO_GRANT_EMPTY,
				     .tag = wanted->tag,
				     .replaces = replaces,
			     }))
		return errno;

	if (full)
		head_start_note(&service->head_starts, wanted, hearing->now);
	else
		hearing->reply->wait_ns = head_start_wait_ns(wanted);
	if (areas.count < wanted->nr_areas)
		reply_add(hearing->reply,
			  "of the %zu disks that were named, cfq keeps the reservation on only %zu",
			  wanted->nr_areas, areas.count);
	return 0;
}

/* The latest that was made for the process. Whether it has that alone, the kernel will tell. */
static const struct entry *present_grant(const struct hearing *hearing)
{
	const struct entry *found = NULL;

	for (size_t i = 0; i < hearing->ledger.count; i++) {
		const struct entry *entry = &hearing->ledger.at[i];

		if (entry->tag && entry->pid == (uint64_t)hearing->process.pid &&
		    (!found || entry->serial > found->serial))
			found = entry;
	}
	return found;
}

/* For a request that does not fit beside all that is in @books */
static void replace_or_refuse(struct hearing *hearing, const struct books *books)
{
	const struct entry *old = present_grant(hearing);
	struct books without;
	int error;

	if (!old) {
		books_refuse(books, &hearing->wanted, hearing->reply);
		return;
	}
	without = open_books(hearing, old);
	if (!books_admit(&without, &hearing->wanted)) {
		books_refuse(&without, &hearing->wanted, hearing->reply);
	} else if ((error = grant(hearing, &without, old->serial)) == EBUSY) {
		books_refuse(books, &hearing->wanted, hearing->reply);
		reply_add(hearing->reply,
			  "\nThe process's earlier grant still counts: other processes have it too.");
	} else if (error) {
		explain_failure(hearing, error);
	}
	books_close(&without);
}

static void decide(struct hearing *hearing)
{
	struct books books = open_books(hearing, NULL);
	struct reply *reply = hearing->reply;
	int error;

	if (!books.sites.count)
		reply_refuse(reply, ENODEV,
			     "no disk %suses the cfq scheduler\n"
			     "Root selects it with: echo cfq > /sys/block/DISK/queue/scheduler",
			     hearing->wanted.areas ? "that was named " : "");
	else if (books.sites.count > IOPRIO_GRANT_MAX_AREAS)
		reply_refuse(reply, EINVAL, "a grant holds on %d disks at most: name some",
			     IOPRIO_GRANT_MAX_AREAS);
	else if (!books_admit(&books, &hearing->wanted))
		replace_or_refuse(hearing, &books);
	else if ((error = grant(hearing, &books, 0)))
		explain_failure(hearing, error);
	books_close(&books);
}

static void reserve(struct hearing *hearing)
{
	const struct request *request = hearing->request;
	const struct caller *caller = &hearing->caller;
	struct entry *wanted = &hearing->wanted;
	struct reply *reply = hearing->reply;

	if (caller_open_process(caller, (pid_t)request->pid, &hearing->process, reply))
		return;
	wanted->tag = tag_of(caller->account,
			     caller->quota->kind == QUOTA_GROUP ? caller->quota->id : NO_GROUP);
	wanted->attr = request->attr;
	wanted->attr.rate = request->attr.rate ?: IOPRIO_BW_RATE_DEFAULT;
	wanted->level = request->level;
	entry_set_areas(wanted, request->areas.at, request->areas.count);

	decide(hearing);
	warnx("user %u, process %d, %s: %.*s", caller->uid, hearing->process.pid,
	      units_exact(UNITS_RATE, wanted->attr.rate).text,
	      reply->error ? (int)strcspn(reply->text, "\n") : INT_MAX,
	      reply->error ? reply->text : "granted");
	free(wanted->areas);
	close(hearing->process.pidfd);
}

static void describe(const struct hearing *hearing)
{
	struct books books = open_books(hearing, NULL);

	books_describe(&books, hearing->reply);
	books_close(&books);
}

void service_answer(struct service *service, int socket, const char *packet, size_t length,
		    double now, struct reply *reply)
{
	struct request request;
	struct hearing hearing = { .service = service, .request = &request, .reply = reply, .now = now };
	const char *problem = request_parse(packet, length, &request);

	if (problem) {
		reply_refuse(reply, EINVAL, "iobwd cannot take this request: %s", problem);
		return;
	}
	if (caller_identify(socket, &service->policy, &hearing.caller, reply))
		return;

	hearing.disks = disks_read();
	/* The list comes and goes with cfq, which may be a module. */
	if (!ledger_read(&hearing.ledger) && (errno != ENOENT || hearing.disks.count))
		reply_refuse(reply, EIO, "iobwd cannot read " RESERVATIONS_FILE ": %m");
	else if (request.verb == VERB_STATUS)
		describe(&hearing);
	else
		reserve(&hearing);

	if (service->policy.config.measure)
		measurer_start(&service->measurer, &hearing.disks, now);
	ledger_free(&hearing.ledger);
	free(hearing.disks.at);
}

void service_measure(struct service *service, double now)
{
	struct disks disks = disks_read();

	if (service->policy.config.measure)
		measurer_start(&service->measurer, &disks, now);
	free(disks.at);
}

void service_free(struct service *service)
{
	measurer_free(&service->measurer);
	head_starts_free(&service->head_starts);
	policy_free(&service->policy);
}
