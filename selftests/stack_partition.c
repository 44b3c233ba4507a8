// SPDX-License-Identifier: GPL-2.0
/* A reservation keeps its identity, rate and deadline through a partition. */
#include "lib/stack_streams.h"

int main(void)
{
	ksft_print_header();
	expect_reservations_hold_on_each_fs((struct stack){
		.name = "a partition", .layers = { STACK_PARTITION } });
	expect_finish();
}
