# SPDX-License-Identifier: GPL-2.0
"""Play scenes of verified I/O among upsets, a round of them in each guest."""

import itertools
import math
import random

from lib import prepare
from lib.common import say

from .guests import KERNEL_ARGUMENTS, Guests, Outcome, build_run_scene
from .tally import Tally

LAYOUTS = ("rotating", "one-tag", "many-queues", "shared-tags", "zoned", "scsi")
# Seconds. In less, fio would verify nothing.
SHORTEST_SCENE = 10
LONGEST_SCENE = 150
# For a scene's own setting up and checking. Its watchdog finds hangs much sooner.
SPARE_SECONDS = 900
MAX_FAILURES = 5
LOADED = "seconds under load"

SCENE_ARGUMENTS = (
    "null_blk.blocking=1 null_blk.submit_queues=2 null_blk.poll_queues=0 "
    "null_blk.shared_tag_bitmap=1 null_blk.hw_queue_depth=4 "
    "scsi_debug.dev_size_mb=32 scsi_debug.per_host_store=1 scsi_debug.lbpu=1 "
    "scsi_debug.max_queue=4 scsi_debug.delay=2")


def _failure(outcome: Outcome) -> str:
    fields = [line.split("\t") for line in outcome.lines]
    scenes = [line[-1] for line in fields if line[0] == "note" and line[-1].startswith("scene ")]
    causes = [line[-1] for line in fields if line[0] == "fail"][:1]
    causes += [line for line in outcome.lines if line.startswith("run-guest: ")][-1:]
    return "; ".join([*scenes[-1:], *(causes or [f"status {outcome.status}"]), str(outcome.log)])


def run_load(guests: Guests, tally: Tally, seed: int, minutes: float, layouts: list[str]) -> None:
    """The first scene has the run's seed, and each later one the next."""
    options = prepare.guest_options(["fio", "mke2fs", "e2fsck"],
                                    {build_run_scene(): "/usr/bin/run-scene"})
    options.append(f"--append={KERNEL_ARGUMENTS} {SCENE_ARGUMENTS}")
    seeds = itertools.count(seed)
    order = random.Random(seed)
    failures = 0
    for number in itertools.count(1):
        left = minutes * 60 - tally.counts[LOADED]
        if left <= 0 or failures == MAX_FAILURES:
            return
        seconds = min(max(math.ceil(left / len(layouts)), SHORTEST_SCENE), LONGEST_SCENE)
        chosen = order.sample(layouts, len(layouts))
        say(f"Round {number}, {math.ceil(left / 60)} min to go: {', '.join(chosen)}")
        command = " && ".join(f"run-scene {layout} {next(seeds)} {seconds}" for layout in chosen)
        before = tally.counts[LOADED]
        outcome = guests.run(f"round-{number}", options, command,
                             len(chosen) * (seconds + SPARE_SECONDS))
        tally.add_lines(outcome.lines)
        if outcome.status:
            failures += 1
            tally.failures.append(_failure(outcome))
            say(f"FAILED {tally.failures[-1]}")
        elif tally.counts[LOADED] == before:
            tally.failures.append("this kernel can play none of the chosen layouts")
            return
