// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>

#include "attr.h"
#include "family.h"
#include "fuzz.h"

#define MAX_SCALE		100000
#define SHOWN_VIOLATIONS	10
/* Slabs and per-CPU caches fill in steps. */
#define ALLOWED_KIB		1024

static unsigned int scale, call_number;
static struct fuzz_result *result;
static char *no_access;

static uint64_t setting(const char *name, uint64_t low, uint64_t high)
{
	const char *text = getenv(name) ?: "1";
	char *end;
	uint64_t value = strtoull(text, &end, 10);

	if (!isdigit(*text) || *end || value < low || value > high)
		exit_failed("%s must be from %" PRIu64 " to %" PRIu64, name, low, high);
	return value;
}

void fuzz_start(void)
{
	uint64_t seed = setting("FUZZ_SEED", 0, UINT32_MAX);
	size_t page = getpagesize();
	char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
			   -1, 0);

	result = mmap(NULL, sizeof(*result), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS,
		      -1, 0);
	if (result == MAP_FAILED || pages == MAP_FAILED || mprotect(pages + page, page, PROT_NONE))
		exit_failed("cannot map memory: %m");
	no_access = pages + page;
	scale = setting("FUZZ_SCALE", 1, MAX_SCALE);
	printf("# FUZZ_SEED=%" PRIu64 " FUZZ_SCALE=%u\n", seed, scale);
	dice_seed(seed);
}

static double meminfo_kib(const char *key)
{
	char text[FUZZ_MAX_BYTES];
	const char *line = strstr(attr_read("/proc/meminfo", text, sizeof(text)), key);

	if (!line)
		exit_failed("/proc/meminfo has no %s", key);
	return strtod(line + strlen(key), NULL);
}

static double pinned_kib(void)
{
	/* Some of what has been freed waits for a grace period. */
	sleep(1);
	return meminfo_kib("SUnreclaim:") + meminfo_kib("Unevictable:") + meminfo_kib("Percpu:");
}

/* A debug kernel holds on to freed memory to catch its use, and looks for leaks itself. */
double fuzz_allowed_kib(void)
{
	return access("/sys/kernel/debug/kmemleak", F_OK) ? ALLOWED_KIB :
							    meminfo_kib("MemTotal:") / 8;
}

static void make_calls(const struct fuzzer *fuzzer)
{
	double before;

	if (fuzzer->prepare)
		fuzzer->prepare();
	if (fuzzer->uid)
		become_user(fuzzer->uid, 0);
	before = pinned_kib();
	for (call_number = 0; call_number < fuzzer->calls * scale; call_number++)
		fuzzer->call();
	result->pinned_kib = fmax(pinned_kib() - before, 0);
}

struct fuzz_result fuzz_run(const struct fuzzer *fuzzer)
{
	uint64_t seed = dice_u64();
	int status;
	pid_t pid;

	*result = (struct fuzz_result){};
	fflush(stdout);
	pid = fork();
	if (!pid) {
		dice_seed(seed);
		make_calls(fuzzer);
		fflush(stdout);
		_exit(0);
	}
	if (pid < 0 || waitpid(pid, &status, 0) < 0)
		exit_failed("cannot run a child: %m");
	fuzz_check(!status, "the caller ended with wait status %#x", status);
	printf("# %u random calls as %s\n# %u of them passed\n", result->accepted + result->refused,
	       fuzzer->uid ? "an ordinary user" : "root", result->accepted);
	return *result;
}

int fuzz_outcome(int err)
{
	if (err)
		result->refused++;
	else
		result->accepted++;
	return err;
}

void fuzz_check(bool condition, const char *format, ...)
{
	va_list args;

	if (condition || result->violations++ >= SHOWN_VIOLATIONS)
		return;
	va_start(args, format);
	printf("# call %u: ", call_number);
	vprintf(format, args);
	putchar('\n');
	fflush(stdout);
	va_end(args);
}

void fuzz_check_error(int err, const int *documented)
{
	while (*documented && *documented != err)
		documented++;
	fuzz_check(*documented == err, "undocumented error: %s", strerror(err));
}

uint64_t fuzz_number(uint64_t low, uint64_t high)
{
	const uint64_t edges[] = { 0, low - 1, low, high, high + 1, UINT64_MAX };

	switch (dice_below(12)) {
	case 0:
	case 1:
		return dice_pick(edges);
	case 2:
		return (1ULL << dice_below(64)) + dice_below(3) - 1;
	case 3:
		/* Within the range, for whoever drops the high bits */
		return dice_scale(low, high) + (1ULL << (dice_one_in(2) ? 32 : 63));
	default:
		return dice_scale(low, high);
	}
}

void fuzz_garble(void *data, size_t size)
{
	for (unsigned int n = size ? dice_scale(1, 8) : 0; n--;)
		((unsigned char *)data)[dice_below(size)] = dice_scale(0, 255);
}

static size_t change_numbers(char *text, const char *example)
{
	size_t length = 0;

	while (*example && length < FUZZ_MAX_BYTES / 2) {
		char *end;

		if (!isdigit(*example)) {
			text[length++] = *example++;
			continue;
		}
		uint64_t old = strtoull(example, &end, 10);

		length += sprintf(text + length, "%" PRIu64,
				  dice_one_in(3) ? old : fuzz_number(0, 16 * old + 100));
		example = end;
	}
	return length;
}

size_t fuzz_text(char text[FUZZ_MAX_BYTES], const char *example)
{
	static const char * const strays[] = {
		" ", "\t", "\n", "\r\n", ",", "=", ":", "-", "+", "0x", ".5", "max", "%s%n",
		"\xef\xbb\xbf", "99999999999999999999999",
	};
	size_t length = change_numbers(text, example), at = dice_below(length + 1), size;
	const char *stray = dice_pick(strays);

	switch (dice_below(10)) {
	case 0:
		return at;
	case 1:
		fuzz_garble(text, length);
		return length;
	case 2:
	case 3:
		size = strlen(stray);
		memmove(text + at + size, text + at, length - at);
		memcpy(text + at, stray, size);
		return length + size;
	case 4:
		size = length ? dice_scale(length, FUZZ_MAX_BYTES) : 0;
		for (at = length; at < size; at++)
			text[at] = text[at - length];
		return size;
	default:
		return length;
	}
}

void *fuzz_pointer(void *data, size_t size)
{
	if (!dice_one_in(16))
		return data;
	if (dice_one_in(3))
		return dice_one_in(2) ? NULL : MAP_FAILED;
	size = dice_below((size < 16 ? size : 16) + !size);
	return memcpy(no_access - size, data, size);
}

int fuzz_write(const char *path, const void *data, size_t size)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC), err;

	if (fd < 0)
		return errno;
	err = error_of(write(fd, data, size));
	close(fd);
	return err;
}

ssize_t fuzz_read(const char *path, char text[FUZZ_MAX_BYTES])
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t length = fd < 0 ? -1 : read(fd, text, FUZZ_MAX_BYTES - 1);
	int err = error_of(length);

	text[length < 0 ? 0 : length] = '\0';
	if (fd >= 0)
		close(fd);
	return err ? -err : length;
}
