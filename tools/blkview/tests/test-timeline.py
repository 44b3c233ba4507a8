#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""Which requests and calls blkview makes of a trace's events. Times here are microseconds."""

import json
import random

import support  # noqa: F401
from harness import has, main, output, same
from synthetic import DISCARD, FLUSH, FUA, MS, PC, READ, US, WRITE, Trace, contended

NOBODY = 2**30 + 1


def trace_of(*events: tuple) -> Trace:
    """Each is a time, a letter, and the rest of Trace.add()'s arguments or a message."""
    trace = Trace()
    for time, letter, *rest in events:
        if letter == "m":
            trace.message(time * US, *rest)
        else:
            trace.add(time * US, letter, *rest)
    return trace


def slices(trace: Trace, category: str) -> list[dict]:
    events = json.loads(output("blkview", "-fjson", "-o-", trace.save("t", cpus=2)))["traceEvents"]
    return [event for event in events if event.get("cat") == category]


def requests(trace: Trace, *keys: str) -> list[tuple]:
    keys = keys or ("owner", "kind", "bytes", "queued_us", "in_drive_us")
    return [tuple(event["args"][key] for key in keys) for event in slices(trace, "disk")]


def calls(trace: Trace) -> list[tuple]:
    return [(call["tid"], call["name"], call["ts"], call["dur"]) for call in slices(trace, "call")]


def summary(trace: Trace) -> str:
    return " ".join(output("blkview", "-ftext", trace.save("t", cpus=2)).split())


def test_a_request_belongs_to_who_queued_it() -> None:
    same(requests(trace_of((0, "Q", 1, 8), (5, "D", 2, 8), (12, "C", 3, 8))),
         [(1, "read", 4096, 5, 7)])


def test_the_classes_divide_at_1_and_5_ms() -> None:
    trace = Trace()
    for i, time in enumerate([MS - 1, MS, 5 * MS, 5 * MS + 1]):
        trace.request(1, 8 * i, 10 * i * MS, 10 * i * MS, 10 * i * MS + time)
    same(requests(trace, "class"), [("cached",), ("sequential",), ("sequential",), ("seek",)])


def test_merged_bios_go_to_the_oldest() -> None:
    trace = trace_of((0, "Q", 1, 16), (1, "Q", 2, 24), (2, "M", 2, 24), (3, "Q", 3, 8),
                     (4, "F", 3, 8), (5, "D", 0, 8, 12288), (9, "C", 0, 8, 12288))
    same(requests(trace), [(1, "read", 12288, 5, 4)])
    has(summary(trace), "Misses: 0 Note: No calls: a stock kernel records none reads",
        "queued 3 12288 0 0 merged 2 8192 0 0 dispatched 1 12288 0 0")


def test_the_parts_of_a_split_bio_in_either_order() -> None:
    same(requests(trace_of((0, "Q", 1, 8, 8192), (1, "X", 1, 8), (2, "D", 0, 16), (3, "D", 0, 8),
                           (4, "C", 0, 16), (6, "C", 0, 8))),
         [(1, "read", 4096, 2, 2), (1, "read", 4096, 3, 3)])


def test_a_requeued_request_is_timed_from_its_last_dispatch() -> None:
    trace = trace_of((0, "Q", 1, 8), (1, "D", 0, 8), (2, "R", 0, 8), (7, "D", 0, 8), (9, "C", 0, 8))
    same(requests(trace), [(1, "read", 4096, 7, 2)])
    has(summary(trace), "dispatched 2 4096 0 0 requeued 1 4096 0 0")


def test_a_request_may_complete_in_parts_and_fail() -> None:
    same(requests(trace_of((0, "Q", 1, 8, 8192), (1, "D", 0, 8, 8192), (2, "C", 0, 8),
                           (3, "C", 0, 16, 4096, READ, 5)), "owner", "in_drive_us", "error"),
         [(1, 1, 0), (1, 2, 5)])


def test_two_readers_of_one_sector() -> None:
    same(requests(trace_of((0, "Q", 1, 8), (1, "Q", 2, 8), (2, "D", 0, 8), (3, "D", 0, 8),
                           (5, "C", 0, 8), (9, "C", 0, 8))),
         [(1, "read", 4096, 2, 3), (2, "read", 4096, 2, 6)])


def test_a_journal_commit_is_a_flush_a_write_and_a_flush() -> None:
    flush = 0, 0, READ | FLUSH
    same(requests(trace_of((0, "Q", 1, 8, 4096, WRITE | FLUSH | FUA),
                           (1, "D", 0, *flush), (3, "C", 0, *flush),
                           (4, "D", 0, 8, 4096, WRITE), (5, "C", 0, 8, 4096, WRITE),
                           (6, "D", 0, *flush), (9, "C", 0, *flush), (10, "C", 0, 8, 0, WRITE))),
         [(1, "flush", 0, 1, 2), (1, "write", 4096, 4, 1), (1, "flush", 0, 1, 3)])


def test_a_device_that_dispatches_nothing() -> None:
    trace = trace_of((0, "Q", 1, 8), (7, "C", 0, 8))
    same(requests(trace), [(1, "read", 4096, 0, 7)])
    has(summary(trace), "No dispatches")


def test_a_completion_with_no_dispatch_takes_no_time() -> None:
    trace = trace_of((0, "Q", 1, 8), (1, "D", 0, 8), (2, "C", 0, 8), (900, "C", 0, 16))
    same(requests(trace, "owner", "class", "in_drive_us"),
         [(1, "cached", 1), (NOBODY, "untimed", 0)])
    has(summary(trace), "Duration: 0.000900 s Busy: 0.000001 s", "Completions with no dispatch: 1")


def test_a_dropped_completion_does_not_lengthen_the_next_request() -> None:
    trace = trace_of((0, "Q", 1, 8), (1, "D", 0, 8))
    trace.request(2, 16, 10 * US, 11 * US, 13 * US)
    trace.request(3, 8, 900 * US, 901 * US, 904 * US)
    same(requests(trace, "owner", "in_drive_us"), [(2, 2), (3, 3)])
    has(summary(trace), "Dispatches with no completion: 1")


def test_only_reads_and_writes_set_the_axis_of_the_head() -> None:
    trace = Trace()
    for i, (sector, size, flags) in enumerate([
            (2048, 4096, READ), (4096, 4096, WRITE), (0, 0, READ | FLUSH), (2**64 - 1, 0, FLUSH),
            (2**50, 0, WRITE), (0, 2**31, WRITE | DISCARD), (2**40, 512, READ | PC)]):
        trace.request(1, sector, i * MS, i * MS + 1, i * MS + 2, size, flags)
    has(output("blkview", "-o-", trace.save("t")), '"lowSector":2048,"highSector":4096,',
        '"pid":1,"bytes":8192,')


def test_a_third_of_the_events_dropped() -> None:
    trace, chance = Trace(), random.Random(1)
    for i in range(3000):
        start = i * MS
        trace.call(1 + i % 3, "read", start, start + 400 * US, f" inode=5 offset={4096 * i}")
        trace.request(1 + i % 3, 8 * i, start + US, start + 100 * US, start + 300 * US)
    trace.added = [event for event in trace.added if chance.random() > 1 / 3]
    same(set(requests(trace, "in_drive_us")), {(200,), (0,)})
    same({call["dur"] for call in slices(trace, "call") if call["args"]["finished"]}, {400})


def test_every_kind_of_call_with_its_fields() -> None:
    trace = Trace()
    names = ["read", "write", "fsync", "open", "stat", "readdir"]
    for i, name in enumerate(names):
        trace.call(7, name, 10 * i * US, (10 * i + 3) * US, " inode=9 new=1 offset=2 length=3", -5)
    same(calls(trace), [(7, name, 10 * i, 3) for i, name in enumerate(names)])
    same(slices(trace, "call")[0]["args"],
         {"finished": True, "inode": 9, "offset": 2, "length": 3, "result": -5})


def test_calls_pair_by_thread_and_may_nest() -> None:
    trace = Trace()
    trace.call(1, "write", 0, 9 * US)
    trace.call(1, "fsync", 2 * US, 8 * US)
    trace.call(2, "write", 1 * US, 20 * US)
    same(calls(trace), [(1, "fsync", 2, 6), (1, "write", 0, 9), (2, "write", 1, 19)])


def async_calls(trace: Trace) -> list[tuple]:
    ends = slices(trace, "async call")
    return [(first["ts"], last["ts"]) for first, last in zip(ends[::2], ends[1::2])]


def test_asynchronous_calls_end_in_any_order() -> None:
    trace = Trace()
    ends = random.Random(1).sample(range(1000, 1256), 256)
    for i, end in enumerate(ends):
        trace.call(1, "read", i * US, end * US, f" inode=5 offset={512 * i} length=512 async=1")
    trace.call(1, "read", 500 * US, 501 * US, " inode=5 offset=0 length=512")
    same(sorted(async_calls(trace)), list(enumerate(ends)))
    same(calls(trace), [(1, "read", 500, 1)])


def test_asynchronous_calls_that_look_alike_pair_in_order() -> None:
    enter, leave = (f"{end} vfs_write pid=1 inode=5 length=9 async=1" for end in ("enter", "leave"))
    same(async_calls(trace_of((0, "m", 1, enter), (1, "m", 1, enter),
                              (5, "m", 0, leave), (7, "m", 0, leave))), [(0, 5), (1, 7)])


def test_calls_that_straddle_the_ends_of_the_trace() -> None:
    trace = trace_of((0, "m", 1, "leave vfs_read pid=1 result=0"),
                     (5, "m", 2, "enter vfs_fsync pid=2"), (800, "Q", 3, 8))
    same(calls(trace), [(2, "fsync", 5, 795)])
    has(summary(trace), "Calls with only one end: 1", "795 us unfinished fsync")


def test_the_summary_says_who_held_the_disk() -> None:
    has(summary(contended()), "Misses: 1", "2 800 ms 3 MiB/s 1 player",
        "800 ms read at 0.100000 s by player (100) own requests 10 ms, disk idle 40 ms, "
        "others 750 ms 600 ms backup (200) 150 ms indexer (300)")


def test_time_in_a_drives_queue_is_counted_once() -> None:
    trace = Trace()
    trace.request(1, 8, 0, 0, 30 * MS)
    trace.request(2, 16, 0, 0, 10 * MS)
    same([(held["args"]["owner"], held["ts"], held["dur"]) for held in slices(trace, "disk")],
         [(2, 0, 10000), (1, 10000, 20000)])


main(globals())
