# SPDX-License-Identifier: GPL-2.0
PROGRAMS := iobw
# What a saved map passes through is a library, for the fuzzer.
LIB_SRCS := map_format.c map_curve.c map_plot.c
LIBS := -lz -lm
iobw_SRCS := $(filter-out $(LIB_SRCS),$(wildcard *.c))
MANPAGES := iobw.1
iobw_LDLIBS := -ljson-c -lmount

TEST_PROGRAMS := paced-read read-places
read-places_SRCS := tests/read-places.c
paced-read_SRCS := tests/paced-read.c

# udev does not look here: the administrator enables the rule with a link.
DATADIR ?= $(PREFIX)/share
RULE = $(DATADIR)/cfq-bw/70-cfq.rules
DEFINES = -DUDEV_RULE='"$(RULE)"'

include ../common.mk
include ../libtrace/fuzz.mk

UNIT := iobw-map@.service

.PHONY: install-rule uninstall-rule

install: | install-rule
install-rule:
	install -D -m 644 $(notdir $(RULE)) "$(DESTDIR)$(RULE)"

uninstall: uninstall-rule
uninstall-rule:
	rm -f "$(DESTDIR)$(RULE)"

.PHONY: install-unit uninstall-unit

install: | install-unit
install-unit:
	@mkdir -p $(OBJ)
	sed 's|@BINDIR@|$(BINDIR)|' $(UNIT).in >$(OBJ)/$(UNIT)
	install -D -m 644 -t "$(DESTDIR)$(UNITDIR)" $(OBJ)/$(UNIT)

uninstall: uninstall-unit
uninstall-unit:
	rm -f "$(DESTDIR)$(UNITDIR)/$(UNIT)"
