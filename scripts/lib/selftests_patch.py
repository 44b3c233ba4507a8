# SPDX-License-Identifier: GPL-2.0
"""Generate the series' last patch from selftests/."""

import email.utils
import re
import shutil
import tempfile
from pathlib import Path

from .common import TOP, Failure
from .git import FORMAT_PATCH, checkout_setting, git
from .series import GENERATED, PATCHES

SUITE = "tools/testing/selftests/block"
LEFT_OUT = ("guest-*", ".clang-tidy", "*~", ".*.sw?", "*.orig", "*.rej")

MESSAGE = """\
selftests: add a suite for the block layer

I/O priorities, the cfq scheduler and the VFS notes in blktrace make
promises about timing and order that only a running kernel can be held
to. Test them on null_blk disks that each test makes for itself, so that
the suite needs no spare hardware and touches no real disk.

  make -C tools/testing/selftests TARGETS=block run_tests
"""

# As much of the kselftest Makefile as the hunk needs, so that no kernel tree is.
TARGETS_BEFORE = ["acct", "alsa", "amd-pstate", "arm64"]
TARGETS_AFTER = ["bpf", "breakpoints", "cachestat"]


def _write_targets(makefile: Path, added: list[str]) -> None:
    makefile.write_text("# SPDX-License-Identifier: GPL-2.0\n" + "".join(
        f"TARGETS += {target}\n" for target in TARGETS_BEFORE + added + TARGETS_AFTER))


def _commit(tree: Path) -> None:
    git(tree, "add", "-A")
    git(tree, "commit", "-q", "--author=replaced <below>", "-m", MESSAGE)


def _author_lines() -> bytes:
    """Those of the existing patch, so that whoever generates it gets the same bytes."""
    if (PATCHES / GENERATED).exists():
        if found := re.search(rb"^From: .*\nDate: .*\n", (PATCHES / GENERATED).read_bytes(), re.M):
            return found[0]
    author = email.utils.formataddr((checkout_setting("user.name"), checkout_setting("user.email")))
    return f"From: {author}\nDate: {email.utils.formatdate(localtime=True)}\n".encode()


def generate() -> bytes:
    with tempfile.TemporaryDirectory(prefix="selftests-patch.") as name:
        tree = Path(name)
        makefile = (tree / SUITE).with_name("Makefile")
        makefile.parent.mkdir(parents=True)
        git(tree, "init", "-q")
        _write_targets(makefile, [])
        _commit(tree)
        _write_targets(makefile, ["block"])
        shutil.copytree(TOP / "selftests", tree / SUITE, ignore=shutil.ignore_patterns(*LEFT_OUT))
        _commit(tree)
        patch = git(tree, *FORMAT_PATCH, "--stdout", "--no-binary", "-1")

    if binary := re.search(rb"^Binary files .* b/\S*/block/(.*) differ$", patch, re.M):
        raise Failure(f"selftests/{binary[1].decode()} is not text; remove build products")
    # The Makefile's blob names would be those of our excerpt.
    patch = re.sub(rb"^index \w+\.\.\w+ 100644\n", b"", patch, count=1, flags=re.M)
    return re.sub(rb"^From: .*\nDate: .*\n", lambda _: _author_lines(), patch, count=1, flags=re.M)
