# SPDX-License-Identifier: GPL-2.0
"""Apply the series, by quilt and by git am, to the oldest and newest source that Debian serves."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from lib import series
from lib.common import Failure, digest, locked, say
from lib.git import git

from . import debian
from .debian import DOWNLOADS, PACKAGE


def _excerpt(version: str, files: list[str]) -> Path:
    """Those of the files that this version has. One that the series adds may be among them."""
    tarball = debian.tarball(version)
    excerpt = tarball.with_name(f"excerpt-{digest(*files)[:16]}")
    if not excerpt.exists():
        say(f"Unpacking the series' files from {version}")
        with tempfile.TemporaryDirectory(dir=tarball.parent) as folder:
            top = Path(folder, PACKAGE)
            tar = subprocess.run(["tar", "-C", folder, "--no-same-owner", "-xf", tarball,
                                  *(f"{PACKAGE}/{name}" for name in files)],
                                 env=os.environ | {"LC_ALL": "C"}, capture_output=True, text=True)
            errors = [line for line in tar.stderr.splitlines()
                      if not line.endswith(("Not found in archive", "due to previous errors"))]
            if errors or not top.exists():
                raise Failure("\n".join([f"cannot unpack {tarball}; delete it", *errors]))
            top.rename(excerpt)
    return excerpt


def _by_quilt(tree: Path, names: list[str]) -> str:
    order = tree.with_name("series")
    order.write_text("".join(f"{name}\n" for name in names))
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith("QUILT_")}
    quilt = subprocess.run(
        ["quilt", "--quiltrc", "-", "push", "-a", "--fuzz=0"], cwd=tree, text=True,
        env=environment | {"QUILT_PATCHES": str(series.PATCHES), "QUILT_SERIES": str(order)},
        stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    return quilt.stdout[max(quilt.stdout.rfind("Applying patch"), 0):] if quilt.returncode else ""


def _by_git(tree: Path, names: list[str]) -> str:
    git(tree, "init", "-q")
    git(tree, "add", "-Af")
    git(tree, "commit", "-q", "--author=cfq-bw <cfq-bw@localhost>", "-m", "base")
    for name in names:
        try:
            git(tree, "am", "-q", series.PATCHES / name)
        except subprocess.CalledProcessError:
            return f"git am refuses patches/{name}"
    return ""


def check() -> Iterator[tuple[str, str]]:
    names = series.names()
    files = sorted({file for name in names
                    for file in series.touched_files((series.PATCHES / name).read_bytes())})
    with locked(DOWNLOADS):
        served = debian.versions()
        versions = list(dict.fromkeys((served[0], served[-1])))
        for stale in DOWNLOADS.glob("*"):
            if stale.name not in versions:
                shutil.rmtree(stale)
        for version in versions:
            with tempfile.TemporaryDirectory(prefix="check-series.") as folder:
                quilt_tree, git_tree = (shutil.copytree(_excerpt(version, files), Path(folder, by))
                                        for by in ("quilt", "git"))
                by_quilt, by_git = _by_quilt(quilt_tree, names), _by_git(git_tree, names)
                yield f"applies: {version}, by quilt", by_quilt
                yield f"applies: {version}, by git am", by_git
                if not by_quilt and not by_git:
                    # A hunk that fits in two places may land in either.
                    yield f"applies: {version}, the same by both", subprocess.run(
                        ["diff", "-ru", "-x.pc", "-x.git", quilt_tree, git_tree], text=True,
                        stdout=subprocess.PIPE, stderr=subprocess.STDOUT).stdout
