# SPDX-License-Identifier: GPL-2.0
PROGRAMS := ionice
ionice_SRCS := ionice.c options.c disks.c
ionice_LDLIBS := -lmount
USES := libiobw
MANPAGES := ionice.1

TEST_PROGRAMS := ioprio-raw idle-threads as-unpatched
ioprio-raw_SRCS := tests/ioprio-raw.c
idle-threads_SRCS := tests/idle-threads.c
idle-threads_LDLIBS := -pthread
as-unpatched_SRCS := tests/as-unpatched.c

include ../common.mk
