# SPDX-License-Identifier: GPL-2.0
VERSION := 1.0.0
SONAME := libiobw.so.1

LIB_SRCS := client.c places.c playout.c protocol.c
DEFINES := -fPIC -fno-semantic-interposition
LIBS := -lmount
MANPAGES := libiobw.3
TEST_PROGRAMS := iobw-example

include ../common.mk

SHARED := $(OBJ)/libiobw.so.$(VERSION)

all: $(SHARED)

$(SHARED): $(call objects,$(LIB_SRCS)) $(USED_ARCHIVES) libiobw.map
	@echo "  LINK    $(@F)"
	$(Q)$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,--version-script,libiobw.map \
		-o $@ $(filter %.o %.a,$^) $(LIBS)

.PHONY: install-library uninstall-library
install: | install-library
uninstall: uninstall-library

install-library: $(SHARED)
	install -D -m 644 -t "$(DESTDIR)$(INCLUDEDIR)" iobw.h
	install -D -m 644 -t "$(DESTDIR)$(DATADIR)/cfq-bw" iobw-example.c
	install -D -m 644 -t "$(DESTDIR)$(LIBDIR)" $^
	ln -sf $(notdir $(SHARED)) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libiobw.so"
	sed -e 's|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|; s|@VERSION@|$(VERSION)|' \
		iobw.pc.in >$(OBJ)/iobw.pc
	install -D -m 644 -t "$(DESTDIR)$(LIBDIR)/pkgconfig" $(OBJ)/iobw.pc

uninstall-library:
	rm -f "$(DESTDIR)$(INCLUDEDIR)/iobw.h" "$(DESTDIR)$(DATADIR)/cfq-bw/iobw-example.c" \
		$(foreach name,$(notdir $(SHARED)) $(SONAME) libiobw.so pkgconfig/iobw.pc, \
			"$(DESTDIR)$(LIBDIR)/$(name)")
