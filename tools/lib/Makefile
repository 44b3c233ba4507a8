# SPDX-License-Identifier: GPL-2.0
LIB_SRCS := $(wildcard *.c)
# Parts of it go into libiobw.so.
DEFINES := -fPIC

TEST_PROGRAMS := units-test
units-test_SRCS := tests/units-test.c

include ../common.mk
