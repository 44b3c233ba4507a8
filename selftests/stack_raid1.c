// SPDX-License-Identifier: GPL-2.0
/* A reservation keeps its identity, rate and deadline through RAID 1. */
#include "lib/stack_streams.h"

int main(void)
{
	ksft_print_header();
	expect_reservations_hold_on_each_fs((struct stack){
		.name = "RAID 1", .layers = { STACK_RAID1 } });
	expect_reservations_hold((struct stack){
		.name = "RAID 1 with write-behind", .fs = "ext4",
		.layers = { STACK_RAID1_BEHIND } });
	expect_finish();
}
