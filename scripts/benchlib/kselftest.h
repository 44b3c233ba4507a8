/* SPDX-License-Identifier: GPL-2.0 */
/* The little that the selftests' disks take from a kernel tree, which we may not have. */
#define KSFT_FAIL	1
#define KSFT_SKIP	4
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
