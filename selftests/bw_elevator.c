// SPDX-License-Identifier: GPL-2.0
/* While deadlines allow, reservations are served in C-SCAN order, or shortest seek first. */
#include "lib/order.h"
#include "lib/rig.h"

static struct order_read reads[] = {
	{ 50, LOAD_BW, 4000 },
	{ 20, LOAD_BW, 2000 }, { 75, LOAD_BW, 2200 }, { 45, LOAD_BW, 2400 },
	{ 56, LOAD_BW, 2600 }, { 48, LOAD_BW, 2800 },
};

/* On a new disk each time, or the drive's cache would have it all. */
static bool order_is(const char *elevator, const char *order)
{
	struct nullb disk;
	bool same;

	cfq_disk(&disk, NULLB_DESKTOP, 1);
	if (elevator)
		nullb_set(&disk, "iosched/bw_elevator", elevator);
	same = served_in_order(&disk, reads, ARRAY_SIZE(reads), order);
	nullb_destroy(&disk);
	return same;
}

int main(void)
{
	ksft_print_header();
	expect(order_is(NULL, "50 56 75 20 45 48"), "C-SCAN by default");
	expect(order_is("ssf", "50 48 45 56 75 20"), "shortest seek first");

	reads[1].deadline_ms = 35;
	expect(order_is("cscan", "50 20 45 48 56 75"), "a near deadline moves the sweep");
	expect_finish();
}
