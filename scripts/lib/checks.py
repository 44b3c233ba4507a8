# SPDX-License-Identifier: GPL-2.0
"""The checks of scripts/lint. Each returns its complaints, or nothing."""

import functools
import os
import re
import shlex
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

from . import series
from .common import BUILD, TOP, WORK, digest
from .kbuild import GUEST, Build, diagnostics
from .tree import TREE

Checks = Iterator[tuple[str, Callable[[], str]]]

PASSED = WORK / "lint-passed"
# Patches carry no sign-off, and adding a file need not mean a change to MAINTAINERS.
CHECKPATCH = ["scripts/checkpatch.pl", "--strict", "--quiet", "--show-types", "--no-signoff",
              "--showfile", "--ignore=FILE_PATH_CHANGES"]
# The selftests are user space, and lack the kernel's macros and functions. The last four rules
# misread for_each macros, the harness's SKIP(), plain words in messages, and joined strings.
NOT_FOR_SELFTESTS = ("--ignore=PREFER_DEFINED_ATTRIBUTE_MACRO,BIT_MACRO,STRCPY,CAMELCASE,"
                     "MACRO_ARG_REUSE,MACRO_WITH_FLOW_CONTROL,EMBEDDED_FUNCTION_NAME,COMPLEX_MACRO")


def _complaints(command: list[str], folder: Path = TOP) -> str:
    result = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                            stderr=subprocess.STDOUT, text=True, errors="replace")
    return (result.stdout or f"exit status {result.returncode}") if result.returncode else ""


def _cached(command: list[str], folder: Path, inputs: list[bytes]) -> str:
    """Skip a command that has passed on the same inputs, which must be all that it reads."""
    mark = PASSED / digest(*command, *inputs)
    if mark.exists():
        return ""
    complaints = _complaints(command, folder)
    if not complaints:
        PASSED.mkdir(parents=True, exist_ok=True)
        mark.touch()
    return complaints


def _series_complaints() -> str:
    listed = series.names()
    present = {str(path.relative_to(series.PATCHES)) for path in series.PATCHES.rglob("*.patch")}
    found = [f"patches/{name} is not in series" for name in sorted(present - set(listed))]
    found += [f"patches/{name} has a Signed-off-by line" for name in listed
              if re.search(rb"^Signed-off-by:", (series.PATCHES / name).read_bytes(), re.M)]
    return "\n".join(found)


def series_checks() -> Checks:
    yield "series", _series_complaints
    yield "series: selftests", lambda: _complaints(["scripts/selftests-patch", "--check"])


def checkpatch() -> Checks:
    rules = [(TREE / "scripts" / name).read_bytes()
             for name in ("checkpatch.pl", "spelling.txt", "const_structs.checkpatch")]
    patches = {path: path.read_bytes() for path in TREE.glob("patches/*/*.patch")}
    for path in sorted(patches, key=lambda path: -len(patches[path])):
        name = str(path.relative_to(TREE))
        waived = [NOT_FOR_SELFTESTS] if name == f"patches/{series.GENERATED}" else []
        yield f"checkpatch: {name}", functools.partial(
            _cached, [*CHECKPATCH, *waived, name], TREE, [patches[path], *rules])


def _new_kernel_files() -> str:
    new = [name for patch in series.written_patches().values() for name in series.new_files(patch)]
    build = Build(".build-lint", GUEST)
    build.configure()
    objects = [f"{name[:-2]}.o" for name in new if name.endswith(".c")]
    # The compiler says its warnings only once, unless they stop it. Sparse runs every time.
    build.make("W=1", "prepare")
    # Sparse cannot see guard() let go of a lock, so that is left to the debug guest's lockdep.
    output = diagnostics(build.make("W=1", "C=2", "CF=-Wno-context", "KCFLAGS=-Werror", *objects))
    # Sparse also has things to say about the kernel's own headers.
    return "\n".join(line for line in output.splitlines()
                     if any(f"{name}:" in line and "note: in included file" not in line
                            for name in new))


def sparse() -> Checks:
    yield "sparse and W=1", _new_kernel_files


def _compilations(folder: Path, *arguments: str) -> Iterator[tuple[Path, str, list[str]]]:
    """The folder, source and flags of each compilation that make would run."""
    plan = subprocess.check_output(["make", "-nBw", "-C", folder, "CC=CC", "V=1", *arguments],
                                   text=True, env=os.environ | {"LC_ALL": "C"})
    folders = [folder]
    for line in plan.replace("\\\n", " ").splitlines():
        if entered := re.fullmatch(r"make\S*: Entering directory '(.*)'", line):
            folders.append(Path(entered[1]))
        elif re.match(r"make\S*: Leaving directory", line):
            folders.pop()
        elif line.startswith("CC "):
            words = shlex.split(line)
            flags = [word for before, word in zip(words, words[1:]) if before == "-isystem"
                     or word.startswith(("-I", "-D", "-W", "-std=", "-isystem", "-pthread"))]
            yield from ((folders[-1], word, flags) for word in words if word.endswith(".c"))


@functools.cache
def _tidy_rules() -> list[bytes]:
    return [subprocess.check_output(["clang-tidy", "--version"]),
            *(path.read_bytes() for path in sorted(TOP.glob("**/.clang-tidy")))]


def _tidy(folder: Path, source: str, flags: list[str]) -> str:
    # gcc's warnings count too. It also lists what the source includes.
    gcc = subprocess.run(["gcc", *flags, "-Werror", "-fsyntax-only", "-MD", "-MF", "-", source],
                         cwd=folder, capture_output=True, text=True)
    if gcc.returncode:
        return gcc.stderr
    included = shlex.split(gcc.stdout.replace("\\\n", " "))[1:]
    return _cached(["clang-tidy", "--quiet", source, "--", *flags], folder,
                   [*_tidy_rules(), *((folder / name).read_bytes() for name in included)])


def clang_tidy() -> Checks:
    found = [*_compilations(TOP / "selftests", f"KDIR={TREE}", f"OUTPUT={BUILD}")]
    for makefile in sorted(TOP.glob("tools/*/Makefile")):
        found += (entry for entry in _compilations(makefile.parent)
                  if (entry[0] / entry[1]).exists())
    for path, entry in {(entry[0] / entry[1]).resolve(): entry for entry in found}.items():
        if path.is_relative_to(TOP) and not path.is_relative_to(BUILD):
            yield f"clang-tidy: {path.relative_to(TOP)}", functools.partial(_tidy, *entry)


def _scripts(suffix: str, interpreter: str) -> list[str]:
    found = []
    for folder in ".ci", "scripts", "selftests", "tools":
        for path in sorted(filter(Path.is_file, (TOP / folder).rglob("*"))):
            with path.open("rb") as file:
                first_line = file.readline(100).decode(errors="replace")
            if path.suffix == suffix or re.match(rf"#!.*\b{interpreter}\b", first_line):
                found.append(str(path.relative_to(TOP)))
    return found


def shellcheck() -> Checks:
    yield "shellcheck", lambda: _complaints(
        ["shellcheck", "--external-sources", "--source-path=SCRIPTDIR", "--source-path=tools/lib",
         *_scripts(".sh", "(ba)?sh")])


def python() -> Checks:
    files = _scripts(".py", "python3")
    yield "flake8", lambda: _complaints(["flake8", "--jobs=1", *files])
    yield "mypy", lambda: _complaints(
        ["mypy", "--strict", "--scripts-are-modules", f"--cache-dir={BUILD / 'mypy'}",
         *(name for name in files if "/tests/" not in name)])
