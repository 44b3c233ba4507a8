# SPDX-License-Identifier: GPL-2.0
# The rules of every folder in tools/. Its Makefile sets some of these, then includes this file:
#
#   PROGRAMS       built into $(O)/bin and installed
#   TEST_PROGRAMS  built into $(O)/bin, never installed
#   NAME_SRCS      the sources of program NAME (default: NAME.c)
#   NAME_LDLIBS    system libraries for program NAME alone; LIBS is for all in the folder
#   LIB_SRCS       the sources of the folder's static library, which its own programs link too
#   USES           other folders whose headers and library are needed; lib is always there
#   DEFINES        more preprocessor flags
#   SCRIPTS        copied into $(O)/bin and installed
#   MANPAGES       installed in the section that their suffix names
#
# Generated headers go in $(OBJ), which is on the include path.
#
# Users may set O, PREFIX, DESTDIR, the *DIR below, CC, CFLAGS, CPPFLAGS, LDFLAGS, SANITIZE=1
# and V=1.

TOOLS := $(abspath $(dir $(lastword $(MAKEFILE_LIST))))
FOLDER := $(notdir $(CURDIR))
override O := $(abspath $(or $(O),$(TOOLS)/../build/tools))
OBJ := $(O)/obj/$(FOLDER)

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
MANDIR ?= $(PREFIX)/share/man
UNITDIR ?= $(PREFIX)/lib/systemd/system
CFLAGS ?= -O2 -g

ifeq ($(SANITIZE),1)
SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer
endif
ifneq ($(V),1)
Q := @
endif

USED := $(filter-out $(FOLDER),$(USES) lib)
COMPILE = $(CC) -std=gnu11 -Wall -Wextra -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 $(DEFINES) \
	-I. -I$(OBJ) $(USED:%=-I$(TOOLS)/%) $(CPPFLAGS) $(CFLAGS) $(SANITIZERS)
LINK = $(CC) $(CFLAGS) $(SANITIZERS) $(LDFLAGS)

OWN_ARCHIVE := $(if $(LIB_SRCS),$(O)/lib/$(FOLDER).a)
USED_ARCHIVES := $(USED:%=$(O)/lib/%.a)
COMMANDS := $(addprefix $(O)/bin/,$(PROGRAMS) $(SCRIPTS))

objects = $(patsubst %.c,$(OBJ)/%.o,$(1))
man_path = $(DESTDIR)$(MANDIR)/man$(subst .,,$(suffix $(1)))/$(notdir $(1))
quote = '$(subst ','\'',$(1))'

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.PHONY: all archive install uninstall clean FORCE

all: archive $(COMMANDS) $(TEST_PROGRAMS:%=$(O)/bin/%)

archive: $(OWN_ARCHIVE)
	@:

# Rewritten only when the flags change, so that SANITIZE=1 never mixes with older objects.
FLAGS = $(call quote,$(COMPILE) $(LDFLAGS))
$(OBJ)/flags: FORCE
	@mkdir -p $(@D)
	@echo $(FLAGS) | cmp -s - $@ || echo $(FLAGS) >$@

$(OBJ)/%.o: %.c $(OBJ)/flags
	@mkdir -p $(@D)
	@echo "  CC      $(FOLDER)/$<"
	$(Q)$(COMPILE) -MMD -MP -c -o $@ $<

$(O)/lib/$(FOLDER).a: $(call objects,$(LIB_SRCS))
	@mkdir -p $(@D)
	$(Q)rm -f $@ && $(AR) rcs $@ $^

$(USED_ARCHIVES): $(O)/lib/%.a: FORCE
	@$(MAKE) --no-print-directory -C $(TOOLS)/$* O=$(O) archive

define program_rule
$(O)/bin/$(1): $(call objects,$(or $($(1)_SRCS),$(1).c)) $(OWN_ARCHIVE) $(USED_ARCHIVES)
	@mkdir -p $$(@D)
	@echo "  LINK    $(1)"
	$(Q)$$(LINK) -o $$@ $$^ $$($(1)_LDLIBS) $$(LIBS) $$(LDLIBS)
endef
$(foreach name,$(PROGRAMS) $(TEST_PROGRAMS),$(eval $(call program_rule,$(name))))

$(SCRIPTS:%=$(O)/bin/%): $(O)/bin/%: %
	$(Q)install -D -m 755 $< $@

# The archive too, or under -j the folders that use it would each build it at once.
install: $(COMMANDS) | archive
	$(if $^,install -D -m 755 -t "$(DESTDIR)$(BINDIR)" $^,@:)
	$(foreach page,$(MANPAGES),install -D -m 644 $(page) "$(call man_path,$(page))" &&) :

uninstall:
	rm -f $(foreach name,$(notdir $(COMMANDS)),"$(DESTDIR)$(BINDIR)/$(name)") \
		$(foreach page,$(MANPAGES),"$(call man_path,$(page))")

clean:
	$(Q)rm -rf $(OBJ) $(OWN_ARCHIVE) $(COMMANDS) $(TEST_PROGRAMS:%=$(O)/bin/%)

-include $(wildcard $(OBJ)/*.d $(OBJ)/*/*.d)
