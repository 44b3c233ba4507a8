# SPDX-License-Identifier: GPL-2.0
# Runs a target in every folder that has a Makefile. common.mk lists the settings.

override O := $(abspath $(or $(O),../build/tools))

FOLDERS := $(patsubst %/Makefile,%,$(wildcard */Makefile))
LIBRARIES := $(filter lib%,$(FOLDERS))
TARGETS := all install uninstall clean

.PHONY: $(TARGETS) $(FOLDERS)

$(TARGETS): $(FOLDERS)

$(FOLDERS):
	@$(MAKE) --no-print-directory -C $@ O=$(O) $(filter $(TARGETS),$(MAKECMDGOALS))

# Under -j, two folders must not both set out to build a library that they share.
$(filter-out $(LIBRARIES),$(FOLDERS)): $(LIBRARIES)
$(filter-out lib,$(LIBRARIES)): lib
