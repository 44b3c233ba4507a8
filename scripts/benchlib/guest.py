# SPDX-License-Identifier: GPL-2.0
"""Runs on simulated disks, in a guest on virtual time."""

import hashlib
import shutil
import subprocess
import tempfile
from pathlib import Path

from lib.common import TOP, Failure

from .programs import build_programs
from .recipe import Run, parse_output, script
from .results import Cell
from .spec import MIB

# A fifth of it may be dirty: under two seconds of writing.
MEMORY_MB = 768
SPARE_MEMORY_MB = 512
PROCESS_BYTES = 128 << 10
TRACE_BUFFER_MB = 64
HOST_TIMEOUT = 4 * 3600

START_TRACE = f"""cd /sys/kernel/tracing
echo {TRACE_BUFFER_MB << 10} >buffer_size_kb
[ ! -d events/cfq ] || echo 1 >events/cfq/enable
for event in insert issue complete; do echo 1 >events/block/block_rq_$event/enable; done
"""
SAVE_TRACE = "echo 0 >tracing_on; cat trace >/out/trace\n"


class SimulatedMachine:
    def __init__(self, kernel: Path, trace: Path | None) -> None:
        if not kernel.is_file():
            raise Failure(f"there is no kernel at {kernel}; `make kernel` builds one")
        # Kept, so that a build which replaces the file cannot mix two kernels in one run.
        self._image = kernel.read_bytes()
        self._trace = trace
        self._programs = build_programs()
        self.kernel = "bzImage " + hashlib.sha256(self._image).hexdigest()[:12]

    def execute(self, runs: list[Run]) -> list[Cell]:
        """One guest does them all, each on a new disk."""
        with tempfile.TemporaryDirectory(prefix="bench.") as name:
            scratch = Path(name)
            (scratch / "kernel").write_bytes(self._image)
            (scratch / "runs").mkdir()
            command = "set -e; export CGROUPS=/sys/fs/cgroup\n"
            for number, run in enumerate(runs):
                (scratch / f"runs/{number}").write_text(script(run))
                command += (f"with-disk {run.disk.profile} {run.disk.queue} "
                            f"{run.uses_files:d} /runs/{number} "
                            f">/out/{number} || {{ cat /out/{number}; exit 1; }}\n")
                if run.stop_when_late:
                    command += f"""grep -q '"late":[1-9]' /out/{number} || exit 0\n"""
            memory = max(MEMORY_MB, SPARE_MEMORY_MB + max(map(_process_memory_mb, runs)))
            if self._trace:
                command = START_TRACE + command + SAVE_TRACE
                memory += TRACE_BUFFER_MB

            guest = subprocess.run(
                [TOP / "scripts/run-guest", "--kernel", scratch / "kernel", "--out",
                 scratch / "out", f"--memory={memory}", f"--timeout={HOST_TIMEOUT}",
                 f"--add={scratch}/runs:/runs", f"--add={self._programs}:/usr/bin",
                 "--program=mke2fs", "--", command],
                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                text=True, errors="replace")
            if guest.returncode:
                raise Failure(guest.stdout.strip() or f"the guest gave status {guest.returncode}")
            if self._trace:
                shutil.copyfile(scratch / "out/trace", self._trace)
            outputs = (scratch / f"out/{number}" for number in range(len(runs)))
            return [parse_output(path.read_text()) for path in outputs if path.exists()]


def _process_memory_mb(run: Run) -> int:
    return sum(group.count * (group.size + PROCESS_BYTES) for group in run.groups) // MIB
