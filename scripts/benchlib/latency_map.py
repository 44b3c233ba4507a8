# SPDX-License-Identifier: GPL-2.0
"""The loads of Tarasov's latency-map paper, with their figures and targets."""

from dataclasses import replace

from .figures import Figure, Target, View, Workload, at_most
from .results import Cell
from .setups import CFQ, CFQ_EDF, CFQ_NO_MAP, UNSORTED
from .spec import MIB, MapCase, PlacesGroup

READER = PlacesGroup("reader", random=True)
PEER = "mq-deadline"
OWN_QUEUE = 64
GAIN_PERCENT = 90
# Samples of the learning curve that are averaged before it is judged.
SMOOTHING = 3
QUIRKS = (("seed", 1), ("track_skew_us", 370), ("cylinder_skew_us", 910), ("uneven_zones", 60),
          ("remap_ppm", 2000), ("spindle_ppm", -3000), ("drift_ppm", 200),
          ("drift_period_s", 300), ("noise_us", 50), ("retry_ppm", 2000))


def _readers(count: int) -> MapCase:
    return MapCase(f"map-{count}", (replace(READER, count=count),), duration=30,
                   schedulers=(CFQ.name, CFQ_NO_MAP.name, UNSORTED.name, PEER))


LEARNING = replace(_readers(16), learning=900, progress=10)


def _iops(cell: Cell, _view: View) -> float:
    return cell.iops("")


def _times(factor: float, rival: str, case: MapCase) -> Target:
    return (f"≥ {factor:g} × {rival}",
            lambda iops, view: iops >= factor * view.under(rival)[case].iops(""))


def _own_queue(case: MapCase) -> MapCase:
    return MapCase(f"{case.name}-own-queue", case.groups, case.duration,
                   schedulers=(UNSORTED.name,), queue=OWN_QUEUE)


def _throughput(title: str, case: MapCase, factor: float) -> tuple[Figure, ...]:
    return (Figure(f"{title}: IOPS", case, _iops, *_times(factor, PEER, case)),
            Figure(f"{title}: worst, ms", case, lambda cell, _: cell.worst_ms("")))


def _with_own_queue(title: str, case: MapCase, factor: float) -> tuple[Figure, ...]:
    return (*_throughput(title, case, factor),
            Figure(f"{title}, drive queue of {OWN_QUEUE}: IOPS", _own_queue(case), _iops))


def _seconds_to_learn(cell: Cell, view: View) -> float | None:
    """The gain is what the map adds, in the end, to cfq without it."""
    if view.scheduler is not CFQ:
        return None
    base = view.under(CFQ_NO_MAP)[LEARNING].iops("")
    gain = cell.iops("") - base
    reached = (seconds for seconds, iops in cell.iops_over_time(SMOOTHING)
               if gain > 0 and iops >= base + gain * GAIN_PERCENT / 100)
    return round(next(reached, LEARNING.learning + LEARNING.duration))


def _deadlines() -> Workload:
    # Each reader's own reservation has a rate that covers its seeks.
    groups = tuple(replace(READER, name=f"reader{ms}", count=8, reserve=8 * MIB,
                           deadline=ms / 1000, late_after=ms / 1000) for ms in (100, 200))
    case = MapCase("map-table2", groups, duration=30,
                   schedulers=(CFQ.name, CFQ_EDF.name, UNSORTED.name, PEER, "mq-deadline-rt"))
    own, title = _own_queue(case), f"Drive queue of {OWN_QUEUE}"
    return Workload("map-deadlines", "8 readers with 100 ms, 8 with 200 ms (Tarasov's table II)", (
        Figure("IOPS", case, _iops, *_times(1.32, CFQ_EDF.name, case)),
        Figure("Late, %", case, lambda cell, _: cell.late_percent(""), *at_most(0)),
        Figure("Worst of 100 ms, ms", case, lambda cell, _: cell.worst_ms("reader100")),
        Figure("Worst of 200 ms, ms", case, lambda cell, _: cell.worst_ms("reader200")),
        Figure(f"{title}: IOPS", own, _iops),
        Figure(f"{title}: late, %", own, lambda cell, _: cell.late_percent("")),
        Figure(f"{title}: worst, ms", own, lambda cell, _: cell.worst_ms(""))))


LATENCY_MAP = (
    Workload("map", "Random 4 KiB reads of 10,000 places", (
        *_with_own_queue("16 readers", LEARNING, 1.25),
        Figure(f"16 readers: seconds to {GAIN_PERCENT}% of the gain", LEARNING, _seconds_to_learn,
               *at_most(600)),
        *_with_own_queue("64 readers", _readers(64), 1.4),
        *_throughput("16 readers, every quirk",
                     replace(_readers(16), name="map-16-quirks", quirks=QUIRKS), 1.25))),
    _deadlines(),
)
