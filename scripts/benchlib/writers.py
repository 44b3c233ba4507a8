# SPDX-License-Identifier: GPL-2.0
"""Reserved writers on a file system, with their figures and targets."""

from dataclasses import replace

from .figures import Figure, View, Workload, at_most, near
from .results import Cell
from .spec import KIB, MIB, Case, FileGroup, IoClass
from .workloads import GREEDY

BULK = FileGroup("other-writer", size=MIB, direct=False, write=True)


def _recorders() -> Workload:
    recorder = FileGroup("recorder", 4, size=256 * KIB, rate=2 * MIB, direct=False, write=True,
                         reserve=2 * MIB, deadline=0.5, late_after=1, fsync=8)
    case = Case("recorders", (recorder, BULK, replace(GREEDY, name="other-reader")), 25, 5)
    return Workload(case.name, "Four recorders of 2 MiB/s beside a copy larger than memory", (
        Figure("Recorders, MiB/s", case, lambda cell, _: cell.mib("recorder"), *near(8, 2)),
        Figure("A second behind, % of writes", case,
               lambda cell, _: cell.late_percent("recorder"), *at_most(0)),
        Figure("Furthest behind, ms", case, lambda cell, _: cell.worst_ms("recorder")),
        Figure("The copy's reading, MiB/s", case, lambda cell, _: cell.mib("other-reader")),
        Figure("The copy's writing, MiB/s", case, lambda cell, _: cell.mib("other-writer"))))


def _fsync() -> Workload:
    loop = FileGroup("loop", direct=False, write=True, reserve=4 * MIB, deadline=0.5, fsync=1)
    beside = Case("fsync-beside", (loop, replace(BULK, ioclass=IoClass.IDLE)), warmup=3)
    alone = Case("fsync-alone", (loop,), 5, 1)

    def tail(cell: Cell, _view: View | None = None) -> float:
        return cell.percentile_ms("loop", 99)

    return Workload("fsync", "A loop of 4 KiB write and fsync", (
        Figure("Beside an idle-class writer: 99th percentile, ms", beside, tail, "< any peer",
               lambda value, view: all(value < tail(peer) for peer in view.peers(beside))),
        Figure("Beside an idle-class writer: its MiB/s", beside,
               lambda cell, _: cell.mib("other")),
        Figure("Alone: mean, ms", alone, lambda cell, _: cell.mean_ms("loop"),
               "≤ 1.05 × mq-deadline",
               lambda value, view: value <= 1.05 * view.under("mq-deadline")[alone].mean_ms(""))))


WRITERS = (_recorders(), _fsync())
