// SPDX-License-Identifier: GPL-2.0
/* Reserved I/O takes its own path through dm-crypt and loop, and its data arrives intact. */
#define _GNU_SOURCE
#include "lib/rig.h"
#include "lib/stack.h"

#define SIZE	(516 * KIB)
#define OFFSET	(8 * MIB)
#define RATE	(8 * MIB + 1)

static char written[SIZE] __attribute__((aligned(4096)));
static char found[SIZE] __attribute__((aligned(4096)));

static void put(const char *device, unsigned int seed)
{
	int fd = open(device, O_WRONLY | O_DIRECT | O_DSYNC);

	for (size_t i = 0; i < SIZE; i++)
		written[i] = (char)(i * seed + i / 4096);
	if (pwrite(fd, written, SIZE, OFFSET) != SIZE)
		exit_failed("cannot write to %s: %m", device);
	close(fd);
}

static bool holds_it(const char *device)
{
	int fd = open(device, O_RDONLY | O_DIRECT);

	if (pread(fd, found, SIZE, OFFSET) != SIZE)
		exit_failed("cannot read %s: %m", device);
	close(fd);
	return !memcmp(found, written, SIZE);
}

static void test_round_trips(struct stack stack)
{
	stack_create(&stack);
	reserve(RATE, 200);
	put(stack.top, 3);
	drop_priority();
	expect(holds_it(stack.top), "%s: best effort reads what a reservation wrote", stack.name);
	if (stack.layers[0] == STACK_CRYPT_AES)
		expect(!holds_it(stack.disks[0].path), "which is not on the disk as plain text");

	put(stack.top, 5);
	stack_forget_files();
	reserve(RATE, 200);
	expect(holds_it(stack.top), "%s: a reservation reads what best effort wrote", stack.name);
	expect_at_least(stack_seen(&stack, RATE).bytes, SIZE, "and the disk served it as reserved");
	drop_priority();
	stack_destroy(&stack);
}

int main(void)
{
	ksft_print_header();
	test_round_trips((struct stack){ .name = "dm-crypt", .layers = { STACK_CRYPT_AES } });
	test_round_trips((struct stack){ .name = "direct loop", .layers = { STACK_LOOP } });
	test_round_trips((struct stack){ .name = "plain loop", .layers = { STACK_LOOP_BUFFERED } });
	expect_finish();
}
