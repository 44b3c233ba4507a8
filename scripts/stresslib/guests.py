# SPDX-License-Identifier: GPL-2.0
"""Boot the guests of a stress run, and keep their logs."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from lib import prepare
from lib.common import TOP, WORK, digest
from lib.initramfs import MODULE

HERE = Path(__file__).resolve().parent
HELPERS = TOP / "selftests/lib"

KERNEL_ARGUMENTS = (
    # A fault ends the guest at once, so that its log ends with the cause.
    "panic_on_warn=1 kasan.fault=panic "
    # A busy host can keep an emulated CPU waiting for seconds.
    "rcupdate.rcu_cpu_stall_timeout=120")


def build_run_scene() -> Path:
    """Its folder is named for its source, so it is never stale."""
    sources = [*sorted(HERE.glob("*.c")), HELPERS / "dice.c"]
    inputs = [*sources, *sorted([*HERE.glob("*.h"), *HELPERS.glob("*.h")])]
    folder = WORK / "stress-programs" / digest(*(path.read_bytes() for path in inputs))[:16]
    program = folder / "run-scene"
    if not program.exists():
        folder.mkdir(parents=True, exist_ok=True)
        partial = folder / f"run-scene.{os.getpid()}"
        subprocess.run(["cc", "-O2", "-Wall", "-Wextra", "-D_GNU_SOURCE", "-pthread",
                        "-iquote", HELPERS, "-o", partial, *sources], check=True)
        partial.replace(program)
    return program


@dataclass
class Outcome:
    log: Path
    lines: list[str]
    status: int


@dataclass
class Guests:
    kernel: Path
    module: Path | None
    logs: Path
    virtual_time: bool

    def run(self, name: str, options: list[str], command: str, timeout: float) -> Outcome:
        log = self.logs / f"{name}.log"
        options = [f"--kernel={self.kernel}", "--memory=1536", f"--timeout={timeout}", *options]
        if self.module:
            options.append(f"--add={self.module}:{MODULE}")
        if not self.virtual_time:
            options.append("--parallel")
        with log.open("wb") as file, \
                subprocess.Popen([prepare.RUN_GUEST, *options, "--", command],
                                 stdin=subprocess.DEVNULL, stdout=file,
                                 stderr=subprocess.STDOUT) as guest:
            try:
                status = guest.wait()
            finally:
                # subprocess.run() would kill it, and so leave its QEMU running.
                guest.terminate()
        return Outcome(log, log.read_text(errors="replace").splitlines(), status)
