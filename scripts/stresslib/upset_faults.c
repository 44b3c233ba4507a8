// SPDX-License-Identifier: GPL-2.0
/* Upsets by disks, memory and CPUs that let the kernel down */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "ioprio.h"
#include "playout_abi.h"
#include "scene.h"

#define FAILSLAB	"/sys/kernel/debug/failslab"
#define FAIL_NTH	"/proc/thread-self/fail-nth"
#define SECOND_CPU	"/sys/devices/system/cpu/cpu1/online"
#define STALL_MS	20000
/* After a stall. Tunables may allow 5 s a request, and the host may be busy. */
#define STARVED_MS	60000

/* From the SCSI standards, and the kernel's SCSI_MLQUEUE_HOST_BUSY */
#define SCSI_READ	"0x28"
#define SCSI_WRITE	"0x2a"
#define SCSI_BUSY	"0x1055"
#define SCSI_BAD_MEDIUM	"0 0 0x2 0x3 0x11 0"

static bool is_scsi(void)
{
	return !scene->layout->settings;
}

static const char *lacks_injection(void)
{
	return exists(FAILSLAB) ? NULL : "fault injection";
}

/* Lets one of the kernel's fault attributes strike for a while. Returns how often it did. */
static uint64_t inject(const char *folder, unsigned int percent, int most)
{
	put(text("%s/verbose", folder), "0");
	put(text("%s/times", folder), text("%d", most));
	put(text("%s/probability", folder), text("%u", percent));
	pause_ms(dice_between(500, 2500));
	put(text("%s/probability", folder), "0");
	return most - get_number(text("%s/times", folder));
}

/* The file shows a rule as "TYPE COUNT OPCODE ...", and the count goes up to 0 as it strikes. */
static uint64_t inject_scsi(const struct disk *disk, int type, int most, const char *rest)
{
	const char *path = text("/sys/kernel/debug/scsi_debug/%d:0:0:0/error", disk->scsi_host);
	const char *opcode = dice_one_in(2) ? SCSI_READ : SCSI_WRITE;
	char content[256], *line;
	long left;

	put(path, text("%d -%d %s %s", type, most, opcode, rest));
	pause_ms(dice_between(500, 2500));
	try_get(path, content, sizeof(content));
	put(path, text("- %d %s", type, opcode));
	line = strchr(content, '\n');
	if (!line)
		fail("%s shows no rule", path);
	strtol(line, &line, 10);
	left = -strtol(line, NULL, 10);
	return most - left;
}

static bool fail_requests(void)
{
	const struct disk *disk = &scene->faulty;
	const struct ledger *ledger = &disk->ledgers[dice_below(DISK_LEDGERS - 1)];

	note("fail requests");
	if (is_scsi())
		return inject_scsi(disk, 2, 8, SCSI_BAD_MEDIUM);
	for (const char *sign = "+-"; *sign; sign++) {
		for (unsigned int run = 0; run < LEDGER_RUNS; run++) {
			uint64_t first = (ledger->start + run * ledger->stride) / 512;
			uint64_t last = first + RUN_BLOCKS * BLOCK / 512 / 2 - 1;

			put(nullb_file(disk, "badblocks"),
			    text("%c%ju-%ju", *sign, (uintmax_t)first, (uintmax_t)last));
		}
		if (*sign == '+')
			pause_ms(dice_between(500, 2500));
	}
	return true;
}

static bool time_out_requests(void)
{
	const struct disk *disk = &scene->faulty;
	uint64_t n;

	note("time out requests");
	n = is_scsi() ? inject_scsi(disk, 0, 2, "") :
			inject(nullb_file(disk, "timeout_inject"), 30, 3);
	count("requests timed out", n);
	return n;
}

static bool requeue_requests(void)
{
	const struct disk *disk = any_disk();
	uint64_t n;

	note("requeue requests of %s", disk->role);
	n = is_scsi() ? inject_scsi(disk, 1, 20, SCSI_BUSY) :
			inject(nullb_file(disk, "requeue_inject"), 40, 100);
	count("requests requeued", n);
	return n;
}

/* Everywhere in the kernel, which must always be ready for that */
static bool fail_atomic_allocations(void)
{
	uint64_t n;

	note("fail allocations that cannot sleep");
	put(FAILSLAB "/ignore-gfp-wait", "1");
	scene->famine++;
	n = inject(FAILSLAB, 30, 1000);
	scene->famine++;
	count("allocations failed", n);
	return n;
}

static void set_playout_buffer(const struct disk *disk)
{
	struct playout_args args = { .flags = PLAYOUT_SET, .rate = MIB, .buffer = 64 * KIB };
	int fd = open(disk_node(disk), O_RDONLY | O_CLOEXEC);

	ioctl(fd, PLAYOUT_IOC, &args);
	close(fd);
}

/* Starting a trace is not among these: mainline's blktrace warns if that runs out of memory. */
static void allocate_somehow(const struct disk *disk, unsigned int way)
{
	switch (way) {
	case 0:
		try_put(queue_file(disk, "scheduler"), "cfq");
		break;
	case 1:
		random_priority(IOPRIO_WHO_PROCESS, 0);
		break;
	case 2:
		random_line(CGROUP "/b", disk);
		break;
	default:
		set_playout_buffer(disk);
	}
}

/* Only in this task, so that the others have no excuse for an error */
static bool fail_sleeping_allocations(void)
{
	const struct disk *disk = any_disk();
	int fd = open(FAIL_NTH, O_RDWR | O_CLOEXEC);
	unsigned int failed = 0;

	note("fail allocations in calls on %s", disk->role);
	put(FAILSLAB "/verbose", "0");
	put(FAILSLAB "/ignore-gfp-wait", "0");
	for (unsigned int way = 0; way < 4; way++) {
		char left[16] = "";

		if (!way)
			try_put(queue_file(disk, "scheduler"), "none");
		if (dprintf(fd, "%u", (unsigned int)dice_between(1, way % 2 ? 4 : 40)) < 0)
			fail("cannot write " FAIL_NTH ": %m");
		allocate_somehow(disk, way);
		if (pread(fd, left, sizeof(left) - 1, 0) <= 0 || write(fd, "0", 1) != 1)
			fail("cannot use " FAIL_NTH ": %m");
		failed += left[0] == '0';
	}
	close(fd);
	try_put(queue_file(disk, "scheduler"), "cfq");
	count("allocations failed", failed);
	return failed;
}

static bool is_rotating(void)
{
	return scene->layout->rotating;
}

/* The faulty disk's requests time out meanwhile. Whatever its priority, each load must go on. */
static bool stall(void)
{
	uint64_t over;

	note("stall both drives");
	put(nullb_file(&scene->faulty, "stall_ms"), text("%d", STALL_MS));
	put(nullb_file(&scene->sound, "stall_ms"), text("%d", STALL_MS));
	pause_ms(STALL_MS);
	over = clock_ms();
	for_each_actor(actor) {
		for (; actor->disk && actor->beat_ms < over; pause_ms(100))
			if (clock_ms() - over > STARVED_MS)
				fail("%s has had nothing for %d s since the stall", actor->name,
				     STARVED_MS / 1000);
	}
	report_worst("longest until all went on after a stall, ms", clock_ms() - over);
	return true;
}

static bool keeps_data(void)
{
	return scene->layout->keeps_data;
}

static bool unplug(void)
{
	note("unplug the faulty disk");
	disk_unplug(&scene->faulty);
	pause_ms(dice_scale(1, 1000));
	disk_plug(&scene->faulty);
	return true;
}

static const char *lacks_cpu(void)
{
	return exists(SECOND_CPU) ? NULL : "a second CPU";
}

static bool take_cpu_offline(void)
{
	note("take a CPU offline");
	if (!try_put(SECOND_CPU, "0"))
		return false;
	pause_ms(dice_scale(1, 1000));
	put(SECOND_CPU, "1");
	return true;
}

const struct upset fault_upsets[] = {
	{ .label = "spells of failing requests", .run = fail_requests },
	{ .label = "spells of timeouts", .run = time_out_requests, .lacks = lacks_injection },
	{ .label = "spells of requeues", .run = requeue_requests, .lacks = lacks_injection },
	{ .label = "spells of failing atomic allocations", .run = fail_atomic_allocations,
	  .lacks = lacks_injection },
	{ .label = "spells of failing sleeping allocations", .run = fail_sleeping_allocations,
	  .lacks = lacks_injection },
	{ .label = "stalls of 20 s", .run = stall, .applies = is_rotating, .one_pass_in = 4 },
	{ .label = "disk unplugged and brought back", .run = unplug, .applies = keeps_data },
	{ .label = "CPU taken offline", .run = take_cpu_offline, .lacks = lacks_cpu },
	{}
};
