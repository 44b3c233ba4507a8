# SPDX-License-Identifier: GPL-2.0
"""What was measured, and the folder in which it is kept: one file a cell."""

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path

from lib.common import Failure, digest, replace_file

from .spec import MIB, Case, Disk, Scheduler


@dataclass
class Process:
    """One line of run-load's output."""

    group: str
    measured_ns: int
    asked: int
    rate: int
    calls: int
    unfinished: int
    late: int
    mean_ns: int
    worst_ns: int
    histogram: list[list[int]]      # pairs of a bucket's end and its count


@dataclass
class Cell:
    processes: list[Process]
    counters: list[str] = field(default_factory=list)   # cfq's own
    streams: int = 0                                    # what a search found
    tried: list[list[int]] = field(default_factory=list)    # pairs of streams and late calls
    definition: str = ""
    kernel: str = ""

    def of(self, prefix: str) -> list[Process]:
        """Every figure below is over the groups whose names start with `prefix`."""
        return [process for process in self.processes if process.group.startswith(prefix)]

    def mib(self, prefix: str) -> float:
        return sum(process.rate for process in self.of(prefix)) / MIB

    def iops(self, prefix: str) -> float:
        return sum(p.calls * 1e9 / p.measured_ns for p in self.of(prefix) if p.measured_ns)

    def late(self, prefix: str) -> int:
        return sum(process.late for process in self.of(prefix))

    def late_percent(self, prefix: str) -> float:
        return 100 * self.late(prefix) / max(1, self._calls(prefix))

    def worst_ms(self, prefix: str) -> float:
        return max(process.worst_ns for process in self.of(prefix)) / 1e6

    def mean_ms(self, prefix: str) -> float:
        total = sum(p.mean_ns * (p.calls + p.unfinished) for p in self.of(prefix))
        return total / max(1, self._calls(prefix)) / 1e6

    def percent_within(self, prefix: str, ms: float) -> float:
        buckets = [bucket for process in self.of(prefix) for bucket in process.histogram]
        within = sum(count for end, count in buckets if end <= ms * 1e6)
        return 100 * within / max(1, sum(count for _, count in buckets))

    def percentile_ms(self, prefix: str, percent: float) -> float:
        """Rounded up. If no call finished, the age of the oldest."""
        ends = sorted(end for process in self.of(prefix) for end, count in process.histogram
                      for _ in range(count))
        if not ends:
            return self.worst_ms(prefix)
        return ends[math.ceil(len(ends) * percent / 100) - 1] / 1e6

    def evenness(self, prefix: str) -> float:
        """The least served process as a percentage of the best, each against what it asked."""
        shares = [process.rate / (process.asked or 1) for process in self.of(prefix)]
        return 100 * min(shares) / max(shares) if max(shares) else 0

    def progress(self) -> list[dict[str, str]]:
        """The NAME=VALUE pairs of each report that was made while the load ran."""
        return [dict(word.split("=", 1) for word in line.split()[1:])
                for line in self.counters if line.startswith("progress ")]

    def iops_over_time(self, span: int = 1) -> list[tuple[float, float]]:
        """Seconds since the start, and the IOPS over the last `span` reports."""
        points = [(float(report["uptime"]), int(report["reads"])) for report in self.progress()]
        return [(end - points[0][0], (reads - before) / (end - start))
                for (start, before), (end, reads) in zip(points, points[span:])]

    def _calls(self, prefix: str) -> int:
        return sum(process.calls + process.unfinished for process in self.of(prefix))


def _definition(case: Case, scheduler: Scheduler) -> str:
    return digest(repr(case), repr(scheduler))[:16]


class Store:
    """A trial's cells stand in front of the stored ones, and never replace them."""

    def __init__(self, folder: Path, trial: bool = False) -> None:
        self.folder = folder
        self._trial = trial
        self._cells: dict[Path, Cell | None] = {}

    def _path(self, disk: Disk, case: Case, scheduler: Scheduler) -> Path:
        return self.folder / disk.name / case.name / f"{scheduler.name}.json"

    def get(self, disk: Disk, case: Case, scheduler: Scheduler) -> Cell | None:
        """A cell measured under another definition of the case or scheduler is ignored."""
        path = self._path(disk, case, scheduler)
        if path not in self._cells:
            self._cells[path] = _read(path)
        cell = self._cells[path]
        return cell if cell and cell.definition == _definition(case, scheduler) else None

    def put(self, disk: Disk, case: Case, scheduler: Scheduler, cell: Cell) -> None:
        path = self._path(disk, case, scheduler)
        cell.definition = _definition(case, scheduler)
        self._cells[path] = cell
        if self._trial and scheduler.name != "none":
            path = self.folder / "trial" / path.relative_to(self.folder)
        replace_file(path, json.dumps(asdict(cell)).encode() + b"\n")


def _read(path: Path) -> Cell | None:
    try:
        fields = json.loads(path.read_text())
        fields["processes"] = [Process(**process) for process in fields["processes"]]
        return Cell(**fields)
    except FileNotFoundError:
        return None
    except (ValueError, TypeError, KeyError) as error:
        raise Failure(f"{path} is not a result ({error}); delete it to measure it again")
