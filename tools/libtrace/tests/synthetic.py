# SPDX-License-Identifier: GPL-2.0
"""Writes traces in blktrace's binary format, as linux/blktrace_api.h defines it."""

import struct
from pathlib import Path
from typing import NamedTuple

US = 1000
MS = 1000 * US
# The kernel's clock counts from boot.
BOOT = 5000 * 1000 * MS
MAGIC = 0x65617407
HEADER = "IIQQIIIIIHH"
DISK = 8 << 20 | 16

READ, WRITE, FLUSH, PC, NOTIFY, DISCARD, FUA = 1, 2, 4, 1 << 9, 1 << 10, 1 << 13, 1 << 15
CGROUP_FLAG = 1 << 8
# By blkparse's letter: the action, and the category that goes with it.
ACTIONS = {"Q": (1, 16), "M": (2, 16), "F": (3, 16), "G": (4, 16), "R": (6, 32), "D": (7, 64),
           "C": (8, 128), "I": (12, 0), "X": (13, 0), "name": (0, NOTIFY), "m": (2, NOTIFY)}


class Event(NamedTuple):
    time: int
    letter: str
    pid: int = 0
    sector: int = 0
    size: int = 0
    flags: int = 0
    error: int = 0
    payload: bytes = b""
    device: int = DISK

    def encode(self, sequence: int, cpu: int = 0, order: str = "<", cgroup: int = 0) -> bytes:
        action, category = ACTIONS[self.letter]
        payload = self.payload
        if cgroup and self.letter != "name":
            action |= CGROUP_FLAG
            payload = struct.pack(f"{order}Q", cgroup) + payload
        return struct.pack(order + HEADER, MAGIC, 0 if category == NOTIFY else sequence,
                           BOOT + self.time, self.sector, self.size,
                           action | (category | self.flags) << 16, self.pid, self.device, cpu,
                           -self.error & 0xffff, len(payload)) + payload


def encode(events: list[Event], cpu: int = 0, order: str = "<", cgroup: int = 0) -> bytes:
    records, sequence = [], 0
    for event in events:
        sequence += event.letter not in ("name", "m")
        records.append(event.encode(sequence, cpu, order, cgroup))
    return b"".join(records)


class Trace:
    """Events may be added in any order."""

    def __init__(self) -> None:
        self.added: list[Event] = []

    @property
    def events(self) -> list[Event]:
        return sorted(self.added, key=lambda event: event.time)

    def add(self, time: int, letter: str, pid: int = 0, sector: int = 0, size: int = 4096,
            flags: int = READ, error: int = 0, device: int = DISK) -> None:
        self.added.append(Event(time, letter, pid, sector, size, flags, error, device=device))

    def name(self, pid: int, name: bytes, time: int = 0) -> None:
        self.added.append(Event(time, "name", pid, payload=name.ljust(16, b"\0")))

    def message(self, time: int, pid: int, text: str | bytes) -> None:
        payload = text.encode() if isinstance(text, str) else text
        self.added.append(Event(time, "m", pid, payload=payload))

    def request(self, pid: int, sector: int, queued: int, dispatched: int, completed: int,
                size: int = 4096, flags: int = READ) -> None:
        self.add(queued, "Q", pid, sector, size, flags)
        self.add(dispatched, "D", 0, sector, size, flags)
        self.add(completed, "C", 0, sector, size, flags)

    def call(self, pid: int, name: str, entered: int, left: int, fields: str = "",
             result: int = 0) -> None:
        self.message(entered, pid, f"enter vfs_{name} pid={pid}{fields}")
        self.message(left, pid, f"leave vfs_{name} pid={pid}{fields} result={result}")

    def save(self, base: str, cpus: int = 1, order: str = "<", cgroup: int = 0) -> str:
        """Deals the events out to the CPUs in turn."""
        events = self.events
        for cpu in range(cpus):
            Path(f"{base}.blktrace.{cpu}").write_bytes(
                encode(events[cpu::cpus], cpu, order, cgroup))
        return base


def contended() -> Trace:
    """One second in which a reserved player's read takes 800 ms, and misses its deadline.

    Meanwhile the disk serves backup for 600 ms, indexer for 150, nobody for 40, and the player
    for 10.
    """
    trace = Trace()
    for pid, name in (100, b"player"), (200, b"backup"), (300, b"indexer"):
        trace.name(pid, name)
    trace.request(200, 1000, 0, 1 * US, 501 * US)
    trace.request(200, 1008, 10 * MS, 11 * MS, 14 * MS)
    trace.call(100, "read", 100 * MS, 900 * MS, " inode=12 offset=8192 length=65536", 65536)
    trace.message(100 * MS + US, 100,
                  "cfq reservation id=1 pid=100 rate=3145728 burst=1048576 deadline_ns=200000000")
    trace.request(100, 500000, 100 * MS + 2 * US, 889 * MS, 899 * MS, 65536)
    trace.message(899 * MS + US, 0, "cfq miss id=1 pid=100 sector=500000 late_ns=599000000")
    for i in range(6):
        start = (110 + 100 * i) * MS
        trace.request(200, 2000 + 2048 * i, start - US, start + 1, start + 100 * MS, 1 << 20)
    trace.call(300, "stat", 700 * MS, 871 * MS, result=-2)
    trace.request(300, 900000, 701 * MS, 720 * MS, 870 * MS)
    trace.call(100, "read", 999 * MS, 1000 * MS, " inode=12 offset=73728 length=4096", 4096)
    return trace
