# SPDX-License-Identifier: GPL-2.0
"""The workloads that test cfq's promises, with their figures and targets."""

from dataclasses import replace

from .figures import Figure, NotMeasured, View, Workload, at_least, at_most, near
from .measure import speeds_of
from .results import Cell
from .setups import BARE, CFQ
from .spec import KIB, MIB, Case, Group, IoClass

GIB = 1 << 30
GREEDY = Group("other", size=128 * KIB, direct=False)
WRITER = replace(GREEDY, write=True)


def stream(name: str, mib: int, deadline: float, count: int = 1, direct: bool = True) -> Group:
    """One read a second, with just that rate reserved."""
    return Group(name, count, size=mib * MIB, rate=mib * MIB, direct=direct, reserve=mib * MIB,
                 deadline=deadline, late_after=deadline)


def _capacity(mode: str, desktop_target: int) -> Figure:
    direct = mode == "direct"
    case = Case(f"capacity-{mode}", search=True, duration=30, groups=(
        stream("stream3", 3, 1, 10, direct),
        stream("stream1", 1, 1, 0, direct),
        Group("other-random", 3, rate=20 * 4 * KIB, random=True),
        Group("other-stream", 5, size=64 * KIB, rate=4 * MIB, direct=direct)))

    def reached(value: float, view: View) -> bool:
        if view.disk.profile == "desktop":
            return value >= desktop_target
        return value >= max(peer.streams for peer in view.peers(case))

    return Figure(f"Streams, {mode}", case, lambda cell, _: cell.streams,
                  f"≥ {desktop_target} (desktop) or any peer", reached)


def _deadline(name: str, title: str, others: Group) -> tuple[Figure, ...]:
    case = Case(f"deadline-{name}", (stream("stream", 3, 0.1, 2), others))

    def leaves_enough(value: float, view: View) -> bool:
        return all(value >= peer.mib("other") for peer in view.peers(case) if not peer.late(""))

    return (
        Figure(f"{title}: late, %", case, lambda cell, _: cell.late_percent("stream"),
               *at_most(0)),
        Figure(f"{title}: worst, ms", case, lambda cell, _: cell.worst_ms("stream")),
        Figure(f"{title}: their MiB/s", case, lambda cell, _: cell.mib("other"),
               "≥ any peer on time", leaves_enough))


def _greedy() -> Workload:
    case = Case("greedy", (replace(GREEDY, name="reserved", reserve=3 * MIB), GREEDY), warmup=5)
    alone = replace(case, name="greedy-alone", alone="other", only=BARE.name, duration=5, warmup=1)
    return Workload("greedy", "A 3 MiB/s reservation turns greedy beside a greedy reader", (
        Figure("Reserved, MiB/s", case, lambda cell, _: cell.mib("reserved"), *near(3, 5)),
        Figure("The other, % of alone", case,
               lambda cell, view: 100 * cell.mib("other") / view.under(BARE)[alone].mib("other"),
               *at_least(85))), baselines=(alone,))


def _spare() -> Workload:
    case = Case("spare", (replace(GREEDY, name="reserved", count=2, reserve=4 * MIB),))
    return Workload("spare", "Two greedy reservations of 4 MiB/s", (
        Figure("Slower, % of faster", case, lambda cell, _: cell.evenness(""), *at_least(90)),
        Figure("Together, MiB/s", case, lambda cell, _: cell.mib(""))))


def _seeky(name: str, title: str, depth: int) -> tuple[Figure, ...]:
    case = Case(f"seeky-{name}", (
        stream("stream3", 3, 1, 10), stream("stream1", 1, 1, 10),
        Group("seeky", rate=3 * MIB, random=True, depth=depth, reserve=3 * MIB, deadline=1)))
    return (Figure(f"{title}: streams late, %", case,
                   lambda cell, _: cell.late_percent("stream"), *at_most(0)),
            Figure(f"{title}: its IOPS", case, lambda cell, _: cell.iops("seeky")))


RANDOM_64K = Group("reader", size=64 * KIB, random=True)
RANDOM_64K_ALONE = Case("containment-alone", (RANDOM_64K,), only=BARE.name)


def _containment(name: str, title: str, others: Group) -> tuple[Figure, ...]:
    others = replace(others, size=64 * KIB)
    # 1 GiB/s is more than it can read, so that it always stays within its rate.
    cases = {
        "protected": Case(f"containment-{name}-bw",
                          (replace(RANDOM_64K, reserve=GIB, deadline=0.025), others)),
        "RT": Case(f"containment-{name}-rt", (replace(RANDOM_64K, ioclass=IoClass.RT), others),
                   only=CFQ.name),
        "BE 0 against 7": Case(f"containment-{name}-be",
                               (replace(RANDOM_64K, ioclass=IoClass.BE),
                                replace(others, ioclass=IoClass.BE, level=7))),
    }

    def slowdown(cell: Cell, view: View) -> float:
        return cell.mean_ms("reader") / view.under(BARE)[RANDOM_64K_ALONE].mean_ms("reader")

    figures = []
    for how, case in cases.items():
        figures.append(Figure(f"{title}, {how}: times alone", case, slowdown, *at_most(1.15)))
        # A buffered write waits for the dirty limit, not for a request of its own.
        if others.direct or not others.write:
            figures.append(Figure(f"{title}, {how}: longest wait, s", case,
                                  lambda cell, _: cell.worst_ms("") / 1000, *at_most(5)))
    return tuple(figures)


def _best_effort() -> Workload:
    mixed = Case("best-effort-mixed", (replace(GREEDY, name="sequential", count=4),
                                       Group("random", 2, random=True)))
    seeky = Case("best-effort-random", (Group("random", 16, random=True),))

    def unbeaten(iops: float, view: View) -> bool:
        rate = view[mixed].mib("sequential")
        return not any(peer.mib("sequential") > rate and peer.iops("random") > iops
                       for peer in view.peers(mixed))

    return Workload("best-effort", "Best effort only", (
        Figure("4 sequential, 2 random: MiB/s", mixed, lambda cell, _: cell.mib("sequential")),
        Figure("4 sequential, 2 random: IOPS", mixed, lambda cell, _: cell.iops("random"),
               "no peer ahead on both", unbeaten),
        Figure("16 random: IOPS", seeky, lambda cell, _: cell.iops(""), "≥ 95% of mq-deadline",
               lambda iops, view: iops >= 0.95 * view.under("mq-deadline")[seeky].iops(""))))


def _overload() -> Workload:
    case = Case("overload", duration=60, warmup=5, groups=tuple(
        Group(f"stream{weight}", 10, disk_share=1.5 * weight / 40, deadline=1, late_after=1)
        for weight in (3, 1)))

    def of_disk(cell: Cell, view: View) -> float:
        if not (speeds := speeds_of(view.store, view.disk)):
            raise NotMeasured
        return 100 * cell.mib("") * MIB / speeds.bytes_per_second

    return Workload("overload", "Twenty streams reserve 150% of the disk", (
        Figure("Smallest fraction, % of largest", case, lambda cell, _: cell.evenness(""),
               *at_least(90)),
        Figure("Together, % of sequential rate", case, of_disk, *at_least(67))))


def _instructions() -> Workload:
    reader = Group("reader", random=True)
    reserved = replace(reader, reserve=GIB)
    plain = Case("instructions-plain", (reader,), 0.1, 0.02, fixed_duration=True)
    one = replace(plain, name="instructions-reserved", groups=(reserved,))
    # The reader starts once each of the others has used the disk.
    many = replace(plain, name="instructions-1000", only=CFQ.name, warmup=1.12, groups=(
        replace(reserved, delay=1.1),
        Group("holder", 999, rate=4 * KIB, random=True, reserve=MIB)))

    def each(cell: Cell, _view: View) -> float:
        return 1e9 / max(1, cell.iops("reader"))

    def close(value: float, view: View) -> bool:
        return value <= 1.1 * each(view.under("mq-deadline")[plain], view)

    return Workload("instructions", "Instructions for one 4 KiB direct read", (
        Figure("Plain", plain, each, "≤ 1.1 × mq-deadline", close),
        Figure("Protected", one, each, "≤ 1.1 × plain mq-deadline", close),
        Figure("Among 1,000 reservations", many, each, "≤ 2 × with one",
               lambda value, view: value <= 2 * each(view[one], view))), no_time=True)


PROMISES = (
    Workload("capacity", "Most streams with no late read (thesis table 3.1)",
             (_capacity("buffered", 34), _capacity("direct", 33))),
    Workload("deadline", "Two 3 MiB/s streams with a 100 ms deadline", (
        *_deadline("2-readers", "2 readers", replace(GREEDY, count=2)),
        *_deadline("32-readers", "32 readers", replace(GREEDY, count=32)),
        *_deadline("writers", "4 writers", replace(WRITER, count=4)))),
    _greedy(),
    _spare(),
    Workload("seeky", "A reservation of 4 KiB random reads beside 20 streams",
             (*_seeky("sync", "One at a time", 0), *_seeky("aio", "32 at a time", 32))),
    Workload("containment", "A 64 KiB random reader beside sequential I/O", (
        *_containment("1-reader", "1 reader", GREEDY),
        *_containment("8-readers", "8 readers", replace(GREEDY, count=8)),
        *_containment("writer", "Buffered writer", WRITER),
        *_containment("direct-writer", "Direct writer", replace(WRITER, direct=True))),
        baselines=(RANDOM_64K_ALONE,)),
    _best_effort(),
    _overload(),
    _instructions(),
)
