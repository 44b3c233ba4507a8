# SPDX-License-Identifier: GPL-2.0
"""Fill cells: size each case to its disk, run it, and search for the most streams."""

from dataclasses import dataclass, replace
from typing import Protocol

from .recipe import Run, Speeds
from .results import Cell, Store
from .setups import BARE, CFQ, CFQ_EDF
from .spec import KIB, MIB, Case, Disk, Group, MapCase, Protection, Scheduler

# The first reads at random places, for the mean of the zones.
CALIBRATION = (
    Case("disk-rate", (Group("reader", size=32 * MIB, random=True),), 30, 0, only=BARE.name),
    Case("disk-sequential", (Group("reader"),), 1, 0, only=BARE.name),
    Case("disk-random", (Group("reader", random=True),), 6, 0, only=BARE.name),
)
LARGEST_CALL = 12 * MIB
MOST_STREAMS = 2000
RUNGS = 8


class Machine(Protocol):
    kernel: str

    def execute(self, runs: list[Run]) -> list[Cell]:
        """The result of each run, up to the first that would stop when late and was not."""


@dataclass(frozen=True)
class Variation:
    """How a trial departs from the cases as they are defined."""

    seed: int = 1
    duration: float = 0
    streams: int = 0
    settings: tuple[tuple[str, int | str], ...] = ()


def speeds_of(store: Store, disk: Disk) -> Speeds | None:
    rate, sequential, random = (store.get(disk, case, BARE) for case in CALIBRATION)
    if not (rate and sequential and random):
        return None
    return Speeds(round(rate.mib("") * MIB), round(sequential.iops("")), round(random.iops("")))


def needs_speeds(scheduler: Scheduler, cases: list[Case]) -> bool:
    return scheduler.protection is Protection.IO_COST or any(
        case.search or any(group.disk_share for group in case.groups) for case in cases)


def _sized(group: Group, speeds: Speeds | None) -> Group:
    if not group.disk_share:
        return group
    assert speeds
    rate = max(1, round(speeds.bytes_per_second * group.disk_share / (64 * KIB))) * 64 * KIB
    return replace(group, rate=rate, reserve=rate, size=min(rate, LARGEST_CALL))


def with_streams(groups: tuple[Group, ...], streams: int) -> tuple[Group, ...]:
    """The first group is filled first, and the second takes the rest."""
    first, second, *others = groups
    count = min(first.count, streams)
    return (replace(first, count=count), replace(second, count=streams - count), *others)


def _for_map(run: Run, case: MapCase) -> Run:
    run = replace(run, disk=replace(run.disk, queue=case.queue or run.disk.queue),
                  quirks=case.quirks)
    if run.scheduler.name in (CFQ.name, CFQ_EDF.name):
        return replace(run, warmup=case.learning, progress=case.progress)
    return run


def _ladder(top: int, floor: int) -> list[int]:
    """Counts to try in one guest, from `top` down, 2% apart and all above `floor`."""
    return list(range(top, floor, -max(1, top // 50)))[:RUNGS]


@dataclass
class Bench:
    machine: Machine
    store: Store
    variation: Variation

    def calibrate(self, disk: Disk) -> None:
        if not speeds_of(self.store, disk):
            self.measure(disk, BARE, list(CALIBRATION))

    def measure(self, disk: Disk, scheduler: Scheduler, cases: list[Case]) -> list[Cell]:
        """A search comes alone; other cases share a guest."""
        if cases[0].search:
            cells = [self._search(disk, scheduler, cases[0])]
        else:
            cells = self.machine.execute([self._run(disk, scheduler, case) for case in cases])
        for case, cell in zip(cases, cells):
            cell.kernel = self.machine.kernel
            self.store.put(disk, case, scheduler, cell)
        return cells

    def _run(self, disk: Disk, scheduler: Scheduler, case: Case) -> Run:
        variation = Variation() if scheduler is BARE else self.variation
        if scheduler is CFQ:
            scheduler = replace(scheduler, settings=case.cfq_settings + variation.settings)
        duration = case.duration
        if not case.fixed_duration:
            duration = variation.duration or duration * disk.time_scale
        speeds = speeds_of(self.store, disk)
        run = Run(disk, scheduler, tuple(_sized(group, speeds) for group in case.groups),
                  case.warmup, duration, variation.seed, case.alone, speeds=speeds)
        return _for_map(run, case) if isinstance(case, MapCase) else run

    def _first_guess(self, run: Run, case: Case, scheduler: Scheduler) -> int:
        if earlier := self.store.get(run.disk, case, scheduler):
            return earlier.streams + 1
        assert run.speeds
        # One visit a second: each stream costs a seek and its bytes.
        first, second = (1 / run.speeds.random_iops + group.rate / run.speeds.bytes_per_second
                         for group in run.groups[:2])
        count = run.groups[0].count
        limit = count + (1 - count * first) / second
        share = 0.75 if scheduler.protection is Protection.NONE else 1.05
        return min(max(1, round(limit * share)), MOST_STREAMS)

    def _search(self, disk: Disk, scheduler: Scheduler, case: Case) -> Cell:
        """From above: a run that fails is cheap, since it ends at its first late call."""
        run = self._run(disk, scheduler, case)
        if streams := self.variation.streams:
            cell, = self.machine.execute([replace(run, groups=with_streams(run.groups, streams))])
            late = cell.late("")
            return replace(cell, streams=0 if late else streams, tried=[[streams, late]])

        best, tried = Cell([]), []
        top = self._first_guess(run, case, scheduler)
        while counts := _ladder(top, best.streams):
            cells = self.machine.execute([
                replace(run, groups=with_streams(run.groups, count), stop_when_late=True)
                for count in counts])
            tried += [[count, cell.late("")] for count, cell in zip(counts, cells)]
            if cells[-1].late(""):
                top = counts[-1] - 1
                continue
            best = replace(cells[-1], streams=counts[len(cells) - 1])
            if any(late for _, late in tried):
                break
            top = min(top + max(RUNGS // 2, top // 10), MOST_STREAMS)
        return replace(best, tried=tried)
