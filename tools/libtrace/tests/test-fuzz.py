#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""A short run of each libFuzzer target, from a fixed seed. FUZZ_RUNS makes it longer."""

import os
import subprocess
from pathlib import Path

from harness import BIN, has, main, same
from synthetic import FLUSH, FUA, MS, WRITE, Trace, contended, encode

TOOLS = Path(__file__).resolve().parents[2]


def write_seeds() -> None:
    writes = Trace()
    for step, letter in enumerate("QXMDRDC"):
        writes.add(step * MS, letter, 1, 64, 8192, WRITE | FLUSH | FUA)
    writes.request(1, 0, 8 * MS, 9 * MS, 10 * MS, 0, FLUSH)
    writes.call(1, "write", 0, 7 * MS, " offset=0 length=8192 async=1")
    writes.message(11 * MS, 1, "barrier")
    Path("seeds").mkdir()
    for name, events in ("reads", contended().events), ("writes", writes.events):
        Path(f"seeds/{name}").write_bytes(encode(events))
        Path(f"seeds/{name}-swapped").write_bytes(encode(events, order=">", cgroup=7))
        Path(f"seeds/{name}-unordered").write_bytes(encode(events[5:] + events[:5]))


def fuzz(folder: str, runs: int) -> None:
    runs = int(os.environ.get("FUZZ_RUNS", runs))
    subprocess.run(["make", "-s", "-C", TOOLS / folder, f"O={BIN.parent}", "fuzz"], check=True,
                   stdout=subprocess.DEVNULL, env=os.environ | {"MAKEFLAGS": ""})
    write_seeds()
    programs = BIN.parent / "fuzz/bin"
    done = subprocess.run([programs / f"fuzz-{folder}", "-seed=1", f"-runs={runs}",
                           "-close_fd_mask=2", "-verbosity=0", "-print_final_stats=1",
                           f"-artifact_prefix={programs}/", "seeds"],
                          capture_output=True, text=True, errors="replace")
    has(done.stderr, f"number_of_executed_units: {runs}\n")
    same(done.returncode, 0)


def test_the_reader() -> None:
    fuzz("libtrace", 50000)


def test_the_timeline_and_outputs_of_blkview() -> None:
    fuzz("blkview", 5000)


main(globals())
