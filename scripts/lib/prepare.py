# SPDX-License-Identifier: GPL-2.0
"""Build what a guest needs, into build/, where no other checkout's run can change it."""

import os
import shutil
import subprocess
from pathlib import Path

from .common import BUILD, JOBS, TOP, replace_file, say
from .initramfs import module_of
from .kbuild import build_kernel
from .tree import patched_tree

SANITIZE = os.environ.get("SANITIZE") == "1"
TOOLS_BIN = BUILD / ("tools-sanitized" if SANITIZE else "tools") / "bin"
KSELFTEST = BUILD / "kselftest"
RUN_GUEST = TOP / "scripts/run-guest"


def is_debug() -> bool:
    return os.environ.get("DEBUG", "") == "1"


def kernel() -> Path:
    """The kernel that $CFQ_BW_KERNEL names, or else a fresh build."""
    if named := os.environ.get("CFQ_BW_KERNEL"):
        say(f"Using the kernel {named}")
        return Path(named).expanduser().resolve()
    return built_kernel(is_debug())


def built_kernel(debug: bool) -> Path:
    with patched_tree():
        image = build_kernel(debug)
        for path in filter(Path.exists, (image, module_of(image))):
            replace_file(BUILD / path.name, path.read_bytes())
    return BUILD / image.name


def tools(*folders: str) -> None:
    say("Building the tools")
    subprocess.run(["make", "-s", f"-j{JOBS}", "-C", TOP / "tools", f"O={TOOLS_BIN.parent}",
                    *folders], check=True)


def selftests() -> None:
    """Install the suite with the kernel's own rules, from the patched tree."""
    with patched_tree() as tree:
        say("Building the selftests")
        shutil.rmtree(KSELFTEST, ignore_errors=True)
        subprocess.run(["make", "-s", f"-j{JOBS}", "-C", tree / "tools/testing/selftests",
                        "TARGETS=block", "FORCE_TARGETS=1", f"O={tree / '.build'}",
                        f"KSFT_INSTALL_PATH={KSELFTEST}", "install"],
                       check=True, stdout=subprocess.DEVNULL)


def guest_options(programs: list[str], files: dict[Path, str]) -> list[str]:
    return [*(f"--program={name}" for name in programs),
            *(f"--add={source}:{target}" for source, target in files.items())]
