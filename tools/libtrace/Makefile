# SPDX-License-Identifier: GPL-2.0
LIB_SRCS := $(wildcard *.c)

TEST_PROGRAMS := trace-dump
trace-dump_SRCS := tests/trace-dump.c

include ../common.mk
include fuzz.mk
