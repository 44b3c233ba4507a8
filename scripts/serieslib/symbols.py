# SPDX-License-Identifier: GPL-2.0
"""Find link errors among some of a kernel's objects, without building the rest.

What the other objects define is taken from a kernel that did link. So this misses a
symbol that an #ifdef removes from a file which the series does not touch.
"""

import re
import subprocess
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

VMLINUX = "vmlinux"
EXPORT_MARK = "__export_symbol_"
# Such as __udivdi3, which gcc calls for a 64-bit division on a 32-bit CPU.
LIBGCC = re.compile(r"__[a-z]+[sdt][if][234]|__(float|fix)[a-z]+[sdt][if]")


@dataclass
class Symbols:
    defined: set[str] = field(default_factory=set)
    exported: set[str] = field(default_factory=set)
    needed: set[str] = field(default_factory=set)


def read(folder: Path, objects: Iterable[str]) -> dict[str, Symbols]:
    found = {name: Symbols() for name in objects}
    listing = subprocess.check_output(["nm", "--quiet", "-AP", *found], cwd=folder, text=True)
    for line in listing.splitlines():
        file, name, kind = line.split()[:3]
        symbols = found[file.removesuffix(":")]
        if name.startswith(EXPORT_MARK):
            symbols.exported.add(name.removeprefix(EXPORT_MARK))
        elif kind == "U":
            symbols.needed.add(name)
        elif kind.isupper():
            symbols.defined.add(name)
    return found


def link_errors(ours: dict[str, Symbols], homes: dict[str, str],
                reference: dict[str, Symbols]) -> Iterator[str]:
    """`homes` says, for every object of this config, whether it is in vmlinux or which module."""
    present = {file: symbols for file, symbols in reference.items() if file in homes} | ours
    definers = {name: file for file, symbols in present.items() for name in symbols.defined}
    exported = {name for symbols in present.values() for name in symbols.exported}
    # Another word size has other files in arch/, which define the same names.
    elsewhere = {name: file for file, symbols in reference.items() for name in symbols.defined
                 if not file.startswith("arch/")}

    for file, symbols in sorted(ours.items()):
        for name in sorted(symbols.needed):
            if name not in definers:
                if LIBGCC.fullmatch(name):
                    yield f"{file} needs {name}, and the kernel has no libgcc"
                elif name in elsewhere:
                    yield f"{file} needs {name}, which {elsewhere[name]} does not provide here"
            elif (home := homes[definers[name]]) != homes[file]:
                if homes[file] == VMLINUX:
                    yield f"{file} is built in and needs {name}, which is in {home}"
                elif name not in exported:
                    yield f"{homes[file]} needs {name}, which {definers[name]} does not export"
