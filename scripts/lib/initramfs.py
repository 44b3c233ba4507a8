# SPDX-License-Identifier: GPL-2.0
"""Assemble the guest's root file system from host files."""

import os
import re
import shutil
import stat
import subprocess
from pathlib import Path, PurePosixPath
from typing import BinaryIO, NamedTuple

from .common import TOP, Failure

# Busybox's own sh, env and timeout run an applet even when PATH holds a program
# of that name, so a test of our ionice would test busybox's.
BASE_PROGRAMS = ("dash", "env", "timeout")
MODULE = "/lib/cfq.ko"

ETC = {
    "passwd": "root:x:0:0::/root:/bin/sh\nnobody:x:65534:65534::/:/bin/sh\n",
    "group": "root:x:0:\nnogroup:x:65534:\n",
}


class Entry(NamedTuple):
    mode: int
    content: bytes | Path = b""
    mtime: int = 0


def find_program(name: str) -> Path:
    path = shutil.which(name, path=os.environ.get("PATH", os.defpath) + ":/usr/sbin:/sbin")
    if not path:
        raise Failure(f"program {name} is not installed; `make deps` installs what is needed")
    return Path(path)


def module_of(kernel: Path) -> Path:
    """Where a kernel keeps cfq, if that is a module."""
    return kernel.with_name(f"{kernel.name}.ko")


def _is_elf(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"\x7fELF"


def _libraries(binaries: list[Path]) -> set[Path]:
    # ldd fails on a static binary, which needs nothing.
    listing = subprocess.run(["ldd", *binaries], capture_output=True, text=True).stdout
    if missing := re.search(r"(\S+) => not found", listing):
        raise Failure(f"library {missing[1]} is not installed")
    found = {Path(name) for name in re.findall(r"(?:\t|=> )(/.*) \(0x", listing)}
    # glibc opens libgcc_s only when a thread exits or is cancelled.
    unwinders = {path.with_name("libgcc_s.so.1") for path in found}
    return found | {path for path in unwinders if path.exists()}


class Initramfs:
    """Busybox, /init and whatever is added. A later file replaces an earlier one."""

    def __init__(self) -> None:
        self._entries: dict[PurePosixPath, Entry] = {}
        self._binaries: list[Path] = []
        for name in "dev", "proc", "sys", "mnt", "root", "run":
            self._put(name, Entry(stat.S_IFDIR | 0o755))
        for name in "tmp", "var/tmp", "out":
            self._put(name, Entry(stat.S_IFDIR | 0o1777))
        for name, text in ETC.items():
            self.add_text(f"/etc/{name}", text)
        self._link("/etc/mtab", "/proc/mounts")
        self.add(TOP / "scripts/guest/init", "/init")

        busybox = find_program("busybox")
        for applet in subprocess.check_output([busybox, "--list"], text=True).split():
            self._link(f"/bin/{applet}", "busybox")
        self.add(busybox, "/bin/busybox")
        for name in BASE_PROGRAMS:
            self.add_program(name)
        self._link("/bin/sh", "/usr/bin/dash")

    def _put(self, name: str, entry: Entry) -> None:
        path = PurePosixPath(os.path.normpath("/" + name.lstrip("/")))
        for parent in path.parents:
            self._entries.setdefault(parent, Entry(stat.S_IFDIR | 0o755))
        if not (stat.S_ISDIR(entry.mode) and path in self._entries):
            self._entries[path] = entry

    def _link(self, name: str, target: str) -> None:
        self._put(name, Entry(stat.S_IFLNK | 0o777, os.fsencode(target)))

    def add_text(self, name: str, text: str) -> None:
        self._put(name, Entry(stat.S_IFREG | 0o644, os.fsencode(text)))

    def add(self, source: Path, name: str) -> None:
        """Copy a file or a folder. Links inside a folder stay links."""
        info = source.stat()
        if stat.S_ISDIR(info.st_mode):
            self._put(name, Entry(info.st_mode))
            for child in source.iterdir():
                if child.is_symlink():
                    self._link(f"{name}/{child.name}", os.readlink(child))
                else:
                    self.add(child, f"{name}/{child.name}")
        elif stat.S_ISREG(info.st_mode):
            self._put(name, Entry(info.st_mode, source, int(info.st_mtime)))
            if info.st_mode & stat.S_IXUSR and _is_elf(source):
                self._binaries.append(source.absolute())
        else:
            raise Failure(f"{source} is neither a file nor a folder")

    def add_program(self, program: str) -> None:
        source = find_program(program)
        self.add(source, f"/usr/bin/{source.name}")
        self._link(f"/bin/{source.name}", f"/usr/bin/{source.name}")

    def add_module(self, kernel: Path) -> None:
        """Give /init the kernel's cfq module to load, unless it has been given one."""
        if module_of(kernel).exists() and PurePosixPath(MODULE) not in self._entries:
            self.add(module_of(kernel), MODULE)

    def write(self, path: Path) -> None:
        """Write an uncompressed cpio archive: an emulated CPU unpacks slowly."""
        for library in _libraries(self._binaries):
            self._put(str(library), Entry(stat.S_IFREG | 0o755, library))
        with path.open("wb") as archive:
            for name, entry in sorted(self._entries.items()):
                _write_member(archive, f".{name}", entry)
            _write_member(archive, "TRAILER!!!", Entry(0))


def _write_member(archive: BinaryIO, name: str, entry: Entry) -> None:
    """The format is in Documentation/driver-api/early-userspace/buffer-format.rst."""
    data = entry.content.read_bytes() if isinstance(entry.content, Path) else entry.content
    encoded = os.fsencode(name) + b"\0"
    fields = (0, entry.mode, 0, 0, 1, max(entry.mtime, 0), len(data), 0, 0, 0, 0, len(encoded), 0)
    for part in b"070701" + b"".join(b"%08x" % field for field in fields) + encoded, data:
        archive.write(part)
        archive.write(b"\0" * (-len(part) % 4))
