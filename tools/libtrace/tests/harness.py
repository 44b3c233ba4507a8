# SPDX-License-Identifier: GPL-2.0
"""Runs the test_* functions of a file, each in an empty folder, and prints TAP."""

import os
import subprocess
import sys
import tempfile
import traceback
from pathlib import Path
from typing import Any, NamedTuple

BIN = Path(os.environ["BIN"]).resolve()


class Result(NamedTuple):
    status: int
    out: str
    err: str


def run(program: str, *arguments: str, stdin: bytes = b"") -> Result:
    done = subprocess.run([BIN / program, *arguments], input=stdin, capture_output=True)
    return Result(done.returncode, done.stdout.decode(), done.stderr.decode(errors="replace"))


def output(program: str, *arguments: str, stdin: bytes = b"") -> str:
    """Of a run that must succeed without a warning."""
    result = run(program, *arguments, stdin=stdin)
    same((result.status, result.err), (0, ""))
    return result.out


def same(got: object, wanted: object) -> None:
    if got != wanted:
        raise AssertionError(f"\ngot:    {got!r:.2000}\nwanted: {wanted!r:.2000}")


def has(text: str, *parts: str) -> None:
    for part in parts:
        if part not in text:
            raise AssertionError(f"\ngot:     {text:.2000}\nwithout: {part}")


def refused(result: Result, cause: str, status: int = 1) -> None:
    has(result.err, cause)
    same((result.status, result.out), (status, ""))


def main(names: dict[str, Any], *arguments: object) -> None:
    tests = [(name, test) for name, test in names.items() if name.startswith("test_")]
    failed = False
    print(f"1..{len(tests)}")
    for number, (name, test) in enumerate(tests, 1):
        title = f"{number} - {name.removeprefix('test_').replace('_', ' ')}"
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            try:
                test(*arguments)
                print(f"ok {title}", flush=True)
            except Exception:
                failed = True
                print(f"not ok {title}", *traceback.format_exc().splitlines(), sep="\n# ")
            os.chdir("/")
    sys.exit(failed)
