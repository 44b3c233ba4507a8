#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""The link errors that scripts/check-series finds without linking, in real objects."""

import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from serieslib import symbols  # noqa: E402

SOURCES = {
    "core.o": 'int open_to_all(void) { return 1; } int inner(void) { return 2; }'
              'asm("__export_symbol_open_to_all:");',
    "emptied.o": "",
    "polite.o": "int open_to_all(void); int polite(void) { return open_to_all(); }",
    "prying.o": "int inner(void); int prying(void) { return inner(); }",
    "divides.o": "long long divides(long long a, long long b) { return a / b; }",
}
# What is checked, the objects compiled, where each of the config's objects goes, and the error.
CASES = [
    ("built-in code may use any symbol", ["prying.o"], {"core.o": "vmlinux"}, ""),
    ("a module may use an export", ["polite.o"], {"polite.o": "a.ko", "core.o": "vmlinux"}, ""),
    ("and its own symbols", ["prying.o"], {"prying.o": "a.ko", "core.o": "a.ko"}, ""),
    ("a missing export", ["prying.o"], {"prying.o": "a.ko", "core.o": "vmlinux"},
     "a.ko needs inner, which core.o does not export"),
    ("built-in code that needs a module", ["polite.o"], {"core.o": "a.ko"},
     "polite.o is built in and needs open_to_all, which is in a.ko"),
    ("a missing stub for a file that is left out", ["prying.o"], {},
     "prying.o needs inner, which core.o does not provide here"),
    ("a 64-bit division on 32 bits", ["divides.o"], {},
     "divides.o needs __divdi3, and the kernel has no libgcc"),
]


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name, source in SOURCES.items():
            subprocess.run(["gcc", "-m32", "-fno-pic", "-xc", "-c", "-o", name, "-"], cwd=folder,
                           input=source, text=True, check=True)
        found = symbols.read(Path(folder), SOURCES)

    results = [(name, symbols.link_errors({file: found[file] for file in ours},
                                          dict.fromkeys(ours, "vmlinux") | homes, found), wanted)
               for name, ours, homes, wanted in CASES]
    ours = {"prying.o": found["prying.o"], "core.o": found["emptied.o"]}
    results.append(("a missing stub for code under an #ifdef",
                    symbols.link_errors(ours, dict.fromkeys(ours, "vmlinux"), found),
                    "prying.o needs inner, which core.o does not provide here"))
    failures = 0
    for number, (name, errors, wanted) in enumerate(results, 1):
        got = "; ".join(errors)
        failures += got != wanted
        print(f"ok {number} - {name}" if got == wanted else f"not ok {number} - {name}\n# {got!r}")
    print(f"1..{len(results)}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
