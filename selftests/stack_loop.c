// SPDX-License-Identifier: GPL-2.0
/* A reservation keeps its identity, rate and deadline through a loop device. */
#include "lib/stack_streams.h"

int main(void)
{
	ksft_print_header();
	expect_reservations_hold_on_each_fs((struct stack){
		.name = "a loop device", .layers = { STACK_PARTITION, STACK_LOOP } });
	expect_finish();
}
