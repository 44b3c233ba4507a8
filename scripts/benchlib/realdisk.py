# SPDX-License-Identifier: GPL-2.0
"""Runs on a disk of the running kernel, which is only read and is left as it was found."""

import fcntl
import os
import re
import signal
import stat
import subprocess
import time
from array import array
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from lib.common import Failure, say

from .programs import build_programs
from .recipe import OTHERS_CGROUP, PROTECTED_CGROUP, Run, parse_output, script
from .results import Cell
from .spec import Disk

LOCK = Path("/run/cfq-bw-bench.lock")
ENDING_SIGNALS = {signal.SIGINT, signal.SIGTERM, signal.SIGHUP}
CGROUP_EXIT_SECONDS = 60
MAP_FILES = ("map_model", "map_places")
TURN_NS = slice(4, 8)       # in struct cfq_map_model


def find_disk(path: Path) -> Path:
    """The disk's folder in sysfs."""
    info = path.stat()
    if not stat.S_ISBLK(info.st_mode):
        raise Failure(f"{path} is not a block device")
    folder = Path(f"/sys/dev/block/{os.major(info.st_rdev)}:{os.minor(info.st_rdev)}").resolve()
    if (folder / "partition").exists():
        raise Failure(f"{path} is a partition; name the whole disk, /dev/{folder.parent.name}")
    if not (folder / "mq").exists():
        raise Failure(f"{path} takes no I/O scheduler; name a disk that lies under it")
    return folder


def describe(folder: Path) -> Disk:
    return Disk(folder.name, "", 0, (folder / "queue/rotational").read_text().strip() == "1")


def _cgroup_mount() -> Path | None:
    mounts = (line.split() for line in Path("/proc/mounts").read_text().splitlines())
    return next((Path(mount[1]) for mount in mounts if mount[2] == "cgroup2"), None)


def _restore(path: Path, value: str | bytes) -> None:
    try:
        path.write_bytes(value if isinstance(value, bytes) else value.encode())
    except OSError as error:
        what = "its contents" if isinstance(value, bytes) else repr(value.strip())
        say(f"could not put {what} back in {path}: {error.strerror}")


def _latency_map(queue: Path) -> dict[Path, bytes]:
    """What cfq has learned of the disk, in the order in which it takes it back."""
    model, places = (queue / "iosched" / name for name in MAP_FILES)
    if not model.exists() or not any(model.read_bytes()[TURN_NS]):
        return {}
    slots = array("Q", places.read_bytes())
    return {model: model.read_bytes(), places: array("Q", filter(None, slots)).tobytes()}


@contextmanager
def _queue_restored(queue: Path) -> Iterator[None]:
    choice = re.search(r"\[(.*)\]", (queue / "scheduler").read_text())
    saved, learned = {}, _latency_map(queue)
    for path in (*sorted(queue.glob("iosched/*")), queue / "nr_requests", queue / "wbt_lat_usec"):
        with suppress(OSError):
            if path.stat().st_mode & stat.S_IWUSR and path.name not in MAP_FILES:
                saved[path] = path.read_text()
    try:
        yield
    finally:
        # Through "none", so that the scheduler starts from its defaults.
        _restore(queue / "scheduler", "none")
        _restore(queue / "scheduler", choice[1] if choice else "none")
        for path, value in saved.items():
            if path.read_text() != value:
                _restore(path, value)
        for path, contents in learned.items():
            _restore(path, contents)


def _device_line(path: Path, device: str) -> str:
    lines = path.read_text().splitlines() if path.exists() else []
    return next((line for line in lines if line.startswith(device + " ")), "")


@contextmanager
def _cgroups_restored(root: Path, device: str) -> Iterator[None]:
    had_io = "io" in (root / "cgroup.subtree_control").read_text().split()
    unset = {root / "io.cost.qos": "enable=0 ctrl=auto", root / "io.cost.model": "ctrl=auto"}
    saved = {path: _device_line(path, device) for path in unset}
    try:
        yield
    finally:
        for path, line in saved.items():
            if _device_line(path, device) != line:
                # Writing any parameter would turn ctrl=auto into ctrl=user.
                automatic = line.partition("ctrl=auto")
                _restore(path, "".join(automatic[:2]) or f"{device} {unset[path]}")
        for name in PROTECTED_CGROUP, OTHERS_CGROUP:
            _remove_cgroup(root / name)
        if not had_io:
            _restore(root / "cgroup.subtree_control", "-io")


def _remove_cgroup(path: Path) -> None:
    give_up = time.monotonic() + CGROUP_EXIT_SECONDS
    while path.exists():
        try:
            path.rmdir()
        except OSError as error:
            if time.monotonic() > give_up:
                say(f"could not remove {path}: {error.strerror}")
                return
            time.sleep(0.1)


class RealMachine:
    def __init__(self, folder: Path) -> None:
        if os.geteuid():
            raise Failure("--disk needs root, to change the disk's scheduler")
        self._lock = LOCK.open("w")
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Failure("another benchmark is running on a disk of this machine")
        self._folder = folder
        self._programs = build_programs()
        self.kernel = os.uname().release

    def execute(self, runs: list[Run]) -> list[Cell]:
        cells = []
        for run in runs:
            cells.append(self._execute(run))
            if run.stop_when_late and not cells[-1].late(""):
                break
        return cells

    def _execute(self, run: Run) -> Cell:
        if any(group.write for group in run.groups):
            raise Failure("a real disk is never written")
        try:
            with _queue_restored(self._folder / "queue"):
                if not run.uses_cgroups:
                    return self._run_script(run, Path())
                if not (root := _cgroup_mount()):
                    raise Failure("cgroup2 is not mounted")
                with _cgroups_restored(root, (self._folder / "dev").read_text().strip()):
                    return self._run_script(run, root)
        finally:
            signal.pthread_sigmask(signal.SIG_UNBLOCK, ENDING_SIGNALS)

    def _run_script(self, run: Run, cgroups: Path) -> Cell:
        """Returns with the ending signals blocked, so that none cuts the restoring short."""
        environment = {**os.environ, "DISK": self._folder.name, "CGROUPS": str(cgroups),
                       "PATH": f"{self._programs}:{os.environ.get('PATH', os.defpath)}"}
        with subprocess.Popen(["sh"], env=environment, text=True, start_new_session=True,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE) as shell:
            try:
                output, errors = shell.communicate(script(run))
            finally:
                signal.pthread_sigmask(signal.SIG_BLOCK, ENDING_SIGNALS)
                if shell.poll() is None:
                    os.killpg(shell.pid, signal.SIGKILL)
        if shell.returncode:
            raise Failure(errors.strip() or f"the load ended with status {shell.returncode}")
        return parse_output(output)
