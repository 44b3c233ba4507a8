# SPDX-License-Identifier: GPL-2.0
"""Playout buffers: the ABISS paper's figure 18 and table 1, and the thesis's streams."""

from dataclasses import replace

from .figures import Figure, Workload, at_most, near
from .setups import CFQ
from .spec import KIB, MIB, Case, Group, PlayoutGroup
from .workloads import GREEDY

PAGE = 4 * KIB
BATCH_PAGES = (10, 20, 40, 80, 160)
STREAMS = 44
BUFFER_SECONDS = 4
# All fills are best effort, and come at once.
FILL_SECONDS = 16


def _players(count: int, pages: int) -> PlayoutGroup:
    """They start once their buffers have had time to fill."""
    return PlayoutGroup("player", count, size=64 * KIB, rate=MIB, direct=False, delay=1,
                        reserve=MIB, deadline=0.2, batch=pages * PAGE,
                        buffer=(1064 if pages > 80 else 564) * KIB)


def _delay() -> Workload:
    case = Case("playout-delay", (_players(4, 20), GREEDY), warmup=1)
    return Workload(case.name, "Four 1 MiB/s players in 64 KiB reads, beside a greedy reader", (
        Figure("Longest read, ms", case, lambda cell, _: cell.worst_ms("player"), *at_most(1)),
        Figure("Reads within 1 ms, %", case, lambda cell, _: cell.percent_within("player", 1)),
        Figure("Players, MiB/s", case, lambda cell, _: cell.mib("player"), *near(4, 2)),
        Figure("Greedy, MiB/s", case, lambda cell, _: cell.mib("other"))))


def _batch_row(count: int, pages: int) -> Figure:
    """With no pages, the players have their reservations but no buffers."""
    players = _players(count, pages)
    case = Case(f"playout-batch-{count}x{pages}", duration=8, warmup=1, only=CFQ.name,
                groups=(players if pages else replace(players, buffer=0), GREEDY))
    title = f"{count} playing, " + (f"batches of {pages} pages" if pages else "no buffer")
    if not pages:
        return Figure(title, case, lambda cell, _: cell.mib("other"))
    return Figure(title, case, lambda cell, _: cell.mib("other"), "with no read over 1 ms",
                  lambda _, view: view[case].worst_ms("player") <= 1)


def _batches() -> Workload:
    return Workload("playout-batch", "The greedy reader's MiB/s, by the players' batch size", tuple(
        _batch_row(count, pages) for count in (1, 4) for pages in (0, *BATCH_PAGES)))


def _stream(mib: int, count: int, deadline: float) -> PlayoutGroup:
    """The thesis's, with the burst that `ionice --buffer` would give it."""
    rate = mib * MIB
    return PlayoutGroup(f"stream{mib}", count, size=rate, rate=rate, direct=False,
                        delay=FILL_SECONDS, reserve=rate, deadline=deadline, late_after=1,
                        burst=(BUFFER_SECONDS + 2) * rate, buffer=BUFFER_SECONDS * rate)


def _streams_case(name: str, deadline: float) -> Case:
    # Long enough that buffers which drain by 4% of the rate would run dry.
    return Case(name, duration=120, warmup=FILL_SECONDS, only=CFQ.name, groups=(
        _stream(3, 10, deadline), _stream(1, STREAMS - 10, deadline),
        Group("other-random", 3, rate=20 * 4 * KIB, random=True),
        Group("other-stream", 5, size=64 * KIB, rate=4 * MIB, direct=False)))


def _streams() -> Workload:
    """A refill has the half of the buffer that is left, and the 1 s that a read may take."""
    case = _streams_case("playout-streams", BUFFER_SECONDS / 2 + 1)
    default = _streams_case("playout-streams-default", BUFFER_SECONDS / 2)
    title = f"{STREAMS} of the streams of `capacity`, with {BUFFER_SECONDS} s buffers"
    return Workload(case.name, title, (
        Figure("Late reads", case, lambda cell, _: cell.late("stream"), *at_most(0)),
        Figure("Longest read, ms", case, lambda cell, _: cell.worst_ms("stream")),
        Figure("Streams, MiB/s", case, lambda cell, _: cell.mib("stream")),
        Figure("Best effort, MiB/s", case, lambda cell, _: cell.mib("other")),
        Figure("Late reads if refills have 2 s, not 3", default,
               lambda cell, _: cell.late("stream"))))


PLAYOUT = (_delay(), _batches(), _streams())
