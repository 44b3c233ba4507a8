# SPDX-License-Identifier: GPL-2.0
# Run in a kernel's output folder. Prints "part OBJECT HOME" for each object that the config
# builds in $(obj) and beneath. HOME is vmlinux or a module.

list:

include $(srctree)/scripts/Makefile.build

parts = $(addprefix $(obj)/,$(call real-search,$(1:$(obj)/%=%),.o,-objs -y -m))
$(foreach part,$(filter %.o,$(real-obj-y) $(lib-y)),$(info part $(part) vmlinux))
$(foreach module,$(filter %.o,$(obj-m)), \
	$(foreach part,$(call parts,$(module)),$(info part $(part) $(module:.o=.ko))))

list:
	@$(foreach folder,$(subdir-ym),$(MAKE) -f $(firstword $(MAKEFILE_LIST)) obj=$(folder) &&) :
