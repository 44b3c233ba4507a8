# SPDX-License-Identifier: GPL-2.0
# Every target calls a script or a sub-make. docs/development.md has the details.

define HELP
make demo       build the kernel, boot it, and show a reservation at work
make shell      a prompt in that guest
make test       every test; ONLY='WORD...' picks some by name
make lint       every static check; ONLY='KIND...' picks some
make stress     upset a debug kernel under verified I/O; takes SEED=N, MINUTES=M and ARGS='...'
make sanitize   the programs' tests under ASan and UBSan; ONLY='WORD...' picks some
make bench      the benchmarks; ARGS='...' goes to scripts/bench
make kernel     only build the guest's kernel
make tools      only build the programs, into build/tools/bin
make install    install the programs; honours PREFIX and DESTDIR, as does uninstall
make deb        Debian packages of the programs, in build/deb
make kernel-deb a Debian package of the kernel, from the running one's config or CONFIG=FILE
make check-series  that the series applies and builds everywhere; ONLY='PART...' picks some
make deps       install all Debian packages that any target needs
make clean      remove build/; kernel trees stay in ~/.cache/cfq-bw

LINUX=PATH names a 6.12 tree or tarball to use in place of Debian's. It is only read.
DEBUG=1 uses the debug guest: KASAN, UBSAN, lockdep and kmemleak.
endef

DEPS := scripts/install-deps kernel tools
# Another python3 in PATH would not see Debian's matplotlib.
SYSTEM_PYTHON := $(or $(wildcard /usr/bin/python3),python3)

.PHONY: help demo shell test lint stress sanitize bench kernel tools install uninstall deb kernel-deb check-series deps clean
.NOTPARALLEL:

help:
	@$(info $(HELP)):

demo shell:
	@$(DEPS) guest
	@scripts/$@ $(ARGS)

test:
	@$(DEPS) guest test deb
	@scripts/run-tests $(ONLY)

lint:
	@$(DEPS) lint
	@scripts/lint $(ONLY)

stress:
	@$(DEPS) guest test
	@scripts/stress $(if $(SEED),--seed="$(SEED)") $(if $(MINUTES),--minutes="$(MINUTES)") $(ARGS)

sanitize:
	@$(DEPS) guest test
	@scripts/sanitize $(ONLY)

bench: $(if $(CFQ_BW_KERNEL),,kernel) tools
	@$(DEPS) guest test bench
	@$(SYSTEM_PYTHON) scripts/bench $(ARGS)

kernel:
	@scripts/install-deps kernel
	@scripts/build-kernel $(if $(filter 1,$(DEBUG)),--debug)

tools:
	@scripts/install-deps tools
	@$(MAKE) --no-print-directory -C tools

install uninstall:
	@$(MAKE) --no-print-directory -C tools $@

deb:
	@scripts/install-deps tools deb
	@scripts/build-deb

kernel-deb:
	@scripts/install-deps kernel kernel-deb
	@scripts/kernel-deb $(if $(CONFIG),"$(CONFIG)")

check-series:
	@scripts/install-deps kernel guest
	@scripts/check-series $(ONLY)

deps:
	@$(DEPS) guest test deb lint bench $(if $(LINUX),,source)

clean:
	rm -rf build
