# SPDX-License-Identifier: GPL-2.0
PROGRAMS := qtar
qtar_SRCS := attributes.c directories.c member.c options.c output.c progress.c qtar.c records.c
qtar_LDLIBS := -larchive
USES := libdiskorder
MANPAGES := qtar.1

include ../common.mk
