# SPDX-License-Identifier: GPL-2.0
"""Read and rewrite the series file, and look inside patches."""

import re
from pathlib import PurePosixPath

from .common import TOP, Failure, read_lines

SERIES = TOP / "series"
PATCHES = TOP / "patches"
GENERATED = "selftests/add-block-suite.patch"


def is_valid_name(name: str) -> bool:
    return bool(re.fullmatch(r"\w[\w.+-]*/\w[\w.+-]*\.patch", name))


def _name_in(line: str) -> str:
    return line.partition("#")[0].strip().removesuffix(" -p1").strip()


def names() -> list[str]:
    """The patches in order. Each is known to exist."""
    found: list[str] = []
    lines = read_lines(SERIES)
    if not lines:
        raise Failure(f"{SERIES} is empty; its first line should name the base")
    for number, line in enumerate(lines, 1):
        name = _name_in(line)
        if not name:
            continue
        if not is_valid_name(name):
            raise Failure(f"series:{number}: {name!r} is not of the form TOPIC/NAME.patch")
        if name in found:
            raise Failure(f"series:{number}: {name} is listed twice")
        if not (PATCHES / name).is_file():
            raise Failure(f"series:{number}: patches/{name} does not exist")
        found.append(name)
    return found


def written_patches() -> dict[str, bytes]:
    """The text of every patch but the generated one, in order."""
    return {name: (PATCHES / name).read_bytes() for name in names() if name != GENERATED}


def topic_of(name: str) -> str:
    return PurePosixPath(name).parent.name


def with_order(order: list[str]) -> bytes:
    """The series file with these patches. Comments stay with their topic or their patch."""
    base, *lines = read_lines(SERIES)
    headings: dict[str, list[str]] = {}
    entries: dict[str, list[str]] = {}
    comments: list[str] = []
    for line in lines:
        if name := _name_in(line):
            if topic_of(name) not in headings:
                headings[topic_of(name)], comments = comments, []
            entries[name], comments = [*comments, line], []
        else:
            comments.append(line)

    text = [base]
    headed = set()
    for name in order:
        topic = topic_of(name)
        if topic not in headed:
            headed.add(topic)
            text += headings.get(topic, ["", f"# {topic}"])
        text += entries.get(name, [name])
    return "\n".join([*text, *comments, ""]).encode()


def touched_files(patch: bytes) -> list[str]:
    return [name.decode() for name in re.findall(rb"^diff --git a/\S+ b/(\S+)$", patch, re.M)]


def kernel_sources(*patches: bytes) -> set[str]:
    return {name for patch in patches for name in touched_files(patch)
            if name.endswith(".c") and not name.startswith("tools/")}


def new_files(patch: bytes) -> list[str]:
    return [name.decode() for name in re.findall(rb"^--- /dev/null\n\+\+\+ b/(\S+)$", patch, re.M)]
