# SPDX-License-Identifier: GPL-2.0
"""Build the benchmark's two C programs."""

import os
import subprocess
from pathlib import Path

from lib.common import TOP, WORK, digest

HERE = Path(__file__).resolve().parent
HELPERS = TOP / "selftests/lib"
SOURCES = {
    "run-load": ("load.c", "load_result.c", "load_worker.c"),
    "with-disk": ("attr.c", "nullb.c"),
}


def build_programs() -> Path:
    """Return a folder that holds them. It is named for their source, so it is never stale."""
    sources = sorted([*HERE.glob("*.[ch]"), *HELPERS.glob("load*"), *HELPERS.glob("attr.*"),
                      *HELPERS.glob("nullb.*"), HELPERS / "playout_abi.h"])
    folder = WORK / "bench-programs" / digest(*(path.read_bytes() for path in sources))[:16]
    folder.mkdir(parents=True, exist_ok=True)
    for name, helpers in SOURCES.items():
        if not (folder / name).exists():
            partial = folder / f"{name}.{os.getpid()}"
            subprocess.run(["cc", "-O2", "-Wall", "-Wextra", "-I", HERE, "-o", partial,
                            HERE / f"{name}.c", *(HELPERS / helper for helper in helpers)],
                           check=True)
            partial.replace(folder / name)
    return folder
