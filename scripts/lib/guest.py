# SPDX-License-Identifier: GPL-2.0
"""Boot a kernel in QEMU, run a command there, and judge the kernel's log."""

import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from .common import Failure
from .initramfs import Initramfs, find_program

OUT_DISK_BYTES = 16 << 30       # sparse
POLL_SECONDS = 0.05
# The date feeds the kernel's random numbers. It is later than any file that is copied in.
VIRTUAL_DATE = "2036-01-01"

KERNEL_ARGUMENTS = (
    "console=ttyS0,115200 loglevel=5 panic=-1 oops=panic reboot=t no_timer_check tsc=reliable "
    "sysctl.kernel.hung_task_panic=1 printk.devkmsg=on kunit.enable=0 "
    "null_blk.nr_devices=0 scsi_debug.add_host=0 raid=noautodetect "
    # Half the boot's instructions, spent on turning enums into numbers in tracefs's format files.
    "initcall_blacklist=trace_eval_init"
)

KERNEL_TROUBLE = re.compile(
    r"WARNING:|\bBUG\b|Oops|UBSAN:|Kernel panic|INFO: task .* blocked|rcu: INFO:|"
    r"INFO: trying to register non-static key|Call Trace:|unreferenced object|"
    r"Initramfs unpacking failed")
REPORT = re.compile(r"run-guest: (?:exit (\d+)|error: (.*))")


@dataclass
class Guest:
    kernel: Path
    memory_mb: int
    timeout: float
    parallel: bool
    interactive: bool
    append: str
    out: Path | None
    seed: int = 0

    def run(self, root: Initramfs, command: str) -> int:
        """Return the command's status. Raise Failure if the kernel misbehaved."""
        root.add_text("/etc/command", command + "\n")
        root.add_module(self.kernel)
        with tempfile.TemporaryDirectory(prefix="run-guest.") as name:
            scratch = Path(name)
            root.write(scratch / "initramfs")
            if (scratch / "initramfs").stat().st_size > (self.memory_mb << 20) // 3:
                raise Failure(f"the guest's files need more than a third of its {self.memory_mb} "
                              "MB of memory; raise --memory")
            (scratch / "kernel").write_bytes(self.kernel.read_bytes())
            (scratch / "console").touch()
            (scratch / "output").touch()
            if self.out:
                self.out.mkdir(parents=True, exist_ok=True)
                with (scratch / "out.tar").open("wb") as disk:
                    disk.truncate(OUT_DISK_BYTES)

            problem = self._boot(scratch)
            console = (scratch / "console").read_text(errors="replace")
            if self.out:
                subprocess.run(["tar", "-C", self.out, "--no-same-owner", "--no-overwrite-dir",
                                "--touch", "-xf", scratch / "out.tar"], check=True)
        return _verdict(console, problem)

    def _qemu_command(self) -> list[str]:
        cpus = 2 if self.parallel else 1
        mode = "interactive" if self.interactive else "batch"
        arguments = f"{KERNEL_ARGUMENTS} guest_cpus={cpus} guest_mode={mode}"
        command = [str(find_program("qemu-system-x86_64")), "-nodefaults", "-no-user-config",
                   "-display", "none", "-no-reboot", "-cpu", "qemu64,+rdrand",
                   "-smp", str(cpus), "-m", str(self.memory_mb),
                   "-kernel", "kernel", "-initrd", "initramfs", "-serial", "file:console"]
        if self.parallel:
            command += ["-accel", "tcg,thread=multi"]
        else:
            # An instruction takes a nanosecond. Idle time is skipped, unless someone is typing.
            sleep = "on" if self.interactive else "off"
            command += ["-accel", "tcg", "-icount", f"shift=0,sleep={sleep}",
                        "-rtc", f"base={VIRTUAL_DATE},clock=vm", "-seed", str(self.seed)]
            # Calibrating the local timer spins for most of the boot; the HPET needs none.
            arguments += " tsc_early_khz=1000000 noapictimer"
        # Output goes through a file, because QEMU drops what a full pipe does not take.
        command += ["-serial", "mon:stdio" if self.interactive else "file:output"]
        if self.out:
            command += ["-drive", "file=out.tar,format=raw,if=virtio,cache=unsafe"]
        return command + ["-append", f"{arguments} {self.append}"]

    def _boot(self, scratch: Path) -> str | None:
        """Relay output until QEMU ends. Return what went wrong on the host's side."""
        deadline = time.monotonic() + self.timeout
        stdin = None if self.interactive else subprocess.DEVNULL
        with (scratch / "output").open("rb") as output, \
                subprocess.Popen(self._qemu_command(), cwd=scratch, stdin=stdin) as qemu:
            try:
                while True:
                    status = qemu.poll()
                    sys.stdout.buffer.write(output.read())
                    sys.stdout.buffer.flush()
                    if status is not None:
                        return f"QEMU failed with status {status}" if status else None
                    if not self.interactive and time.monotonic() > deadline:
                        return f"the guest hung: no result after {self.timeout:g} s (--timeout)"
                    time.sleep(POLL_SECONDS)
            finally:
                qemu.terminate()


def _verdict(console: str, problem: str | None) -> int:
    report = REPORT.search(console)
    if trouble := KERNEL_TROUBLE.search(console):
        line = console[trouble.start():].splitlines()[0]
        problem = f"the kernel reported: {line}"
    if not problem and report and report[1]:
        return int(report[1])
    lines = console.splitlines()
    first = console.count("\n", 0, trouble.start()) - 40 if trouble else len(lines) - 400
    print("--- kernel console ---", *lines[max(first, 0):][:400], sep="\n", file=sys.stderr)
    raise Failure(problem or (report[2] if report else "the guest died before the command ended"))
