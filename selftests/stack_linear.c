// SPDX-License-Identifier: GPL-2.0
/* A reservation keeps its identity, rate and deadline through dm-linear. */
#include "lib/stack_streams.h"

int main(void)
{
	ksft_print_header();
	expect_reservations_hold_on_each_fs((struct stack){
		.name = "dm-linear", .layers = { STACK_LINEAR } });
	expect_reservations_hold((struct stack){
		.name = "dm-linear on dm-crypt on RAID 1", .fs = "ext4",
		.layers = { STACK_RAID1, STACK_CRYPT, STACK_LINEAR } });
	expect_finish();
}
