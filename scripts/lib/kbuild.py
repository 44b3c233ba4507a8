# SPDX-License-Identifier: GPL-2.0
"""Configure and compile the patched tree. The caller holds it, through patched_tree()."""

import os
import re
import subprocess
import sys
import time
from pathlib import Path

from .common import JOBS, TOP, WORK, Failure, digest, read_lines, replace_file, say
from .initramfs import module_of
from .tree import TREE

GUEST = ("features", "guest")
DEBUG_GUEST = (*GUEST, "debug")
PROGRESS_SECONDS = 20

# Nothing that changes from run to run may reach the compiler, or ccache would miss.
ENVIRONMENT = {
    "CCACHE_DIR": os.environ.get("CCACHE_DIR") or str(WORK / "ccache"),
    "CCACHE_MAXSIZE": "10G",
    "CCACHE_NOHASHDIR": "1",
    "KBUILD_BUILD_TIMESTAMP": "2026-01-01",
    "KBUILD_BUILD_USER": "cfq-bw",
    "KBUILD_BUILD_HOST": "cfq-bw",
}


def read_options(path: Path) -> dict[str, str]:
    options = {}
    for number, line in enumerate(map(str.strip, read_lines(path)), 1):
        if found := re.fullmatch(r"(CONFIG_\w+)=(.+)", line):
            options[found[1]] = found[2]
        elif found := re.fullmatch(r"# (CONFIG_\w+) is not set", line):
            options[found[1]] = "n"
        elif line and not line.startswith("#"):
            raise Failure(f"{path}:{number}: {line!r} is neither CONFIG_NAME=VALUE nor a comment")
    return options


class Build:
    """One output folder inside the tree, and the fragments of configs/ that configure it."""

    def __init__(self, folder: str, fragments: tuple[str, ...]) -> None:
        self.folder = TREE / folder
        self.wanted: dict[str, str] = {}
        for name in fragments:
            self.wanted |= read_options(TOP / f"configs/{name}.config")

    def make(self, *arguments: str) -> str:
        """Return what make printed, and show progress meanwhile."""
        command = ["make", f"O={self.folder.name}", "CC=ccache gcc", "LOCALVERSION=", f"-j{JOBS}",
                   "--no-print-directory", *arguments]
        lines: list[str] = []
        compiled = 0
        started = shown = time.monotonic()
        with subprocess.Popen(command, cwd=TREE, env=os.environ | ENVIRONMENT, text=True,
                              errors="replace", stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT) as make:
            for line in make.stdout or ():
                lines.append(line)
                if not line.startswith("  CC "):
                    continue
                compiled += 1
                if time.monotonic() - shown > PROGRESS_SECONDS:
                    shown = time.monotonic()
                    print(f"    {shown - started:4.0f} s, {compiled} files, now {line.split()[-1]}",
                          file=sys.stderr, flush=True)
        if make.returncode:
            raise Failure(f"`make {' '.join(arguments)}` failed in {self.folder}:\n"
                          + diagnostics("".join(lines)))
        return "".join(lines)

    def configure(self, check: bool = True) -> None:
        """tinyconfig, then the fragments. Only options that changed cause recompiling."""
        config, stamp = self.folder / ".config", self.folder / ".cfq-bw-config"
        text = "".join(f"# {name} is not set\n" if value == "n" else f"{name}={value}\n"
                       for name, value in self.wanted.items())
        identity = digest(text, *(path.read_bytes() for path in _patched_kconfigs()))
        if not (config.exists() and stamp.exists() and stamp.read_text() == identity):
            stamp.unlink(missing_ok=True)
            self.make("tinyconfig")
            with config.open("a") as file:
                file.write(text)
            self.make("olddefconfig")
            stamp.write_text(identity)

        got = read_options(config)
        lost = [f"  {name}={value} became {got.get(name, 'n')}"
                for name, value in self.wanted.items() if got.get(name, "n") != value]
        if lost and check:
            raise Failure("Kconfig overrode these lines of configs/ (an unmet dependency, or no "
                          "such option):\n" + "\n".join(lost))


def _patched_kconfigs() -> list[Path]:
    """Quilt keeps a backup of each file that an applied patch touches, in .pc/TOPIC/NAME/."""
    backups = (path.relative_to(TREE / ".pc") for path in TREE.glob(".pc/*/*/**/Kconfig*"))
    return sorted({TREE.joinpath(*backup.parts[2:]) for backup in backups})


def diagnostics(output: str) -> str:
    """Make's output without Kbuild's progress lines."""
    return re.sub(r"^(  [A-Z][A-Z0-9_]+( \[M\])? +\S.*|make(\[\d+\])?: .* up to date\.)\n", "",
                  output, flags=re.M)


def build_kernel(debug: bool) -> Path:
    suffix = "-debug" if debug else ""
    build = Build(f".build{suffix}", DEBUG_GUEST if debug else GUEST)
    first = not (build.folder / "vmlinux").exists()
    say("Building the kernel" + (" (the first time, about 1,500 files)" if first else ""))
    build.configure()
    modular = build.wanted["CONFIG_MQ_IOSCHED_CFQ"] == "m"
    output = build.make("bzImage", "modules") if modular else build.make("bzImage")
    print(re.sub(r"^Kernel: .*\n", "", diagnostics(output), flags=re.M), end="", file=sys.stderr)
    image = WORK / f"bzImage{suffix}"
    replace_file(image, (build.folder / "arch/x86/boot/bzImage").read_bytes())
    if modular:
        replace_file(module_of(image), (build.folder / "block/cfq.ko").read_bytes())
    return image
