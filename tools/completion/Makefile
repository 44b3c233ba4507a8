# SPDX-License-Identifier: GPL-2.0
include ../common.mk

# Every command has a man page. Bash loads the file that has the command's name.
NAMES := $(basename $(notdir $(wildcard ../*/*.[18])))
COMPLETIONS = $(DESTDIR)$(DATADIR)/bash-completion/completions

.PHONY: install-completion uninstall-completion

install: | install-completion
install-completion:
	install -D -m 644 completion.bash "$(DESTDIR)$(DATADIR)/cfq-bw/completion.bash"
	install -d "$(COMPLETIONS)"
	$(foreach name,$(NAMES),ln -sf ../../cfq-bw/completion.bash "$(COMPLETIONS)/$(name)" &&) :

uninstall: uninstall-completion
uninstall-completion:
	rm -f "$(DESTDIR)$(DATADIR)/cfq-bw/completion.bash" $(NAMES:%="$(COMPLETIONS)/%")
