# SPDX-License-Identifier: GPL-2.0
"""Places, messages and error handling that every script shares."""

import fcntl
import hashlib
import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import NoReturn

TOP = Path(__file__).resolve().parents[2]
WORK = Path(os.environ.get("CFQ_BW_WORK")
            or Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache") / "cfq-bw"
            ).expanduser().resolve()
JOBS = len(os.sched_getaffinity(0))
BUILD = TOP / "build"


class Failure(Exception):
    """An error whose message tells the user all there is to know."""


def say(message: str) -> None:
    print(f"==> {message}", file=sys.stderr, flush=True)


def read_lines(path: Path) -> list[str]:
    """The lines of a file that people edit."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise Failure(f"{path} is not UTF-8 text")
    return text.splitlines()


def read_list(path: Path) -> list[str]:
    """The words of a file in which # starts a comment. A missing file has none."""
    lines = read_lines(path) if path.exists() else []
    return [word for line in lines for word in line.partition("#")[0].split()]


def digest(*parts: bytes | str) -> str:
    total = hashlib.sha256()
    for part in parts:
        total.update(hashlib.sha256(os.fsencode(part)).digest())
    return total.hexdigest()


def replace_file(path: Path, content: bytes) -> None:
    """Write a file so that nobody ever sees half of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    partial.write_bytes(content)
    partial.replace(path)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other scripts out of a folder, which need not exist yet."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_name(f".{folder.name}.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            say(f"Waiting for another run that is using {folder}")
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def _terminate(number: int, _frame: FrameType | None) -> None:
    sys.exit(128 + number)


def run_main(main: Callable[[], int | None], failure_status: int = 1) -> NoReturn:
    """Run a script: errors become one line, and signals unwind so that it cleans up."""
    # What `make test ONLY=...` was told is not for the makes that we start.
    for name in "MAKEFLAGS", "MFLAGS", "MAKELEVEL", "MAKEOVERRIDES":
        os.environ.pop(name, None)
    signal.signal(signal.SIGTERM, _terminate)
    signal.signal(signal.SIGHUP, _terminate)
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except subprocess.CalledProcessError as error:
        message = f"`{shlex.join(map(str, error.cmd))}` failed with status {error.returncode}"
    except (Failure, OSError, UnicodeError) as error:
        message = str(error)
    print(f"{Path(sys.argv[0]).name}: {message}", file=sys.stderr)
    sys.exit(failure_status)
