#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""Times blkview and its page on synthetic traces of ten million events. Not one of the tests.

Usage: BIN=build/tools/bin tools/blkview/tests/measure-large.py [mixed|requests|calls]...
It needs 4 GB in $TMPDIR. All times are CPU time.
"""

import os
import random
import statistics
import subprocess
import sys
import tempfile
from contextlib import ExitStack

import support  # noqa: F401
from browser import Browser
from harness import BIN
from synthetic import READ, US, Event

EVENTS = 10_000_000
CPUS = 4
THREADS = 32
# The events of one read, of which "e" enters a call and "l" leaves it.
SHAPES = {"mixed": "eQGIDCl", "requests": "QDC", "calls": "el"}
# All of the trace, then ever less of it.
ZOOMS = [2 ** -step for step in range(20)]


def write_trace(letters: str) -> None:
    chance = random.Random(1)
    with ExitStack() as stack:
        files = [stack.enter_context(open(f"t.blktrace.{cpu}", "wb")) for cpu in range(CPUS)]
        for number in range(EVENTS):
            read, step = divmod(number, len(letters))
            if not step:
                pid, sector = 1000 + chance.randrange(THREADS), 8 * chance.randrange(2**27)
                fields = f"vfs_read pid={pid} inode={pid} offset={4096 * read} length=4096"
            time = 20 * US * number + chance.randrange(20 * US)
            if text := {"e": f"enter {fields}", "l": f"leave {fields} result=4096"}.get(
                    letters[step]):
                event = Event(time, "m", pid, payload=text.encode())
            else:
                event = Event(time, letters[step], pid, sector, 4096, READ)
            files[pid % CPUS].write(event.encode(number, pid % CPUS))


def measure_program(name: str) -> None:
    usage = os.wait4(subprocess.Popen([BIN / "blkview", "-o", f"t.{name}", "t"]).pid, 0)[2]
    print(f"  {name:5} {usage.ru_utime + usage.ru_stime:4.1f} s, {usage.ru_maxrss >> 10} MiB of "
          f"memory, {os.path.getsize(f't.{name}') / 2**20:.1f} MiB written", flush=True)


def measure_page() -> None:
    with Browser() as browser:
        def thread_time() -> float:
            metrics = browser.send("Performance.getMetrics")["metrics"]
            return float(next(m["value"] for m in metrics if m["name"] == "ThreadTime"))

        def frame_time(zoom: float) -> float:
            before = thread_time()
            browser.evaluate(f"page.show(page.extent * {1 - zoom} / 2, page.extent * {zoom})")
            browser.settle()
            return 1000 * (thread_time() - before)

        browser.send("Performance.enable")
        browser.open("t.html")
        loading = thread_time()
        frames = [frame_time(zoom) for zoom in ZOOMS * 3]
        assert not browser.errors()
        print(f"  page  {loading:4.1f} s to open; a frame: median {statistics.median(frames):.0f} "
              f"ms, worst {max(frames):.0f} ms")


for shape in sys.argv[1:] or SHAPES:
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        print(shape, flush=True)
        write_trace(SHAPES[shape])
        for suffix in "html", "svg", "txt", "json":
            measure_program(suffix)
        measure_page()
