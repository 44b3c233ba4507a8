# SPDX-License-Identifier: GPL-2.0
"""The untouched kernel source: Debian's, or the tree or tarball that $LINUX names."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from .common import TOP, Failure, digest, say

DEBIAN_TARBALL = Path("/usr/src/linux-source-6.12.tar.xz")
NOT_COPIED = (".git", ".pc", "patches", ".build")


def version_of(tree: Path) -> str | None:
    if not (tree / "Kconfig").is_file() or not (tree / "Makefile").is_file():
        return None
    found = re.search(r"^VERSION = (\d+)\nPATCHLEVEL = (\d+)\nSUBLEVEL = (\d+)",
                      (tree / "Makefile").read_text(errors="replace"), re.MULTILINE)
    return ".".join(found.groups()) if found else None


class Source:
    """Only ever read: every script works on a copy."""

    def __init__(self) -> None:
        named = os.environ.get("LINUX")
        self.path = Path(named).expanduser().resolve() if named else DEBIAN_TARBALL
        if not named and not self.path.exists():
            subprocess.run([TOP / "scripts/install-deps", "source"], check=True)
        if not self.path.exists():
            raise Failure(f"{self.path} does not exist; set LINUX to a 6.12 tree or tarball")
        if self.path.is_dir():
            self._check(self.path)

    def _check(self, tree: Path) -> None:
        version = version_of(tree)
        if not version:
            raise Failure(f"{self.path} is not a Linux source tree, nor a tarball of one")
        if not version.startswith("6.12."):
            raise Failure(f"{self.path} is Linux {version}; the series is for 6.12.y")

    def identity(self) -> str:
        """Changes whenever the source does."""
        skipped = [word for name in NOT_COPIED for word in ("-name", name, "-prune", "-o")]
        listing = subprocess.check_output(
            ["find", self.path, *skipped, "!", "-type", "d", "-printf", r"%p %s %T@\n"])
        return digest(*sorted(listing.splitlines()))

    def copy_to(self, tree: Path) -> None:
        """Make the folder, whole or not at all."""
        if tree.is_relative_to(self.path):
            raise Failure(f"{tree} is inside {self.path}, which is never written to")
        say(f"Unpacking {self.path} into {tree}")
        partial = tree.with_name(f".{tree.name}.partial")
        shutil.rmtree(partial, ignore_errors=True)
        partial.mkdir(parents=True)
        try:
            top = self._copy_tree(partial) if self.path.is_dir() else self._unpack(partial)
            self._check(top)
            top.rename(tree)
        finally:
            shutil.rmtree(partial, ignore_errors=True)

    def _copy_tree(self, target: Path) -> Path:
        children = [child for child in self.path.iterdir() if child.name not in NOT_COPIED]
        subprocess.run(["cp", "-R", "--reflink=auto", "-t", target, *children], check=True)
        subprocess.run(["chmod", "-R", "u+w", target], check=True)
        if (target / ".config").exists() or (target / "include/config").exists():
            subprocess.run(["make", "-s", "-C", target, "mrproper"], check=True)
        return target

    def _unpack(self, target: Path) -> Path:
        if subprocess.run(["tar", "-C", target, "--no-same-owner", "-xf", self.path]).returncode:
            raise Failure(f"cannot unpack {self.path}: see tar's message above")
        children = list(target.iterdir())
        return children[0] if len(children) == 1 else target
