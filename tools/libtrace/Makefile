# SPDX-License-Identifier: GPL-2.0
LIB_SRCS := $(wildcard *.c)

include ../common.mk
