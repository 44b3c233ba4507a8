# SPDX-License-Identifier: GPL-2.0
"""The simulated disks, and the schedulers with their settings."""

from .spec import Disk, Protection, Scheduler, Variant

# The drive queues with which each profile is run unless others are asked for.
PROFILES = {"desktop": (1, 31), "server": (31,), "ssd": (31,)}

NO_TIME_DISKS = (
    Disk("no-time", "instant", 31, rotational=False, time_scale=0.01),
    Disk("no-time-rotational", "instant", 31, rotational=True, time_scale=0.01),
)


def simulated_disk(profile: str, queue: int) -> Disk:
    solid = profile == "ssd"
    return Disk(f"{profile}-q{queue}", profile, queue, not solid, 1 / 3 if solid else 1)


# Waiting for a request ignores priority, so no peer is left short of them.
_DEEP = (("nr_requests", 1024),)
# BFQ's manual: its heuristics must be off for priorities alone to decide.
_BY_PRIORITY = (*_DEEP, ("iosched/low_latency", 0))

CFQ = Scheduler("cfq", "cfq", Protection.RESERVATION)
PEERS = (
    Scheduler("mq-deadline", "mq-deadline", settings=_DEEP),
    Scheduler("mq-deadline-rt", "mq-deadline", Protection.RT, _DEEP),
    Scheduler("bfq", "bfq", settings=_DEEP),
    Scheduler("bfq-rt", "bfq", Protection.RT, _BY_PRIORITY),
    Scheduler("bfq-strict", "bfq", Protection.RT,
              (*_BY_PRIORITY, ("iosched/strict_guarantees", 1))),
    Scheduler("kyber", "kyber", settings=_DEEP),
    Scheduler("io.latency", "mq-deadline", Protection.IO_LATENCY, _DEEP),
    Scheduler("io.cost", "mq-deadline", Protection.IO_COST, _DEEP),
)
UNSORTED = Variant("unsorted", "none")
CFQ_EDF = Variant("cfq-edf", "cfq", Protection.RESERVATION, (("iosched/lookahead_k", 1),))
CFQ_NO_MAP = Variant("cfq-no-map", "cfq", Protection.RESERVATION, (("iosched/map_max_kb", 0),))
SCHEDULERS = (CFQ, CFQ_EDF, CFQ_NO_MAP, UNSORTED, *PEERS)
# For what the disk does by itself.
BARE = Scheduler("none", "none")


def io_latency_target_us(disk: Disk) -> int:
    """About one random read on an idle disk, so that any queueing throttles the others."""
    return 15000 if disk.rotational else 1000


def io_cost_qos(disk: Disk) -> str:
    latency_us = 50000 if disk.rotational else 5000
    return f"rpct=90 rlat={latency_us} wpct=90 wlat={latency_us} min=50 max=150"
