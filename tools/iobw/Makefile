# SPDX-License-Identifier: GPL-2.0
PROGRAMS := iobw
iobw_SRCS := $(wildcard *.c)
MANPAGES := iobw.1
iobw_LDLIBS := -ljson-c -lmount

TEST_PROGRAMS := paced-read
paced-read_SRCS := tests/paced-read.c

# udev does not look here: the administrator enables the rule with a link.
DATADIR ?= $(PREFIX)/share
RULE = $(DATADIR)/cfq-bw/70-cfq.rules
DEFINES = -DUDEV_RULE='"$(RULE)"'

include ../common.mk

.PHONY: install-rule uninstall-rule

install: | install-rule
install-rule:
	install -D -m 644 $(notdir $(RULE)) "$(DESTDIR)$(RULE)"

uninstall: uninstall-rule
uninstall-rule:
	rm -f "$(DESTDIR)$(RULE)"
