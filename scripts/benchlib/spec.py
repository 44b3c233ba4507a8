# SPDX-License-Identifier: GPL-2.0
"""The terms in which disks, schedulers and loads are described. Times are in seconds."""

from dataclasses import dataclass
from enum import Enum, IntEnum

KIB = 1 << 10
MIB = 1 << 20


class IoClass(IntEnum):
    NONE = 0
    RT = 1
    BE = 2
    IDLE = 3
    BW = 4


class Protection(Enum):
    """What a scheduler offers to a process that has to be served well."""

    NONE = "none"
    RESERVATION = "reservation"
    RT = "rt"
    IO_LATENCY = "io.latency"
    IO_COST = "io.cost"


@dataclass(frozen=True)
class Disk:
    name: str                   # of its folder of results
    profile: str                # a simulated one, or "" for a real disk
    queue: int
    rotational: bool
    time_scale: float = 1       # a fast disk costs more to simulate, and settles sooner


@dataclass(frozen=True)
class Scheduler:
    name: str
    elevator: str
    protection: Protection = Protection.NONE
    settings: tuple[tuple[str, int | str], ...] = ()    # files below the disk's queue/


@dataclass(frozen=True)
class Variant(Scheduler):
    """A scheduler that runs only the cases that name it."""


@dataclass(frozen=True)
class Group:
    """Processes that do the same thing, each in its own part of the disk."""

    name: str
    count: int = 1
    size: int = 4 * KIB         # of a call
    rate: int = 0               # 0 is greedy
    direct: bool = True
    random: bool = False        # over the whole disk
    write: bool = False
    depth: int = 0              # of aio
    delay: float = 0
    reserve: int = 0            # the rate to protect, by the means that the scheduler has
    deadline: float = 0         # of the reservation
    late_after: float = 0
    ioclass: IoClass = IoClass.NONE     # when not protected
    level: int = 0
    disk_share: float = 0       # sets rate, reserve and size from the disk's sequential rate


@dataclass(frozen=True)
class FileGroup(Group):
    """Each of these has a new sparse file, on ext4 at the start of the disk."""

    fsync: int = 0              # every this many calls end with one


@dataclass(frozen=True)
class PlacesGroup(Group):
    """Random calls go to a fixed set of places, which all such groups share."""

    places: int = 10000


@dataclass(frozen=True)
class PlayoutGroup(Group):
    """Where these get a reservation, each also has a playout buffer. Sizes are in bytes."""

    buffer: int = 0
    batch: int = 0
    burst: int = 0              # of the reservation


@dataclass(frozen=True)
class Case:
    """One load. Its result on one disk under one scheduler is a cell."""

    name: str
    groups: tuple[Group, ...]
    duration: float = 15
    warmup: float = 2
    fixed_duration: bool = False
    only: str = ""              # the one scheduler for which it makes sense
    alone: str = ""             # run just this group, in the place that it has among the rest
    search: bool = False        # for the most streams with no late call
    cfq_settings: tuple[tuple[str, int | str], ...] = ()

    @property
    def writes(self) -> bool:
        return any(group.write for group in self.groups)

    @property
    def needs_simulation(self) -> bool:
        return self.writes

    def runs_on(self, scheduler: Scheduler) -> bool:
        if self.only or scheduler.elevator == "none" or isinstance(scheduler, Variant):
            return scheduler.name == self.only
        # With nobody to protect, the others would repeat their plain scheduler.
        return (any(group.reserve or group.disk_share for group in self.groups)
                or scheduler.elevator == "bfq"
                or scheduler.protection in (Protection.NONE, Protection.RESERVATION))


@dataclass(frozen=True)
class MapCase(Case):
    """A load from which cfq's latency map first learns."""

    schedulers: tuple[str, ...] = ()
    learning: int = 240         # takes the place of the warm-up, wherever there is a map
    progress: int = 0           # report every this many seconds while it learns
    queue: int = 0              # of the drive, in place of the disk's own
    quirks: tuple[tuple[str, int], ...] = ()    # files of the disk in configfs

    @property
    def needs_simulation(self) -> bool:
        return self.writes or bool(self.queue or self.quirks)

    def runs_on(self, scheduler: Scheduler) -> bool:
        return scheduler.name in self.schedulers
