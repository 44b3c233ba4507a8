#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""What blksort writes, as blkparse and btrecord read it."""

import subprocess
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "libtrace/tests"))
from harness import BIN, has, main, refused, run, same  # noqa: E402
from synthetic import DISCARD, FLUSH, MS, PC, READ, WRITE, Trace, encode  # noqa: E402


def trace_of(*steps: int | str | tuple[int, int, int]) -> Trace:
    """Each step is the sector of a 4 KiB read, a message, or a sector, size and flags."""
    trace = Trace()
    for i, step in enumerate(steps):
        if isinstance(step, str):
            trace.message(i * MS, 1, step)
        else:
            sector, *rest = (step,) if isinstance(step, int) else step
            trace.request(1 + i % 2, sector, i * MS, i * MS + 1, i * MS + 2, *rest)
    return trace


def parsed(base: str) -> list[str]:
    lines = subprocess.check_output(["blkparse", "-q", "-i", base, "-f", "%a %d %S+%n\n"],
                                    text=True)
    return ["barrier" if line.endswith("barrier") else line.removeprefix("Q ")
            for line in lines.splitlines() if not line.startswith("Input file")]


def sort(trace: Trace, *options: str) -> list[str]:
    same(run("blksort", *options, "-o", "sdb", trace.save("t", cpus=2, cgroup=1)).status, 0)
    return parsed("sdb")


def test_it_sorts_by_sector_and_keeps_repeats() -> None:
    same(sort(trace_of(2**33, 16, 800, 16, 0)),
         ["R 0+8", "R 16+8", "R 16+8", "R 800+8", f"R {2**33}+8"])


def test_writes_become_reads() -> None:
    same(sort(trace_of((64, 8192, WRITE), (8, 512, WRITE | FLUSH))), ["R 8+1", "R 64+16"])
    has(run("blksort", "-o", "sdb", "t").err, "requests: 2 (8.5 KiB), writes made reads: 2")


def test_what_moves_no_data_is_left_out() -> None:
    same(sort(trace_of((0, 0, WRITE | FLUSH), (8, 1 << 30, WRITE | DISCARD), (0, 512, READ | PC),
                       24)), ["R 24+8"])


def test_nothing_moves_across_a_barrier() -> None:
    same(sort(trace_of(90, 70, "barrier\n", 80, "barriers", 10, "barrier", 5)),
         ["R 70+8", "R 90+8", "barrier", "R 10+8", "R 80+8", "barrier", "R 5+8"])


def test_sorting_again_changes_nothing() -> None:
    sort(trace_of(90, 70, "barrier", 80, 10))
    once = Path("sdb.blktrace.0").read_bytes()
    again = subprocess.run([BIN / "blksort", "-o-", "-"], input=once, capture_output=True)
    same(again.stdout, once)


def test_one_file_reads_as_much_without_a_gap() -> None:
    same(sort(trace_of(9000, "barrier", (1000, 256 << 10, WRITE)), "--one-file"),
         ["R 1000+8", "R 1008+256", "R 1264+256"])


def test_one_file_stays_within_the_sectors_of_the_trace() -> None:
    same(sort(trace_of(8, 16, 8, 16, 8), "-1"), ["R 8+8", "R 16+8", "R 8+16", "R 8+8"])


def test_btrecord_takes_every_request() -> None:
    sort(trace_of(*range(8000, 0, -80)))
    has(subprocess.check_output(["/usr/sbin/btrecord", "-v", "sdb"], text=True,
                                stderr=subprocess.STDOUT), " 100 pkts")


def test_a_truncated_trace_is_sorted_as_far_as_it_goes() -> None:
    result = run("blksort", "-o", "sdb", "-", stdin=encode(trace_of(16, 8, 0).events)[:-100])
    has(result.err, "truncated")
    same(parsed("sdb"), ["R 8+8", "R 16+8"])


def test_no_recorded_trace_is_overwritten() -> None:
    trace_of(16, 8).save("t")
    before = Path("t.blktrace.0").read_bytes()
    refused(run("blksort", "-o", "t", "t"), "is not blksort's own output")
    same(Path("t.blktrace.0").read_bytes(), before)
    Path("old.blktrace.1").touch()
    refused(run("blksort", "-o", "old", "t"), "btrecord would take it too")


def test_bad_input_and_bad_command_lines() -> None:
    refused(run("blksort", "-o", "sdb", "-"), "empty")
    refused(run("blksort", "-o", "sdb", "-", stdin=b"8,0 1 1 0.0 42 Q R 8 + 8\n"), "text, such as")
    refused(run("blksort", "-o", "sdb", trace_of("barrier").save("t")), "no read or write")
    refused(run("blksort", "-o", "no/sdb", trace_of(8).save("t")), "no/sdb.blktrace.0")
    refused(run("blksort", "t"), "give -o BASE", status=2)
    refused(run("blksort", "-o", "sdb", "t", "u"), "second trace", status=2)
    refused(run("blksort-compare", "sdb", "true"), "Usage", status=2)
    refused(run("blksort-compare", "./t.blktrace.0", "--", "true"), "not a block device")
    same(Path("sdb.blktrace.0").exists(), False)


main(globals())
