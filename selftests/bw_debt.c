// SPDX-License-Identifier: GPL-2.0
/* A reservation that had the disk to itself owes at most half a bucket afterwards. */
#include "lib/rig.h"

#define RATE_MIB	2
#define BURST_MIB	8
#define SECONDS		6

static struct nullb disk;

/* What it lacks of its rate in the seconds after a rival turns up, in MiB. */
static double repaid(void)
{
	struct load_job jobs[] = { greedy_reservation(RATE_MIB * MIB), greedy_readers(1) };

	jobs[0].reserve.burst = BURST_MIB * MIB;
	jobs[1].delay_ns = 2 * LOAD_SEC - 100 * LOAD_MS;
	run_jobs(&disk, jobs, 2, 2, SECONDS);
	return RATE_MIB * SECONDS - (double)jobs[0].result.bytes / MIB;
}

int main(void)
{
	ksft_print_header();
	cfq_disk(&disk, NULLB_DESKTOP, 1);
	/* The rate comes in lumps, and the window may cut one off at each end. */
	expect_near(repaid(), BURST_MIB / 2.0, 45, "by default it repays half a bucket");
	nullb_set(&disk, "iosched/bw_debt_percent", "100");
	expect_near(repaid(), BURST_MIB, 22, "with bw_debt_percent=100, a whole one");
	nullb_set(&disk, "iosched/bw_debt_percent", "0");
	expect_between(repaid(), -1.75, 1.75, "with bw_debt_percent=0, nothing");
	expect_finish();
}
