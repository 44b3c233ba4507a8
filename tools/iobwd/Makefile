# SPDX-License-Identifier: GPL-2.0
PROGRAMS := iobwd
LIB_SRCS := $(filter-out iobwd.c,$(wildcard *.c))
USES := libiobw
LIBS := -lmount
MANPAGES := iobwd.8 iobwd.conf.5

TEST_PROGRAMS := iobwd-client iobwd-judge-test
iobwd-client_SRCS := tests/client.c
iobwd-judge-test_SRCS := tests/judge-test.c

include ../common.mk
include ../libtrace/fuzz.mk

.PHONY: install-service uninstall-service
install: | install-service
uninstall: uninstall-service

# The settings are an example: the daemon needs none, and /etc is the administrator's.
install-service:
	install -D -m 644 -t "$(DESTDIR)$(DATADIR)/cfq-bw" iobwd.conf
	mkdir -p $(OBJ)
	sed 's|@BINDIR@|$(BINDIR)|' iobwd.service.in >$(OBJ)/iobwd.service
	install -D -m 644 -t "$(DESTDIR)$(UNITDIR)" $(OBJ)/iobwd.service

uninstall-service:
	rm -f "$(DESTDIR)$(DATADIR)/cfq-bw/iobwd.conf" "$(DESTDIR)$(UNITDIR)/iobwd.service"
