// SPDX-License-Identifier: GPL-2.0
/*
 * as-unpatched COMMAND...: run it with the answers of a kernel without the
 * series, whichever kernel this is: EINVAL for any flag and for class 4.
 */
#include <endian.h>
#include <err.h>
#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <stdlib.h>
#include <sys/prctl.h>

#include "ioprio_abi.h"

#define LOW_HALF		(BYTE_ORDER == BIG_ENDIAN ? 4 : 0)
#define LOAD(field, offset)	\
	BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field) + (offset))
#define SKIP(test, value, if_true, if_false) \
	BPF_JUMP(BPF_JMP | (test) | BPF_K, value, if_true, if_false)

int main(int argc, char **argv)
{
	struct sock_filter filter[] = {
		LOAD(nr, 0),
		SKIP(BPF_JEQ, SYS_ioprio_get, 3, 0),
		SKIP(BPF_JEQ, SYS_ioprio_set, 0, 5),
		LOAD(args[2], LOW_HALF),
		SKIP(BPF_JSET, IOPRIO_CLASS_BW << IOPRIO_CLASS_SHIFT, 2, 0),
		LOAD(args[0], LOW_HALF),
		SKIP(BPF_JGT, IOPRIO_WHO_USER, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EINVAL),
		BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
	};
	struct sock_fprog program = { sizeof(filter) / sizeof(filter[0]), filter };

	if (argc < 2)
		errx(EXIT_FAILURE, "usage: as-unpatched COMMAND...");
	if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) ||
	    prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program))
		err(EXIT_FAILURE, "cannot install a seccomp filter");
	execvp(argv[1], argv + 1);
	err(EXIT_FAILURE, "%s", argv[1]);
}
