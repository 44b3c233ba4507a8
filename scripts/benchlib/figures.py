# SPDX-License-Identifier: GPL-2.0
"""How figures and targets are drawn from cells."""

from collections.abc import Callable
from dataclasses import dataclass

from .results import Cell, Store
from .setups import CFQ, PEERS, SCHEDULERS
from .spec import Case, Disk, Scheduler


class NotMeasured(Exception):
    """A cell that a figure needs is not there."""


@dataclass(frozen=True)
class View:
    """One disk's results, seen from one scheduler."""

    store: Store
    disk: Disk
    scheduler: Scheduler = CFQ

    def __getitem__(self, case: Case) -> Cell:
        cell = self.store.get(self.disk, case, self.scheduler)
        if not cell:
            raise NotMeasured
        return cell

    def under(self, scheduler: Scheduler | str) -> "View":
        if isinstance(scheduler, str):
            scheduler = next(known for known in SCHEDULERS if known.name == scheduler)
        return View(self.store, self.disk, scheduler)

    def peers(self, case: Case) -> list[Cell]:
        """All of them, or NotMeasured: the one that is missing may be the best."""
        return [self.under(peer)[case] for peer in PEERS if case.runs_on(peer)]


@dataclass(frozen=True)
class Figure:
    """A row of a table. `target` says what cfq should reach, and `reached` whether it did."""

    title: str
    case: Case
    compute: Callable[[Cell, View], float | None]
    target: str = ""
    reached: Callable[[float, View], bool] | None = None

    def value(self, view: View) -> float | None:
        try:
            return self.compute(view[self.case], view)
        except NotMeasured:
            return None

    def verdict(self, view: View) -> bool | None:
        value = self.value(view)
        try:
            return self.reached(value, view) if self.reached and value is not None else None
        except NotMeasured:
            return None


@dataclass(frozen=True)
class Workload:
    name: str
    title: str
    figures: tuple[Figure, ...]
    baselines: tuple[Case, ...] = ()
    no_time: bool = False       # runs on the disks that take no time, whatever the profile

    @property
    def cases(self) -> list[Case]:
        return list(dict.fromkeys((*self.baselines, *(figure.case for figure in self.figures))))


Target = tuple[str, Callable[[float, View], bool]]


def at_least(limit: float) -> Target:
    return f"≥ {limit:g}", lambda value, _: value >= limit


def at_most(limit: float) -> Target:
    return f"≤ {limit:g}" if limit else "0", lambda value, _: value <= limit


def near(wanted: float, percent: float) -> Target:
    return (f"{wanted:g} ± {percent:g}%",
            lambda value, _: abs(value - wanted) <= wanted * percent / 100)
