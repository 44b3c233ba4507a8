# SPDX-License-Identifier: GPL-2.0
"""Loads whose reservations iobwd grants or refuses, and running them in a guest."""

import random
import subprocess
import tempfile
from dataclasses import astuple, dataclass, replace
from pathlib import Path
from typing import NamedTuple

from lib import prepare
from lib.common import TOP, Failure

from .guest import HOST_TIMEOUT
from .measure import with_streams
from .programs import HELPERS, HERE, SOURCES, build_programs
from .recipe import slots_of
from .spec import KIB, MIB, Case, Disk

MS = 1_000_000
OFFERS = 48
GREEDY_JOBS = 4
DEADLINES_MS = (50, 100, 200, 500, 1000, 2000, 4000)

# Each load has a new daemon, which remembers no grants. It ends with the first that runs, if
# they are all or none.
SCRIPT = """set -e
export IOBWD_SOCKET=/tmp/iobwd/socket
echo cfq >"/sys/block/$DISK/queue/scheduler"
chmod 666 "/dev/$DISK"
printf '[default]\\nshare = 100%%\\ngrants = 4096\\n' >/tmp/iobwd.conf
iobwd --measure
for number in $(seq 0 {last}); do
    iobwd --config /tmp/iobwd.conf 2>/dev/null &
    sleep 1
    status=0
    admitted-load "/dev/$DISK" {seconds} "$number" {all_or_none:d} \\
        <"/loads/$number" >"/out/$number" || status=$?
    kill $!
    wait
    sync "/dev/$DISK"
    case $status in
    0) [ {all_or_none:d} = 0 ] || break ;;
    3) rm "/out/$number" ;;
    *) exit 1 ;;
    esac
done
"""


@dataclass(frozen=True)
class Job:
    """One process, in the order of admitted-load's fields. Times are in nanoseconds."""

    name: str
    slot: int               # its part of the disk, of so many
    slots: int
    size: int
    rate: int = 0           # 0 is greedy
    direct: bool = True
    write: bool = False
    random: bool = False
    in_phase: bool = False
    late_after: int = 0
    reserve: int = 0
    burst: int = 0
    deadline: int = 0
    confined: bool = False  # asks only for its own part of the disk, as ionice --file does

    def line(self) -> str:
        return " ".join((self.name, *(str(int(field)) for field in astuple(self)[1:])))


class Ran(NamedTuple):
    job: Job
    calls: int
    late: int
    worst_ns: int
    moved: int


class Outcome(NamedTuple):
    number: int             # of the load
    promised: float         # percent of the disk's time
    ran: list[Ran]

    @property
    def streams(self) -> list[Ran]:
        return [one for one in self.ran if one.job.late_after]


def _offer(dice: random.Random, job: Job, shortest_ms: int, top_rate: int) -> Job:
    """A stream or, one time in twelve, a reservation that takes all it can."""
    rate = round(2 ** dice.uniform(0, 6) * top_rate / 64 / (16 * KIB)) * 16 * KIB
    deadline = dice.choice([ms for ms in DEADLINES_MS if ms >= shortest_ms]) * MS
    job = replace(job, reserve=rate, deadline=deadline, confined=dice.random() < 0.5)
    if dice.random() < 1 / 12:
        return replace(job, size=128 * KIB, random=dice.random() < 0.5)
    # A call that is due before the last one's deadline would queue behind it.
    calls = dice.choice([n for n in (1, 1, 2, 4) if n == 1 or n * deadline <= 1000 * MS])
    direct = dice.random() < 0.6
    return replace(job, size=rate // calls, rate=rate, direct=direct, late_after=deadline,
                   write=direct and dice.random() < 0.2,
                   burst=2 * rate // calls if direct and calls > 1 else 0)


def random_mix(disk: Disk, seed: int) -> list[Job]:
    """More offers than the disk can take, beside greedy and random best effort."""
    dice = random.Random(seed)
    slots = OFFERS + GREEDY_JOBS
    free = dice.sample(range(slots), slots)
    shortest_ms = dice.choice(DEADLINES_MS[:5])
    top_rate = dice.choice((4, 8, 16)) * MIB * (1 if disk.rotational else 6)
    in_phase = dice.random() < 0.5
    jobs = [_offer(dice, Job(f"offer{i}", free.pop(), slots, 0, in_phase=in_phase),
                   shortest_ms, top_rate) for i in range(OFFERS)]
    jobs += [Job(f"greedy{i}", slot, slots, 128 * KIB, write=i == 0)
             for i, slot in enumerate(free)]
    return jobs + [Job(f"random{i}", 0, 1, 4 * KIB, random=True) for i in range(2)]


def thesis_streams(case: Case, streams: int, confined: bool) -> list[Job]:
    """The load of a `capacity` case, laid out as there."""
    jobs: list[Job] = []
    for group, slot, slots in slots_of(with_streams(case.groups, streams)):
        jobs.append(Job(f"{group.name}-{len(jobs)}", slot, slots, group.size, group.rate,
                        group.direct, random=group.random, reserve=group.reserve,
                        late_after=round(group.late_after * 1e9),
                        deadline=round(group.deadline * 1e9), confined=confined))
    return jobs


def _outcome(number: int, jobs: list[Job], text: str) -> Outcome:
    named = {job.name: job for job in jobs}
    rows = [line.split() for line in text.splitlines()]
    return Outcome(number, float(rows[2][2].rstrip("%")),
                   [Ran(named[row[1]], *map(int, row[2:])) for row in rows if row[0] == "job"])


class Rig:
    def __init__(self, kernel: Path, scratch: Path) -> None:
        self._kernel = scratch / "kernel"
        self._kernel.write_bytes(kernel.read_bytes())
        prepare.tools("iobwd")
        archives = prepare.TOOLS_BIN.parent / "lib"
        self._programs = [scratch / "admitted-load", prepare.TOOLS_BIN / "iobwd",
                          build_programs() / "with-disk"]
        subprocess.run(["cc", "-O2", "-Wall", "-Wextra", "-D_GNU_SOURCE", "-I",
                        TOP / "tools/libiobw", "-o", self._programs[0], HERE / "admitted-load.c",
                        *(HELPERS / name for name in SOURCES["run-load"]),
                        archives / "libiobw.a", archives / "lib.a", "-lmount"], check=True)

    def run(self, disk: Disk, loads: list[list[Job]], seconds: int,
            all_or_none: bool = False) -> list[Outcome]:
        """One after another, on one disk. With `all_or_none`, only the first that fits whole."""
        with tempfile.TemporaryDirectory(prefix="bench.") as name:
            folder, out = Path(name) / "loads", Path(name) / "out"
            folder.mkdir()
            for number, jobs in enumerate(loads):
                (folder / str(number)).write_text("".join(f"{job.line()}\n" for job in jobs))
            (folder / "run").write_text(
                SCRIPT.format(last=len(loads) - 1, seconds=seconds, all_or_none=all_or_none))
            guest = subprocess.run(
                [prepare.RUN_GUEST, "--kernel", self._kernel, "--out", out, "--memory=2048",
                 f"--timeout={HOST_TIMEOUT}", f"--add={folder}:/loads",
                 *(f"--add={path}:/usr/bin/{path.name}" for path in self._programs),
                 "--", f"with-disk {disk.profile} {disk.queue} 0 /loads/run"],
                stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                text=True, errors="replace")
            if guest.returncode:
                raise Failure(guest.stdout.strip() or f"the guest gave status {guest.returncode}")
            return [_outcome(number, jobs, (out / str(number)).read_text())
                    for number, jobs in enumerate(loads) if (out / str(number)).exists()]
