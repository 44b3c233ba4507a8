# SPDX-License-Identifier: GPL-2.0
# Include this after common.mk. "make fuzz" builds tests/fuzz.c, with clang, libFuzzer and the
# sanitizers, as $(O)/fuzz/bin/fuzz-FOLDER.

.PHONY: fuzz

# Every build compiles the target, so that it cannot fall behind.
all: $(OBJ)/tests/fuzz.o

fuzz:
	@$(MAKE) --no-print-directory O=$(O)/fuzz CC=clang SANITIZE=1 \
		CFLAGS='-O1 -g -fsanitize=fuzzer-no-link' $(O)/fuzz/bin/fuzz-$(FOLDER)

$(O)/bin/fuzz-$(FOLDER): $(OBJ)/tests/fuzz.o $(OWN_ARCHIVE) $(USED_ARCHIVES)
	@mkdir -p $(@D)
	$(Q)$(LINK) -fsanitize=fuzzer -o $@ $^ $(LIBS)
