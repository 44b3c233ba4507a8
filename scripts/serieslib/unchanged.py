# SPDX-License-Identifier: GPL-2.0
"""Boot one config without the series, and with it but every new option off, and compare.

The class and the flags of ioprio_set() have no option. What they change is listed in
survey.expected, and any other difference is a failure.
"""

import difflib
import re
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from lib import prepare, tree
from lib.common import Failure, read_lines, say
from lib.kbuild import Build

from .variants import configured, new_options

HERE = Path(__file__).parent
SMALL = ("features", "small")
COST = re.compile(r"^cost of (.*): (\d+)\n", re.M)
MOST_EXTRA_COST = 0.10


def _image(build: Build) -> Path:
    build.make("bzImage")
    return build.folder / "arch/x86/boot/bzImage"


def _kernels() -> tuple[Path, Path]:
    off = dict.fromkeys(new_options(), "n")
    say(f"Building a small kernel without {', '.join(off)}")
    after = _image(configured(".build-off", SMALL, off))
    say("Building the same without the series")
    tree.pop_all()
    try:
        return _image(configured(".build-before", SMALL, off)), after
    finally:
        tree.apply_series()


def _survey(kernel: Path, probe: Path) -> str:
    guest = subprocess.run([prepare.RUN_GUEST, f"--kernel={kernel}", f"--program={probe}",
                            "--program=mke2fs", f"--add={HERE / 'survey.sh'}:/survey", "/survey"],
                           stdout=subprocess.PIPE, text=True)
    if guest.returncode:
        raise Failure(f"the survey of {kernel} failed, after:\n{guest.stdout[-500:]}")
    return guest.stdout


def _differences(before: str, after: str) -> str:
    changed = [line for line in difflib.ndiff(before.splitlines(), after.splitlines())
               if line.startswith(("+", "-"))]
    expected = [line for line in read_lines(HERE / "survey.expected")
                if line.startswith(("+", "-"))]
    return "\n".join([*(f"unexpected: {line}" for line in changed if line not in expected),
                      *(f"not seen:   {line}" for line in expected if line not in changed)])


def check() -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory(prefix="check-series.") as folder:
        probe = Path(folder, "probe")
        subprocess.run(["gcc", "-O2", "-Wall", "-Wextra", "-o", probe, HERE / "probe.c"],
                       check=True)
        before, after = (_survey(kernel, probe) for kernel in _kernels())

    facts = COST.sub("", before)
    yield (f"options off: {len(facts.splitlines())} observations",
           _differences(facts, COST.sub("", after)))
    for (call, old), (_, new) in zip(COST.findall(before), COST.findall(after), strict=True):
        yield (f"options off: {call} takes {new} instructions, and took {old}",
               f"more than {MOST_EXTRA_COST:.0%} dearer"
               if int(new) > int(old) * (1 + MOST_EXTRA_COST) else "")
