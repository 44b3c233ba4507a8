// SPDX-License-Identifier: GPL-2.0
/* iobw check: puts the question, and prints the answer. */
#include "check.h"

#include <err.h>
#include <inttypes.h>

#include "cgroups.h"
#include "ioprio_abi.h"
#include "kernel.h"
#include "options.h"
#include "units.h"

#define DEFAULT_RATE	(UINT64_C(4) << 20)

/* By the gravest finding */
static const struct {
	const char *word, *phrase;
	int status;
} verdicts[] = {
	[NOTE] = { "yes", "will hold", EXIT_SUCCESS },
	[DOUBT] = { "unknown", "may or may not hold", EXIT_CANNOT_TELL },
	[LIMIT] = { "partly", "will hold only in part", EXIT_WILL_NOT_HOLD },
	[PROBLEM] = { "no", "will not hold", EXIT_WILL_NOT_HOLD },
};

static const char *const kind_names[] = {
	[LAYER_FILESYSTEM] = "filesystem", [LAYER_PARTITION] = "partition", [LAYER_DM] = "dm",
	[LAYER_MD] = "md", [LAYER_LOOP] = "loop", [LAYER_DISK] = "disk", [LAYER_OTHER] = "device",
};

static void find_owner(struct check *check, const struct options *options)
{
	if (options->pid && !kfile_exists("/proc/%d", options->pid))
		errx(EXIT_TROUBLE, "there is no process %d", options->pid);
	check->cgroup = options->cgroup ? cgroup_named(options->cgroup) :
					  cgroup_of_process(options->pid);
	if (options->cgroup && !check->cgroup)
		errx(EXIT_TROUBLE, "there is no cgroup '%s' in the cgroup v2 tree",
		     printable(options->cgroup));
}

/* Returns the rate that the process or group that was named holds, or 0. */
static uint64_t find_held_rate(struct check *check, const struct options *options)
{
	if (options->pid)
		check->process_rate = process_rate(options->pid);
	if (check->process_rate)
		return check->process_rate;
	return check->cgroup && (options->pid || options->cgroup) ?
	       find_cgroup_reservation(check) : 0;
}

static void note_unreserved(struct check *check, const struct options *options)
{
	if (check->reserving_cgroup)
		findings_add(&check->findings, PROBLEM, "unreserved", NULL,
			     "The children of cgroup %s have taken all of its io.bw rate, so its other I/O is best effort.",
			     check->reserving_cgroup);
	else if (options->pid)
		findings_add(&check->findings, NOTE, "unreserved",
			     xasprintf("%sionice --rate %" PRIu64 " -p %d", sudo(), check->rate,
				       options->pid),
			     "Process %d has no reservation yet.%s", options->pid,
			     *sudo() ? " Where iobwd runs, its owner needs no sudo for this." : "");
	else if (options->cgroup)
		findings_add(&check->findings, NOTE, "unreserved", NULL,
			     "Cgroup %s has no io.bw line for these devices yet.", check->cgroup);
}

static void judge_idle(struct check *check, int pid)
{
	if (ioprio_class(ioprio_get(IOPRIO_WHO_PROCESS, pid, NULL)) == IOPRIO_CLASS_IDLE)
		findings_add(&check->findings, PROBLEM, "idle-class",
			     xasprintf("%sionice -c none -p %d", sudo(), pid),
			     "Process %d is in the idle class, so it does not use its cgroup's reservation.",
			     pid);
}

static void print_layer(const struct layer *layer)
{
	printf("%*s", 2 * (int)layer->depth, "");
	put_printable(stdout, layer->name);
	printf(": %s", kind_names[layer->kind]);
	if (layer->label) {
		putchar(' ');
		put_printable(stdout, layer->label);
	}
	for (size_t i = 0; i < layer->types.count; i++) {
		fputs(", ", stdout);
		put_printable(stdout, layer->types.at[i]);
	}
	if (layer->kind == LAYER_DISK) {
		fputs(", scheduler ", stdout);
		put_printable(stdout, layer->scheduler);
	}
	putchar('\n');
}

static void print_text(const struct check *check, const char *path)
{
	printf("A reservation of %s %s on ", units_exact(UNITS_RATE, check->rate).text,
	       verdicts[findings_worst(&check->findings)].phrase);
	put_printable(stdout, path);
	fputs("\n\n", stdout);
	for (size_t i = 0; i < check->stack.count; i++)
		print_layer(&check->stack.at[i]);
	findings_print(stdout, &check->findings);
}

static void put_layer(json_object *object, const struct layer *layer)
{
	json_object *types;

	json_put_number(object, "depth", layer->depth);
	json_put_text(object, "kind", kind_names[layer->kind]);
	json_put_text(object, "name", layer->name);
	json_put_text(object, "label", layer->label);
	json_put_text(object, "device", layer->number);
	json_put_text(object, "scheduler", layer->scheduler);
	types = json_put_array(object, "types");
	for (size_t i = 0; i < layer->types.count; i++) {
		AUTO_FREE char *type = printable(layer->types.at[i]);

		json_object_array_add(types, json_object_new_string(type));
	}
}

static void print_json(const struct check *check, const char *path)
{
	json_object *root = json_object_new_object(), *layers;

	json_put_text(root, "path", path);
	json_put_text(root, "verdict", verdicts[findings_worst(&check->findings)].word);
	json_put_number(root, "rate", check->rate);
	json_put_text(root, "cgroup", check->cgroup);
	layers = json_put_array(root, "layers");
	for (size_t i = 0; i < check->stack.count; i++)
		put_layer(json_append_object(layers), &check->stack.at[i]);
	findings_put_json(root, &check->findings);
	json_finish(root);
}

int run_check(const struct options *options)
{
	struct check check = { 0 };
	const char *why = stack_under(options->path, &check.stack);
	uint64_t held;
	int status;

	if (why)
		errx(EXIT_TROUBLE, "%s: %s", printable(options->path), why);
	find_owner(&check, options);
	held = find_held_rate(&check, options);
	check.rate = options->rate ?: held ?: DEFAULT_RATE;

	/* Selecting cfq is no advice for a kernel that lacks it. */
	if (kernel_is_ready(&check.findings)) {
		check_disks(&check);
		if (!held)
			note_unreserved(&check, options);
		else if (options->pid)
			judge_idle(&check, options->pid);
	}
	check_layers(&check);
	if (check.cgroup)
		check_cgroup(&check);

	(options->json ? print_json : print_text)(&check, options->path);
	status = verdicts[findings_worst(&check.findings)].status;
	stack_free(&check.stack);
	findings_free(&check.findings);
	free(check.cgroup);
	free(check.reserving_cgroup);
	return status;
}
