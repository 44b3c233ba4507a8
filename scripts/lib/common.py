# SPDX-License-Identifier: GPL-2.0
"""Places, messages and error handling that every script shares."""

import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import NoReturn

TOP = Path(__file__).resolve().parents[2]
WORK = Path(os.environ.get("CFQ_BW_WORK")
            or Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache") / "cfq-bw"
            ).expanduser().resolve()
JOBS = len(os.sched_getaffinity(0))


class Failure(Exception):
    """An error whose message tells the user all there is to know."""


def say(message: str) -> None:
    print(f"==> {message}", file=sys.stderr, flush=True)


def read_list(path: Path) -> list[str]:
    """The words of a file in which # starts a comment."""
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    return [word for line in lines for word in line.partition("#")[0].split()]


def _terminate(number: int, _frame: FrameType | None) -> None:
    sys.exit(128 + number)


def run_main(main: Callable[[], int | None], failure_status: int = 1) -> NoReturn:
    """Run a script: errors become one line, and signals unwind so that it cleans up."""
    signal.signal(signal.SIGTERM, _terminate)
    signal.signal(signal.SIGHUP, _terminate)
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(128 + signal.SIGINT)
    except subprocess.CalledProcessError as error:
        message = f"`{shlex.join(map(str, error.cmd))}` failed with status {error.returncode}"
    except (Failure, OSError) as error:
        message = str(error)
    print(f"{Path(sys.argv[0]).name}: {message}", file=sys.stderr)
    sys.exit(failure_status)
