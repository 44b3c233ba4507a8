# SPDX-License-Identifier: GPL-2.0
PROGRAMS := qfind
qfind_SRCS := expression.c primaries.c qfind.c
USES := libdiskorder
MANPAGES := qfind.1

include ../common.mk
