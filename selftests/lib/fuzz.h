/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Tests that make calls with random arguments. The environment's FUZZ_SEED picks the
 * arguments, and FUZZ_SCALE multiplies the number of calls; both are 1 by default.
 */
#ifndef SELFTESTS_BLOCK_FUZZ_H
#define SELFTESTS_BLOCK_FUZZ_H

#include <stddef.h>
#include <sys/types.h>

#include "dice.h"
#include "expect.h"

#define FUZZ_MAX_BYTES	8192

struct fuzzer {
	const char *name;
	uid_t uid;
	unsigned int calls;		/* at a scale of 1 */
	void (*prepare)(void);		/* as root, in the process that will call */
	void (*call)(void);
	bool always_refused;
	const char *promise;		/* that fuzz_check() holds the calls to */
};

struct fuzz_result {
	unsigned int violations;
	unsigned int accepted;
	unsigned int refused;
	double pinned_kib;		/* that the kernel cannot reclaim, at the end */
};

/* Prints the seed. */
void fuzz_start(void);
struct fuzz_result fuzz_run(const struct fuzzer *fuzzer);
double fuzz_allowed_kib(void);

/* For fuzzer.call: count a call's outcome, 0 or an errno, and return it. */
int fuzz_outcome(int err);
void fuzz_check(bool condition, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* The list of errors ends with 0. */
void fuzz_check_error(int err, const int *documented);

/* Mostly within the range; else at or just past its ends, or anything. */
uint64_t fuzz_number(uint64_t low, uint64_t high);

/* @example, with its numbers changed or its text garbled. Returns the length. */
size_t fuzz_text(char text[FUZZ_MAX_BYTES], const char *example);
void fuzz_garble(void *data, size_t size);

/* Mostly @data; else an address at which the kernel can use few or none of @size bytes. */
void *fuzz_pointer(void *data, size_t size);

/* One write(), which may hold NULs. Returns 0 or an errno. */
int fuzz_write(const char *path, const void *data, size_t size);
/* Returns the length, after which there is a NUL, or minus an errno. */
ssize_t fuzz_read(const char *path, char text[FUZZ_MAX_BYTES]);

static inline void expect_fuzz(const struct fuzzer *fuzzer)
{
	struct fuzz_result result = fuzz_run(fuzzer);

	expect(!result.violations, "%s: %s", fuzzer->name, fuzzer->promise);
	expect(result.refused && !result.accepted == fuzzer->always_refused, "%s: %s", fuzzer->name,
	       fuzzer->always_refused ? "all calls are refused" : "some calls pass, some do not");
	expect_at_most(result.pinned_kib, fuzz_allowed_kib(), "%s: pins little memory",
		       fuzzer->name);
}

#endif
