# SPDX-License-Identifier: GPL-2.0
VERSION := 1.0.0
SONAME := libdiskorder.so.1

PUBLIC_SRCS := data.c dir.c entry.c extents.c filesystem.c listing.c memory.c rotational.c \
	sweep.c walk.c warmth.c
# cli/ is what qtar, qdu and qfind share. It is not part of the installed library.
LIB_SRCS := $(PUBLIC_SRCS) $(wildcard cli/*.c)
DEFINES := -fPIC -fno-semantic-interposition -DVERSION='"$(VERSION)"'
MANPAGES := diskorder.3
TEST_PROGRAMS := diskorder-trace diskorder-mkfile diskorder-tree diskorder-sweep diskorder-time
diskorder-trace_SRCS := tests/trace.c
diskorder-mkfile_SRCS := tests/mkfile.c
diskorder-tree_SRCS := bench/tree.c
diskorder-tree_LDLIBS := -lm
diskorder-sweep_SRCS := bench/sweep.c
diskorder-time_SRCS := bench/time.c

include ../common.mk

SHARED := $(OBJ)/libdiskorder.so.$(VERSION)
STATIC := $(OBJ)/libdiskorder.a

all: $(SHARED) $(STATIC)

$(SHARED): $(call objects,$(PUBLIC_SRCS)) libdiskorder.map
	@echo "  LINK    $(@F)"
	$(Q)$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,--version-script,libdiskorder.map \
		-o $@ $(filter %.o,$^)

$(STATIC): $(call objects,$(PUBLIC_SRCS))
	$(Q)rm -f $@ && $(AR) rcs $@ $^

.PHONY: install-library uninstall-library
install: | install-library
uninstall: uninstall-library

install-library: $(SHARED) $(STATIC)
	install -D -m 644 -t "$(DESTDIR)$(INCLUDEDIR)" diskorder.h
	install -D -m 644 -t "$(DESTDIR)$(LIBDIR)" $^
	ln -sf $(notdir $(SHARED)) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libdiskorder.so"
	sed -e 's|@LIBDIR@|$(LIBDIR)|; s|@INCLUDEDIR@|$(INCLUDEDIR)|; s|@VERSION@|$(VERSION)|' \
		diskorder.pc.in >$(OBJ)/diskorder.pc
	install -D -m 644 -t "$(DESTDIR)$(LIBDIR)/pkgconfig" $(OBJ)/diskorder.pc

uninstall-library:
	rm -f "$(DESTDIR)$(INCLUDEDIR)/diskorder.h" $(foreach name,$(notdir $(SHARED) $(STATIC)) \
		$(SONAME) libdiskorder.so pkgconfig/diskorder.pc,"$(DESTDIR)$(LIBDIR)/$(name)")
