// SPDX-License-Identifier: GPL-2.0
/*
 * Follows I/O from the queue to its completion. Only the queue event runs in the process that
 * wants the data, so a request belongs to whoever queued its oldest bio. Merge events are not
 * needed for that: a dispatch takes all the bios that it covers.
 */
#include <sys/param.h>

#include "builder.h"

static void count(struct tally tallies[2], const struct trace_event *event)
{
	struct tally *tally = &tallies[!!(event->categories & BLK_TC_WRITE)];

	if (event->categories & BLK_TC_PC)
		return;
	tally->count++;
	tally->bytes += event->bytes;
}

/* As in blkparse, a request that is dispatched again counts twice, but its bytes count once. */
static void uncount_bytes(struct tally tallies[2], const struct trace_event *event)
{
	struct tally *tally = &tallies[!!(event->categories & BLK_TC_WRITE)];

	if (!(event->categories & BLK_TC_PC))
		tally->bytes -= MIN(tally->bytes, event->bytes);
}

static struct pending describe(const struct trace_event *event)
{
	struct pending io = {
		.sector = event->sector,
		.bytes = event->bytes,
		.queued = event->time,
		.dispatched = event->time,
		.pid = event->pid,
	};

	if (event->categories & BLK_TC_PC)
		io.kind = REQUEST_COMMAND;
	else if (event->categories & BLK_TC_DISCARD)
		io.kind = REQUEST_DISCARD;
	else if ((event->categories & BLK_TC_FLUSH) && !event->bytes)
		io.kind = REQUEST_FLUSH;
	else
		io.kind = event->categories & BLK_TC_WRITE ? REQUEST_WRITE : REQUEST_READ;
	/* Kernels put 0 or -1 there, and not always the same in both events. */
	if (io.kind == REQUEST_COMMAND || io.kind == REQUEST_FLUSH)
		io.sector = 0;
	return io;
}

/* Puts back what lies beyond the first @bytes of @io. */
static void keep_rest(struct pending_table *table, struct pending io, uint32_t bytes)
{
	if (io.bytes <= bytes || bytes < TRACE_SECTOR_SIZE || io.kind == REQUEST_COMMAND)
		return;
	io.sector += bytes / TRACE_SECTOR_SIZE;
	io.bytes -= bytes;
	pending_add(table, &io);
}

/*
 * Among bios for one sector: those of the process at work, or else of the one that has waited
 * longest. Of that process the newest, as an older one has probably lost its dispatch event.
 */
static bool take_queued(struct builder *builder, const struct pending *wanted, struct pending *bio)
{
	struct pending *found[PENDING_MAX_ALIKE];
	size_t count = pending_find(&builder->queued, wanted->kind, wanted->sector, found);
	size_t choice = 0;

	if (!count)
		return false;
	while (choice < count && found[choice]->pid != wanted->pid)
		choice++;
	if (choice == count)
		for (choice = 0; found[choice]->pid != found[count - 1]->pid;)
			choice++;
	*bio = pending_take(&builder->queued, found[choice]);
	return true;
}

/* Flushes go to a drive one at a time, so only the newest can be there. */
static bool take_in_drive(struct builder *builder, const struct pending *wanted, struct pending *io)
{
	uint64_t since = wanted->kind == REQUEST_FLUSH ? UINT64_MAX :
							 builder->newest_completed_dispatch;

	return pending_take_due(&builder->in_drive, wanted->kind, wanted->sector, since, io);
}

/* Takes the bios that make up @request, and gives it their owner and queue time. */
static void claim_bios(struct builder *builder, struct pending *request)
{
	struct pending rest = *request, bio;

	if (builder->has_queue_events && request->kind != REQUEST_COMMAND)
		request->pid = NO_PID;
	while (take_queued(builder, &rest, &bio)) {
		if (request->pid == NO_PID || bio.queued < request->queued) {
			request->pid = bio.pid;
			request->queued = bio.queued;
		}
		request->flush_follows |= bio.flush_follows;
		if (bio.bytes >= rest.bytes || !bio.bytes) {
			keep_rest(&builder->queued, bio, rest.bytes);
			break;
		}
		rest.sector += bio.bytes / TRACE_SECTOR_SIZE;
		rest.bytes -= bio.bytes;
	}
}

/* The kernel makes one flush request for all who wait for one. It goes to the first of them. */
static void expect_flush(struct builder *builder, uint32_t pid, uint64_t time)
{
	if (builder->has_flush_cause)
		return;
	builder->has_flush_cause = true;
	builder->flush_cause = (struct pending) { .pid = pid, .queued = time };
}

static void queue(struct builder *builder, const struct trace_event *event)
{
	struct pending bio = describe(event);

	if (builder->has_dispatch_events) {
		if (event->categories & BLK_TC_FLUSH)
			expect_flush(builder, event->pid, event->time);
		if (bio.kind == REQUEST_FLUSH)
			return;
	}
	bio.flush_follows = event->categories & BLK_TC_FUA;
	pending_add(&builder->queued, &bio);
}

/* The parts of a split bio may be dispatched in any order. */
static void split(struct builder *builder, const struct trace_event *event)
{
	struct pending front = describe(event), bio;

	if (!builder->has_dispatch_events || !take_queued(builder, &front, &bio))
		return;
	keep_rest(&builder->queued, bio, front.bytes);
	if (front.bytes >= TRACE_SECTOR_SIZE && front.bytes < bio.bytes)
		bio.bytes = front.bytes;
	pending_add(&builder->queued, &bio);
}

static void dispatch(struct builder *builder, const struct trace_event *event)
{
	struct pending request = describe(event);

	claim_bios(builder, &request);
	if (request.kind == REQUEST_FLUSH && request.pid == NO_PID && builder->has_flush_cause) {
		request.pid = builder->flush_cause.pid;
		request.queued = builder->flush_cause.queued;
		builder->has_flush_cause = false;
	}
	/* A drive that honours FUA needs no flush after the write. */
	if (event->categories & BLK_TC_FUA)
		request.flush_follows = false;
	pending_add(&builder->in_drive, &request);
}

static void requeue(struct builder *builder, const struct trace_event *event)
{
	struct pending wanted = describe(event), request;

	if (take_in_drive(builder, &wanted, &request))
		pending_add(&builder->queued, &request);
}

static enum request_class classify(uint64_t drive_time)
{
	if (drive_time < CACHED_BELOW_NS)
		return CLASS_CACHED;
	return drive_time <= SEEK_ABOVE_NS ? CLASS_SEQUENTIAL : CLASS_SEEK;
}

static void complete(struct builder *builder, const struct trace_event *event)
{
	struct pending done = describe(event), io = done;
	bool timed = true;

	/* A write that needed a flush completes a second time, with no size, after the flush. */
	if (!done.bytes && done.kind == REQUEST_WRITE && builder->has_dispatch_events) {
		struct pending *found[PENDING_MAX_ALIKE];

		if (!pending_find(&builder->in_drive, done.kind, done.sector, found) ||
		    found[0]->bytes)
			return;
	}

	if (take_in_drive(builder, &done, &io)) {
		keep_rest(&builder->in_drive, io, done.bytes);
		if (io.dispatched > builder->newest_completed_dispatch)
			builder->newest_completed_dispatch = io.dispatched;
		if (io.flush_follows)
			expect_flush(builder, io.pid, event->time);
	} else {
		io.pid = NO_PID;
		claim_bios(builder, &io);
		/* Device mapper and md dispatch nothing: they hold a bio from the start. */
		timed = !builder->has_dispatch_events && io.pid != NO_PID;
		if (timed)
			io.dispatched = io.queued;
		else
			builder->lone_completions++;
	}

	*array_add(&builder->timeline->requests) = (struct request) {
		.queued = io.queued,
		.dispatched = io.dispatched,
		.completed = event->time,
		.sector = done.sector,
		.bytes = done.bytes,
		.lane = builder_lane(builder, io.pid),
		.error = event->error,
		.kind = done.kind,
		.class = timed ? classify(event->time - io.dispatched) : CLASS_UNTIMED,
	};
}

void requests_add_event(struct builder *builder, const struct trace_event *event)
{
	struct totals *totals = &builder->timeline->totals;

	switch (event->action) {
	case __BLK_TA_QUEUE:
		count(totals->queued, event);
		queue(builder, event);
		break;
	case __BLK_TA_BACKMERGE:
	case __BLK_TA_FRONTMERGE:
		count(totals->merged, event);
		break;
	case __BLK_TA_SPLIT:
		split(builder, event);
		break;
	case __BLK_TA_ISSUE:
		count(totals->dispatched, event);
		dispatch(builder, event);
		break;
	case __BLK_TA_REQUEUE:
		count(totals->requeued, event);
		uncount_bytes(totals->dispatched, event);
		requeue(builder, event);
		break;
	case __BLK_TA_COMPLETE:
		count(totals->completed, event);
		complete(builder, event);
		break;
	default:
		break;
	}
}
