// SPDX-License-Identifier: GPL-2.0
#include "ledger.h"

#include <errno.h>
#include <string.h>
#include <sys/sysmacros.h>

#include "mounts.h"
#include "protocol.h"
#include "stack.h"

/* The disks under the device that the last cgroup's line named */
struct beneath {
	dev_t device;
	struct areas areas;
};

void entry_set_areas(struct entry *entry, const struct ioprio_area *areas, size_t count)
{
	entry->nr_areas = count;
	entry->areas = count ? memcpy(xcalloc(count, sizeof(*areas)), areas, count * sizeof(*areas)) :
			       NULL;
}

bool entry_area(const struct entry *entry, const struct disk *disk, struct ioprio_area *area)
{
	*area = (struct ioprio_area){ .diskseq = disk->diskseq, .end = disk->sectors };
	for (size_t i = 0; i < entry->nr_areas; i++) {
		if (entry->areas[i].diskseq == disk->diskseq) {
			*area = entry->areas[i];
			return true;
		}
	}
	return !entry->areas;
}

/* Where that cannot be told, it finds no areas, which stands for every disk. */
static void find_beneath(struct beneath *beneath, const char *number)
{
	char *minor;
	unsigned int major = strtoul(number, &minor, 10);
	dev_t device = makedev(major, *minor ? strtoul(minor + 1, NULL, 10) : 0);
	struct areas *areas = &beneath->areas;
	struct stack stack = { 0 };

	if (device == beneath->device)
		return;
	beneath->device = device;
	areas->count = 0;
	follow_number(&stack, NO_LAYER, device);
	for (const struct layer *layer = stack.at; layer < stack.at + stack.count; layer++) {
		/* An unknown dm target hides nothing that lies below it. */
		if ((layer->obstacle && layer->kind != LAYER_DM) ||
		    areas->count == ARRAY_SIZE(areas->at)) {
			areas->count = 0;
			break;
		}
		if (layer->scheduler)
			areas->at[areas->count++] = (struct ioprio_area){
				.diskseq = kfile_number("/sys/block/%s/diskseq", layer->name),
				.end = UINT64_MAX,
			};
	}
	stack_free(&stack);
	mounts_forget();
}

static uint64_t optional_number(const char *line, const char *key)
{
	uint64_t value = field_number(line, key);

	return value == UNKNOWN ? 0 : value;
}

static bool add_line(struct ledger *ledger, const char *line, struct beneath *beneath)
{
	AUTO_FREE char *device = field_text(line, "device");
	AUTO_FREE char *listed = field_text(line, "areas");
	struct entry entry = {
		.serial = field_number(line, "serial"),
		.pid = field_number(line, "pid"),
		.tag = optional_number(line, "tag"),
		.attr.rate = field_number(line, "rate"),
		.attr.burst = optional_number(line, "asked_burst"),
		.attr.deadline_ns = optional_number(line, "asked_deadline_ns"),
		.attr.buffer_ns = optional_number(line, "buffer_ns"),
		.level = field_number(line, "level") % IOPRIO_NR_LEVELS,
	};
	struct areas areas;

	if (entry.serial == UNKNOWN || entry.attr.rate == UNKNOWN)
		return false;
	/* It has a line for each disk that it has used. */
	if (ledger->count && ledger->at[ledger->count - 1].serial == entry.serial)
		return true;

	if (device) {
		find_beneath(beneath, device);
		entry_set_areas(&entry, beneath->areas.at, beneath->areas.count);
	} else if (listed && !areas_parse(listed, &areas)) {
		entry_set_areas(&entry, areas.at, areas.count);
	}
	*array_add(ledger) = entry;
	return true;
}

bool ledger_read(struct ledger *ledger)
{
	AUTO_FREE char *text = kfile_read(RESERVATIONS_FILE);
	struct beneath beneath = { 0 };
	char *rest = text;
	const char *line;

	*ledger = (struct ledger){ 0 };
	while ((line = strsep(&rest, "\n"))) {
		if (*line && !add_line(ledger, line, &beneath)) {
			errno = EPROTO;
			return false;
		}
	}
	return text;
}

void ledger_free(struct ledger *ledger)
{
	for (size_t i = 0; i < ledger->count; i++)
		free(ledger->at[i].areas);
	free(ledger->at);
}
