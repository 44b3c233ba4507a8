# SPDX-License-Identifier: GPL-2.0
PROGRAMS := qdu
qdu_SRCS := amounts.c options.c qdu.c report.c
USES := libdiskorder
MANPAGES := qdu.1

include ../common.mk
