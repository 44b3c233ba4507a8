# SPDX-License-Identifier: GPL-2.0
#
# Every *.c here is a test, linked with the helpers in lib/. To build outside
# a kernel tree, name one: make KDIR=/path/to/linux OUTPUT=/path/to/output

SELFTESTS := $(if $(KDIR),$(KDIR)/tools/testing/selftests,..)

CFLAGS += -O2 -g -Wall -Wextra -pthread -isystem $(SELFTESTS) $(KHDR_INCLUDES)
LDLIBS += -lm

TEST_GEN_PROGS := $(sort $(basename $(wildcard *.c)))
LOCAL_HDRS := $(wildcard lib/*.h)
EXTRA_CLEAN = $(HELPERS) $(HELPER_OBJS)

include $(SELFTESTS)/lib.mk

HELPERS := $(OUTPUT)/libblock.a
HELPER_OBJS := $(patsubst %.c,$(OUTPUT)/%.o,$(wildcard lib/*.c))

$(OUTPUT)/lib/%.o: lib/%.c $(LOCAL_HDRS)
	$(call msg,CC,,$@)
	$(Q)mkdir -p $(@D)
	$(Q)$(CC) $(CFLAGS) -c $< -o $@

$(HELPERS): $(HELPER_OBJS)
	$(call msg,AR,,$@)
	$(Q)$(RM) $@
	$(Q)$(AR) rcs $@ $^

$(TEST_GEN_PROGS): $(HELPERS)
