# SPDX-License-Identifier: GPL-2.0
PROGRAMS := blksort
SCRIPTS := blksort-compare
MANPAGES := blksort.1 blksort-compare.8
USES := libtrace

include ../common.mk
