# SPDX-License-Identifier: GPL-2.0
"""The tree that is built: a copy of the source with the series applied by quilt."""

import json
import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from . import selftests_patch, series
from .common import WORK, Failure, digest, locked, replace_file, say
from .source import Source, version_of

TREE = WORK / "linux"
SOURCE_STAMP = TREE / ".cfq-bw-source"      # which source this is a copy of
SERIES_STAMP = TREE / ".cfq-bw-series"      # there only while that series is fully applied
FILES_RECORD = TREE / ".cfq-bw-files"       # digest and mtime of each patched file


def _quilt(*arguments: str) -> "subprocess.CompletedProcess[str]":
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith("QUILT_")}
    return subprocess.run(["quilt", "--quiltrc", "-", *arguments], cwd=TREE, env=environment,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace")


def push(*which: str) -> None:
    result = _quilt("push", "--fuzz=0", *which)
    if result.returncode:
        last = result.stdout[max(result.stdout.rfind("Applying patch"), 0):].strip()
        raise Failure(f"the series does not apply to Linux {version_of(TREE)} without fuzz:\n"
                      f"{last}")


def pop_all() -> None:
    SERIES_STAMP.unlink(missing_ok=True)
    if (TREE / ".pc/applied-patches").exists():
        result = _quilt("pop", "-afq")
        if result.returncode:
            raise Failure(f"quilt cannot undo the series; delete {TREE}:\n{result.stdout}")
    shutil.rmtree(TREE / ".pc", ignore_errors=True)


def _read_stamp(path: Path) -> str:
    return path.read_text() if path.exists() else ""


def _recorded_files() -> Iterator[tuple[Path, bool, int]]:
    """Each file of the last series applied, whether it is still as it was, and its mtime then."""
    for name, (content, mtime) in json.loads(_read_stamp(FILES_RECORD) or "{}").items():
        path = TREE / name
        yield path, path.is_file() and digest(path.read_bytes()) == content, mtime


def _refuse_edits() -> None:
    for path, same, _ in _recorded_files() if SERIES_STAMP.exists() else ():
        if not same:
            raise Failure(f"{path} was edited, and applying the series would undo that. "
                          f"Save your change and delete {SERIES_STAMP}; "
                          "scripts/import-series makes a tree to edit")


def _get_source() -> None:
    source = Source()
    identity = source.identity()
    if _read_stamp(SOURCE_STAMP) == identity:
        return
    if TREE.exists() and (not SOURCE_STAMP.exists() or source.path.is_relative_to(TREE)):
        raise Failure(f"{TREE} is in the way, and is not ours to replace; set CFQ_BW_WORK")
    # The old tree goes only once the new source has proved good.
    fresh = TREE.with_name(".linux.new")
    shutil.rmtree(fresh, ignore_errors=True)
    source.copy_to(fresh)
    (fresh / SOURCE_STAMP.name).write_text(identity)
    if TREE.exists():
        shutil.rmtree(TREE)
    fresh.rename(TREE)


def apply_series() -> None:
    """Bring the tree up to date. A file that ends up as it was keeps its mtime."""
    patches = series.written_patches() | {series.GENERATED: selftests_patch.generate()}
    identity = digest(*patches, *patches.values())
    if _read_stamp(SERIES_STAMP) == identity:
        return

    say(f"Applying {len(patches)} patches to Linux {version_of(TREE)}")
    pop_all()
    shutil.rmtree(TREE / "patches", ignore_errors=True)
    for name, text in patches.items():
        replace_file(TREE / "patches" / name, text)
    (TREE / "patches/series").write_text("".join(f"{name}\n" for name in patches))
    push("-a")

    for path, same, mtime in _recorded_files():
        if same:
            os.utime(path, ns=(mtime, mtime))
    touched = {name for text in patches.values() for name in series.touched_files(text)}
    replace_file(FILES_RECORD, json.dumps({
        name: (digest((TREE / name).read_bytes()), (TREE / name).stat().st_mtime_ns)
        for name in touched if (TREE / name).is_file()}).encode())
    SERIES_STAMP.write_text(identity)


@contextmanager
def patched_tree() -> Iterator[Path]:
    """The up-to-date tree, which no other run touches meanwhile."""
    with locked(TREE):
        _refuse_edits()
        _get_source()
        apply_series()
        yield TREE
