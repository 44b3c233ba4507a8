# SPDX-License-Identifier: GPL-2.0
"""The command line."""

import argparse
import os
import re
from collections.abc import Callable
from fnmatch import fnmatchcase
from pathlib import Path

from lib.common import BUILD, JOBS, WORK

from .measure import MOST_STREAMS
from .setups import PEERS, PROFILES, SCHEDULERS, UNSORTED

DESCRIPTION = """Measure cfq and its peers, and say which targets cfq reaches.

Each result is kept, so a later run replaces only those that it names. A run
with --seed, --duration, --streams, --set or --trace is a trial: it is shown
beside the kept results and replaces none. See docs/benchmarks.md."""


def _whole(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch(r"[0-9]{1,20}", text.strip()) or not low <= int(text) <= high:
            raise argparse.ArgumentTypeError(f"{text!r} is not a number from {low} to {high}")
        return int(text)
    return parse


def _seconds(text: str) -> int:
    return _whole(1, 3600)(text.removesuffix("s"))


def _queues(text: str) -> list[int]:
    return [_whole(1, 256)(word) for word in text.split(",")]


def _names(known: dict[str, list[str]]) -> Callable[[str], list[str]]:
    def parse(text: str) -> list[str]:
        words = [word.strip().lower() for word in text.split(",")]
        if unknown := [word for word in words if word not in known]:
            raise argparse.ArgumentTypeError(f"{unknown[0]!r} is not one of {', '.join(known)}")
        return [name for word in words for name in known[word]]
    return parse


def _setting(text: str) -> tuple[str, str]:
    if not (match := re.fullmatch(r"(queue/)?(\w+)=(.+)", text)):
        raise argparse.ArgumentTypeError(f"{text!r} is not NAME=VALUE or queue/NAME=VALUE")
    return match[2] if match[1] else f"iosched/{match[2]}", match[3]


def matches(patterns: list[str], workload: str, case: str) -> bool:
    return not patterns or any(pattern == workload or fnmatchcase(case, pattern)
                               for pattern in patterns)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=DESCRIPTION,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    option = parser.add_argument
    schedulers = {scheduler.name: [scheduler.name] for scheduler in SCHEDULERS}
    schedulers["peers"] = [peer.name for peer in (UNSORTED, *PEERS)]
    option("workloads", nargs="*", metavar="WORKLOAD",
           help="a workload, or one of its cases, or a pattern of cases (default: all)")
    option("--list", action="store_true", help="name the workloads and their cases")
    option("-s", "--scheduler", type=_names(schedulers), action="extend", metavar="NAME,...",
           help=", ".join(schedulers) + " (default: all)")
    option("-p", "--profile", type=_names({name: [name] for name in PROFILES}), action="extend",
           metavar="NAME,...", help=", ".join(PROFILES) + " (default: all)")
    option("-q", "--queue", type=_queues, action="extend", metavar="N,...",
           help="the drive's queue (default: 1 and 31 for desktop, else 31; 1 for map*)")
    option("--disk", type=Path, metavar="DEVICE",
           help="read a real disk, in the running kernel; changes its scheduler meanwhile")
    option("--kernel", type=Path, metavar="BZIMAGE",
           help="default: $CFQ_BW_KERNEL, or what `make kernel` built")
    option("-j", "--jobs", type=_whole(1, 256), metavar="N",
           help=f"guests at once (default: {JOBS})")
    option("-v", "--verbose", action="store_true", help="show each process, and cfq's counters")

    option = parser.add_argument_group("trials").add_argument
    option("--seed", type=_whole(0, 2**63), metavar="N", help="of phases and offsets (default: 1)")
    option("--duration", type=_seconds, metavar="SECONDS", help="measured time of each run")
    option("--streams", type=_whole(1, MOST_STREAMS), metavar="N",
           help="capacity: run this many to the end, and do not search")
    option("--set", type=_setting, action="append", default=[], metavar="NAME=VALUE",
           help="a tunable of cfq; queue/NAME=VALUE for a file of its queue")
    option("--trace", type=Path, metavar="FILE",
           help="save the cfq and block tracepoints of one run")

    option = parser.add_argument_group("results").add_argument
    option("--results", type=Path, metavar="DIR",
           default=os.environ.get("CFQ_BW_RESULTS") or BUILD / "bench",
           help="default: $CFQ_BW_RESULTS, or build/bench")
    option("--resume", action="store_true", help="measure only what has no result yet")
    option("--report", action="store_true",
           help="measure nothing; print the tables, and write report.md and the plots")
    option("--update-docs", action="store_true",
           help="measure nothing; put the kept results into docs/benchmarks.md, and leave "
                "its other figures")

    args = parser.parse_intermixed_args()
    if args.disk:
        for name in "profile", "queue", "kernel", "jobs", "trace", "update_docs":
            if getattr(args, name):
                parser.error(f"--{name.replace('_', '-')} is for simulated disks, not for --disk")
        if any(not name.startswith("iosched/") for name, _ in args.set):
            parser.error("with --disk, --set takes only cfq's own tunables")
    args.trial = bool(args.seed is not None or args.duration or args.streams or args.set
                      or args.trace)
    if args.trial and (args.resume or args.report or args.update_docs):
        parser.error("a trial is not kept, so it cannot be resumed or reported")
    args.jobs = 1 if args.disk else args.jobs or JOBS
    args.kernel = args.kernel or Path(os.environ.get("CFQ_BW_KERNEL") or WORK / "bzImage")
    return args
