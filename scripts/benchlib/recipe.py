# SPDX-License-Identifier: GPL-2.0
"""Turn a run into a shell script, the same for a simulated disk and a real one.

The script finds the disk's name in $DISK and the cgroup2 mount in $CGROUPS,
and prints run-load's output.
"""

import json
import shlex
from dataclasses import dataclass

from .results import Cell, Process
from .setups import io_cost_qos, io_latency_target_us
from .spec import (Disk, FileGroup, Group, IoClass, PlacesGroup, PlayoutGroup, Protection,
                   Scheduler)

PROTECTED_CGROUP = "cfq-bw-bench-protected"
OTHERS_CGROUP = "cfq-bw-bench-others"

MOUNT_POINT = "/tmp/bench"
# Only ever on a simulated disk: cases that write are not run on a real one.
MAKE_FILE_SYSTEM = f"""mke2fs -qF -t ext4 -N 4096 \\
    -E nodiscard,lazy_itable_init=0,lazy_journal_init=1 "/dev/$DISK" 16G
mkdir -p {MOUNT_POINT}
mount -t ext4 "/dev/$DISK" {MOUNT_POINT}
trap 'umount {MOUNT_POINT}' EXIT"""

PROLOGUE = """set -e
queue=/sys/block/$DISK/queue
device=$(cat "/sys/block/$DISK/dev")
put() {
    { echo "$1" >"$2"; } 2>/dev/null && return
    echo "this kernel does not take \\"$1\\" in $2" >&2
    exit 1
}
"""

# Runs beside the load, and ends by itself before the load does.
REPORT_PROGRESS = """for report in $(seq 0 {reports}); do
    [ "$report" = 0 ] || sleep {seconds}
    read -r uptime _ </proc/uptime
    read -r reads _ <"/sys/block/$DISK/stat"
    read -r map <"$queue/iosched/map_stats"
    echo "# progress uptime=$uptime reads=$reads $map"
done &"""


@dataclass(frozen=True)
class Speeds:
    """What a disk does for one reader."""

    bytes_per_second: int
    sequential_iops: int
    random_iops: int


@dataclass(frozen=True)
class Run:
    disk: Disk
    scheduler: Scheduler
    groups: tuple[Group, ...]
    warmup: float
    duration: float
    seed: int
    alone: str = ""
    stop_when_late: bool = False
    speeds: Speeds | None = None
    quirks: tuple[tuple[str, int], ...] = ()
    progress: int = 0

    @property
    def uses_files(self) -> bool:
        return any(isinstance(group, FileGroup) for group in self.groups)

    @property
    def uses_cgroups(self) -> bool:
        return self.scheduler.protection in (Protection.IO_LATENCY, Protection.IO_COST)


def _ns(seconds: float) -> int:
    return round(seconds * 1e9)


def slots_of(groups: tuple[Group, ...]) -> list[tuple[Group, int, int]]:
    """Each process's slot and the number of slots. No group gets the fast zones to itself."""
    order = sorted(((index + 0.5) / group.count, number)
                   for number, group in enumerate(groups) if not group.random
                   for index in range(group.count))
    places = [(groups[number], slot, len(order)) for slot, (_, number) in enumerate(order)]
    return places + [(group, 0, 1) for group in groups if group.random for _ in range(group.count)]


def _job_line(run: Run, group: Group, slot: int, slots: int) -> str:
    """The fields are in the order of run-load's parse_job()."""
    protection = run.scheduler.protection if group.reserve else Protection.NONE
    priority = {
        Protection.RESERVATION: (IoClass.BW, 4, group.reserve, _ns(group.deadline)),
        Protection.RT: (IoClass.RT, _rt_level(run, group), 0, 0),
    }.get(protection, (group.ioclass, group.level, 0, 0))
    cgroup = "-"
    if run.uses_cgroups:
        cgroup = "$CGROUPS/" + (PROTECTED_CGROUP if group.reserve else OTHERS_CGROUP)
    places = group.places if isinstance(group, PlacesGroup) else 0
    playout = (0, 0, 0)
    if isinstance(group, PlayoutGroup) and protection is Protection.RESERVATION:
        playout = (group.burst, group.buffer, group.batch)
    numbers = (slot, slots, group.write, group.direct, group.random, places, group.size,
               group.rate, group.depth, _ns(group.delay), _ns(group.late_after), *priority,
               *playout)
    file = f"{_file(slot)} {group.fsync}" if isinstance(group, FileGroup) else "- 0"
    return " ".join((group.name, cgroup, *(str(int(number)) for number in numbers), file))


def _file(slot: int) -> str:
    return f"{MOUNT_POINT}/{slot}"


def _file_lines(run: Run) -> list[str]:
    files = [_file(slot) for group, slot, _ in slots_of(run.groups) if isinstance(group, FileGroup)]
    return [MAKE_FILE_SYSTEM, f"truncate -s 4G {' '.join(files)}", "sync"]


def _rt_level(run: Run, group: Group) -> int:
    """A shorter deadline gets a better level."""
    return len({other.deadline for other in run.groups
                if other.reserve and other.deadline < group.deadline})


def _cgroup_lines(run: Run) -> list[str]:
    # Without the memory controller, writeback is not charged to the writer.
    controllers = "+io +memory" if any(group.write for group in run.groups) else "+io"
    lines = [f'put "{controllers}" "$CGROUPS/cgroup.subtree_control"',
             f'mkdir -p "$CGROUPS/{PROTECTED_CGROUP}" "$CGROUPS/{OTHERS_CGROUP}"']
    if run.scheduler.protection is Protection.IO_LATENCY:
        settings = {f"{PROTECTED_CGROUP}/io.latency": f"target={io_latency_target_us(run.disk)}"}
    else:
        assert run.speeds
        model = " ".join(f"{way}bps={run.speeds.bytes_per_second} "
                         f"{way}seqiops={run.speeds.sequential_iops} "
                         f"{way}randiops={run.speeds.random_iops}" for way in "rw")
        settings = {"io.cost.model": model, "io.cost.qos": f"enable=1 {io_cost_qos(run.disk)}",
                    f"{PROTECTED_CGROUP}/io.weight": "10000"}
    return lines + [f'put "$device {value}" "$CGROUPS/{name}"' for name, value in settings.items()]


def script(run: Run) -> str:
    settings: list[tuple[str, int | str]] = [("scheduler", "none")]
    if run.disk.profile == "instant":
        settings.append(("rotational", int(run.disk.rotational)))
    settings += [("scheduler", run.scheduler.elevator), *run.scheduler.settings]
    lines = [f'put {shlex.quote(str(value))} "$queue"/{shlex.quote(name)}'
             for name, value in settings]
    lines += [f'put {value} "/sys/kernel/config/nullb/$DISK/{name}"' for name, value in run.quirks]
    if run.progress:
        lines.append(REPORT_PROGRESS.format(reports=int(run.warmup // run.progress),
                                            seconds=run.progress))
    if run.uses_files:
        lines += _file_lines(run)
    if run.uses_cgroups:
        lines += _cgroup_lines(run)
    lines.append(f'run-load "/dev/$DISK" {_ns(run.warmup)} {_ns(run.duration)} {run.seed} '
                 f"{int(run.stop_when_late)} <<EOF")
    lines += [_job_line(run, *place) for place in slots_of(run.groups)
              if run.alone in ("", place[0].name)]
    lines.append("EOF")
    lines += [f'[ ! -e "$queue/iosched/{name}" ] || echo "# {label} $(cat "$queue/iosched/{name}")"'
              for label, name in (("disk", "bw_stats"), ("map", "map_stats"))]
    return PROLOGUE + "\n".join(lines) + "\n"


def parse_output(text: str) -> Cell:
    lines = text.splitlines()
    return Cell([Process(**json.loads(line)) for line in lines if line.startswith("{")],
                counters=[line[2:] for line in lines if line.startswith("# ")])
