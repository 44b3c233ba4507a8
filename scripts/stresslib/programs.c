// SPDX-License-Identifier: GPL-2.0
/* The outside checks on the sound disk: fio's checksums, and ext4 with e2fsck. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/wait.h>
#include <unistd.h>

#include "scene.h"

#define FIO_JOB		"/tmp/job.fio"
#define FIO_REPORT	"/tmp/report.fio"
/* In a line of fio's terse output, counted from 1. It reads only to verify. */
#define TERSE_READ_KIB	6

static pid_t start(const char *command)
{
	pid_t pid = spawn();

	if (!pid) {
		execl("/bin/sh", "sh", "-c", text("exec %s", command), NULL);
		fail("cannot run %s: %m", command);
	}
	return pid;
}

static void mount_filesystem(void)
{
	const char *options = scene->layout->zoned ? "commit=1" : "commit=1,discard";

	if (mount(disk_node(&scene->sound), MOUNT, "ext4", 0, options))
		fail("cannot mount: %m");
}

static void unmount_filesystem(void)
{
	if (umount(MOUNT))
		fail("cannot unmount: %m");
	actor_beat();
}

void filesystem_make(void)
{
	reap(start(text("mke2fs -qF -t ext4 -b %d -N 64 -E nodiscard,lazy_journal_init %s %llu",
			BLOCK, disk_node(&scene->sound), FS_BYTES / BLOCK)), "mke2fs");
	mount_filesystem();
	ledger_in_file(&scene->steady_file, MOUNT "/steady");
	ledger_in_file(&scene->orphan_file, MOUNT "/orphan");
	actor_beat();
}

void filesystem_check(void)
{
	unmount_filesystem();
	reap(start(text("e2fsck -fn %s", disk_node(&scene->sound))), "e2fsck");
	mount_filesystem();
	ledger_audit(&scene->steady_file);
	ledger_audit(&scene->orphan_file);
	unmount_filesystem();
	count("file systems found clean", 1);
}

static void fio_run(void)
{
	scene->fio = start("fio --max-jobs=4 --eta=never --minimal --output=" FIO_REPORT " "
			   FIO_JOB);
}

void fio_start(unsigned int seconds)
{
	FILE *job = fopen(FIO_JOB, "we");

	if (!job)
		fail("cannot write " FIO_JOB ": %m");
	fprintf(job, "[global]\nthread\ntime_based\nruntime=%u\nrandseed=%u\n"
		"clocksource=clock_gettime\ndisk_util=0\nallow_mounted_write=1\n"
		"verify=crc32c\nverify_backlog=32\nverify_fatal=1\nverify_state_save=0\n"
		"rw=randwrite\nbs=16k\nthinktime=2s\nthinktime_blocks=16\n",
		seconds, (unsigned int)dice_u64());
	fprintf(job, "[file]\nfilename=" MOUNT "/fio\nsize=2m\nfsync=24\ndirect=%d\n",
		dice_one_in(2));
	fprintf(job, "[raw]\nfilename=%s\noffset=%llu\nsize=%llu\ndirect=1\n"
		"ioengine=libaio\niodepth=16\nzonemode=%s\n", disk_node(&scene->sound),
		scene->sound.size - FIO_BYTES, FIO_BYTES, scene->layout->zoned ? "zbd" : "none");
	if (fclose(job))
		fail("cannot write " FIO_JOB ": %m");
	fio_run();
}

static uint64_t fio_verified_kib(void)
{
	char report[16384], *rest = report, *line;
	uint64_t kib = 0;

	try_get(FIO_REPORT, report, sizeof(report));
	while ((line = strsep(&rest, "\n"))) {
		for (int field = 1; field < TERSE_READ_KIB; field++)
			strsep(&line, ";");
		kib += line ? strtoull(line, NULL, 10) : 0;
	}
	return kib;
}

bool fio_running(void)
{
	uint64_t kib;
	int status;

	if (!scene->fio || !waitpid(scene->fio, &status, WNOHANG))
		return scene->fio;
	if (status) {
		show(FIO_REPORT);
		fail("fio failed with wait status %#x", status);
	}
	kib = fio_verified_kib();
	count("KiB verified by fio", kib);
	/* A stall can take all of its time. */
	if (kib)
		scene->fio = 0;
	else
		fio_run();
	return scene->fio;
}
