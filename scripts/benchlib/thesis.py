# SPDX-License-Identifier: GPL-2.0
"""Tables 3.2 and 3.4 to 3.9 of Lunde's thesis, with its rates and deadlines.

There a deadline was for starting a read, so tables 3.2 and 3.9 count a read as
late past the time within which the thesis finished them all.
"""

from dataclasses import replace

from .figures import Figure, Workload, at_least, at_most, near
from .spec import MIB, Case, Group
from .workloads import stream

GREEDY = Group("greedy", 2, size=2 * MIB)
VIDEO = Group("video", size=2 * MIB, rate=8 * MIB)
OVERSIZED = replace(VIDEO, reserve=32 * MIB, deadline=0.2, late_after=0.2)


def _worst(case: Case, group: str, title: str, limit_ms: float) -> Figure:
    return Figure(f"{title}: worst, ms", case, lambda cell, _: cell.worst_ms(group),
                  *at_most(limit_ms))


def _greedy_rate(case: Case) -> Figure:
    return Figure("Greedy: MiB/s", case, lambda cell, _: cell.mib("greedy"))


def _greedy_evenness(case: Case) -> Figure:
    return Figure("Greedy: slower, % of faster", case, lambda cell, _: cell.evenness("greedy"))


def _long_slices() -> Workload:
    case = Case("thesis-3.2", (replace(stream("video", 3, 0.05, 2), late_after=0.1), GREEDY),
                cfq_settings=(("iosched/slice_sync", 1000),))
    return Workload(case.name, "Thesis table 3.2: two streams against slices of a second", (
        _worst(case, "video", "Video", 100), _greedy_rate(case), _greedy_evenness(case)))


def _oversized_beside_best_effort() -> Workload:
    case = Case("thesis-3.5", (OVERSIZED, GREEDY))
    baseline = Case("thesis-3.4", (VIDEO, GREEDY))
    return Workload(case.name, "Thesis table 3.5: 32 MiB/s reserved, 8 used, two greedy readers", (
        _worst(case, "video", "Video", 200),
        Figure("All, none reserved (table 3.4): MiB/s", baseline, lambda cell, _: cell.mib("")),
        Figure("All: MiB/s", case, lambda cell, _: cell.mib(""), "≥ 95% of none reserved",
               lambda value, view: value >= 0.95 * view[baseline].mib("")),
        _greedy_evenness(case)))


def _oversized_beside_reservations() -> Workload:
    case = Case("thesis-3.6", (OVERSIZED, replace(GREEDY, reserve=4 * MIB, deadline=0.5)))
    target, reached = at_least(90)
    return Workload(case.name, "Thesis table 3.6: the same, the greedy readers reserving 4 MiB/s", (
        _worst(case, "video", "Video", 200), _greedy_rate(case),
        replace(_greedy_evenness(case), target=target, reached=reached)))


def _greedy_beside_paced() -> Workload:
    case = Case("thesis-3.7", (replace(GREEDY, count=1, reserve=32 * MIB, deadline=0.2),
                               replace(VIDEO, count=2)))
    return Workload(case.name, "Thesis table 3.7: a greedy 32 MiB/s reservation, two videos", (
        Figure("Greedy: MiB/s", case, lambda cell, _: cell.mib("greedy"), *at_least(32)),
        Figure("Best-effort videos: MiB/s", case, lambda cell, _: cell.mib("video"), *near(16, 2)),
        Figure("Best-effort videos: worst, ms", case, lambda cell, _: cell.worst_ms("video"))))


def _mixed_deadlines(table: str, deadline_ms: int, limit_ms: int) -> Workload:
    urgent = (replace(stream(f"urgent{mib}", mib, deadline_ms / 1000), late_after=limit_ms / 1000)
              for mib in (3, 1))
    case = Case(f"thesis-{table}",
                (*urgent, stream("video1", 1, 0.8, 4), stream("video3", 3, 0.8, 4), GREEDY))
    title = f"Thesis table {table}: two streams at {deadline_ms} ms, eight at 800 ms, two greedy"
    return Workload(case.name, title, (
        _worst(case, "urgent", "The two", limit_ms),
        Figure(f"The two: within {deadline_ms} ms, %", case,
               lambda cell, _: cell.percent_within("urgent", deadline_ms)),
        _worst(case, "video", "The eight", 800),
        _greedy_rate(case)))


THESIS = (
    _long_slices(),
    _oversized_beside_best_effort(),
    _oversized_beside_reservations(),
    _greedy_beside_paced(),
    _mixed_deadlines("3.8", 200, 200),
    _mixed_deadlines("3.9", 50, 125),
)
