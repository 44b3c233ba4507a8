// SPDX-License-Identifier: GPL-2.0
#include <inttypes.h>

#include "cgroup.h"
#include "rig.h"
#include "stack_streams.h"

#define RATE		(512 * KIB)
#define CALL_SIZE	(128 * KIB)
#define DEADLINE_MS	200
#define WARMUP_S	1
#define DURATION_S	3

enum holder { TASK, GROUP_ON_DISKS, GROUP_ON_TOP };

static const struct kind {
	const char *claim;
	enum holder holder;
	bool write;
} kinds[STACK_STREAMS] = {
	{ "a task's reads keep their reservation", TASK, false },
	{ "a task's writes keep their reservation", TASK, true },
	{ "reads keep a group's reservation on the disk", GROUP_ON_DISKS, false },
	{ "writes keep a group's reservation on the disk", GROUP_ON_DISKS, true },
	{ "reads keep a group's reservation on the top device", GROUP_ON_TOP, false },
};

struct streams {
	const struct stack *stack;
	struct stack_file files[STACK_STREAMS];
	struct cgroup groups[STACK_STREAMS];
	struct stack_seen seen[STACK_STREAMS];
	struct load_job jobs[STACK_STREAMS + STACK_MAX_RIVALS];
};

/* Each is known at the disk by its rate. */
static uint64_t reserved_rate(int i)
{
	return 2 * RATE + i;
}

static void add_stream(struct streams *streams, int i)
{
	const struct stack *stack = streams->stack;
	struct cgroup *group = &streams->groups[i];
	struct load_job *job = &streams->jobs[i];
	enum holder holder = kinds[i].holder;

	stack_make_file(stack, &streams->files[i], MIB, kinds[i].write);
	*job = stream(RATE, CALL_SIZE, DEADLINE_MS);
	job->path = streams->files[i].path;
	job->length = MIB;
	job->write = kinds[i].write;
	job->reserve.rate = reserved_rate(i);
	if (holder == TASK)
		return;

	cgroup_create(group, NULL);
	*job = in_cgroup(*job, group);
	/* A partition can have no line of its own. */
	if (holder == GROUP_ON_TOP && stack->layers[0] == STACK_PARTITION && !stack->layers[1])
		holder = GROUP_ON_DISKS;
	if (holder == GROUP_ON_TOP)
		cgroup_reserve(group, stack->top, reserved_rate(i), DEADLINE_MS);
	for (unsigned int disk = 0; holder == GROUP_ON_DISKS && disk < stack->nr_disks; disk++)
		cgroup_reserve(group, stack->disks[disk].path, reserved_rate(i), DEADLINE_MS);
}

static void look_at_disks(void *arg)
{
	struct streams *streams = arg;

	for (int i = 0; i < STACK_STREAMS; i++)
		streams->seen[i] = stack_seen(streams->stack, reserved_rate(i));
}

static bool kept(const struct streams *streams, int i)
{
	unsigned int copies = kinds[i].write ? streams->stack->nr_disks : 1;
	const struct stack_seen *seen = &streams->seen[i];
	const struct load_job *job = &streams->jobs[i];

	printf("# at %u disks: %" PRIu64 " KiB, %" PRIu64 " misses\n", seen->disks,
	       seen->bytes >> 10, seen->misses);
	return all_on_time(job, 1) && job->result.rate >= RATE && !seen->misses &&
	       seen->bytes >= copies * RATE * (WARMUP_S + DURATION_S) &&
	       seen->deadline_ns == DEADLINE_MS * LOAD_MS &&
	       (seen->one_id || kinds[i].holder == GROUP_ON_DISKS);
}

void stack_run_streams(struct stack *stack, struct stack_verdict verdicts[STACK_VERDICTS])
{
	struct streams streams = { .stack = stack };
	struct load load = {
		.warmup_ns = WARMUP_S * LOAD_SEC, .duration_ns = DURATION_S * LOAD_SEC,
		.at_end = look_at_disks, .arg = &streams,
	};
	size_t nr_rivals;

	stack_create(stack);
	for (int i = 0; i < STACK_STREAMS; i++)
		add_stream(&streams, i);
	nr_rivals = stack_rivals(stack, &streams.jobs[STACK_STREAMS]);
	stack_forget_files();
	run_load(&stack->disks[0], &load, streams.jobs, STACK_STREAMS + nr_rivals);

	for (int i = 0; i < STACK_STREAMS; i++) {
		verdicts[i] = (struct stack_verdict){ kinds[i].claim, kept(&streams, i) };
		if (kinds[i].holder != TASK)
			cgroup_remove(&streams.groups[i]);
	}
	verdicts[STACK_STREAMS] = (struct stack_verdict){
		"best-effort reads take longer than that deadline",
		worst_ms(&streams.jobs[STACK_STREAMS + nr_rivals - 1]) > DEADLINE_MS,
	};
	stack_destroy(stack);
}
