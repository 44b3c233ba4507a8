#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""Every form of a trace gives the same events, and bad input gets its cause named."""

import gzip
import lzma
import random
import struct
import subprocess
from pathlib import Path

from harness import has, main, output, refused, run, same
from synthetic import ACTIONS, BOOT, DISK, MS, WRITE, Event, Trace, encode

RECORD = 48


def sample() -> Trace:
    trace = Trace()
    trace.name(7, b"seven")
    for i in range(1, 41):
        trace.request(7, 8 * i + (1 << 40), i * MS, i * MS + 10, i * MS + 20, 512 * i)
    trace.message(20 * MS + 30, 7, "barrier")
    trace.add(50 * MS, "C", 0, 64, 4096, WRITE, error=5)
    return trace


def lines(events: list[Event], cgroup: int = 0, clock: int = BOOT) -> list[str]:
    return [f"{clock + e.time} {ACTIONS[e.letter][0]} {ACTIONS[e.letter][1] | e.flags} {e.pid} "
            f"{e.sector} {e.size} {e.error} {0 if e.letter == 'name' else cgroup} "
            + e.payload.rstrip(b"\0").decode() for e in events]


def dump(*arguments: str, stdin: bytes = b"") -> list[str]:
    return output("trace-dump", *arguments, stdin=stdin).splitlines()


EVENTS = sample().events
DATA = encode(EVENTS)
WANTED = lines(EVENTS)


def test_a_base_name_merges_the_files_of_all_cpus() -> None:
    same(dump(sample().save("sdb", cpus=12)), WANTED)


def test_one_cpus_file_stands_for_all() -> None:
    sample().save("sdb", cpus=3)
    same(dump("sdb.blktrace.1"), WANTED)


def test_a_cpu_may_be_idle_or_offline() -> None:
    sample().save("sdb", cpus=2)
    Path("sdb.blktrace.0").rename("sdb.blktrace.5")
    Path("sdb.blktrace.2").touch()
    same(dump("sdb"), WANTED)


def test_a_longer_name_is_another_trace() -> None:
    sample().save("sdb1")
    same(dump(sample().save("sdb")), WANTED)


def test_a_folder_gives_its_only_trace() -> None:
    Path("a folder").mkdir()
    refused(run("trace-dump", "a folder"), "a folder with no NAME.blktrace.N")
    sample().save("a folder/sdb", cpus=2)
    same(dump("a folder"), WANTED)
    sample().save("a folder/sdc")
    refused(run("trace-dump", "a folder"), "holds several traces")


def test_big_endian() -> None:
    same(dump(sample().save("sdb", cpus=2, order=">")), WANTED)


def test_cgroup_ids_in_either_byte_order() -> None:
    for order in "<>":
        same(dump(sample().save("sdb", order=order, cgroup=0x10203)), lines(EVENTS, 0x10203))


def test_standard_input_in_any_order() -> None:
    same(dump("-", stdin=DATA), WANTED)
    same(dump("-", stdin=encode(random.Random(1).sample(EVENTS, len(EVENTS)))), WANTED)


def test_a_dump_by_blkparse_keeps_messages_in_their_place() -> None:
    trace = sample()
    trace.added[0] = trace.added[0]._replace(time=MS)
    for cgroup in 0, 1:
        trace.save("sdb", cgroup=cgroup)
        subprocess.run(["blkparse", "-i", "sdb", "-d", "dump", "-O"], check=True,
                       capture_output=True)
        same(dump("dump"), lines(trace.events, cgroup, clock=-MS))


def test_what_the_kernel_leaves_unset_in_a_note_is_ignored() -> None:
    note = Event(0, "m", 7, sector=1 << 63, size=99, error=3, payload=b"hello")
    same(dump("-", stdin=encode([note])), lines([Event(0, "m", 7, payload=b"hello")]))


def test_several_disks() -> None:
    other = Event(5, "Q", 9, 16, 512, device=DISK + 16)
    Path("both").write_bytes(encode([other, *EVENTS]))
    result = run("trace-dump", "both")
    has(result.err, "several disks: 8,32 8,16; took the busiest, 8,16")
    same(result.out.splitlines(), WANTED)
    same(dump("both", "8,32"), lines([other]))
    same(dump("both", "8:16"), WANTED)
    refused(run("trace-dump", "both", "8,48"), "no events of device 8,48; it has: 8,32 8,16")
    for bad in "sdb", "8", "8,", "8,16x", "4096,0", "8,-1":
        refused(run("trace-dump", "both", bad), "write MAJOR,MINOR")


def test_a_cut_at_any_byte_keeps_the_events_before_it() -> None:
    whole = len(encode(EVENTS[:-1]))
    for size in range(whole + 1, len(DATA)):
        result = run("trace-dump", "-", stdin=DATA[:size])
        has(result.err, f"truncated: read as far as byte {whole} of {size}")
        same((result.status, result.out.splitlines()), (0, WANTED[:-1]))


def test_a_cut_in_one_file_spares_the_others() -> None:
    sample().save("sdb")
    for size in 2, 30:
        Path("sdb.blktrace.1").write_bytes(DATA[:size])
        result = run("trace-dump", "sdb")
        has(result.err, "sdb.blktrace.1 is truncated")
        same(result.out.splitlines(), WANTED)


def test_zeros_after_a_crash_count_as_truncation() -> None:
    result = run("trace-dump", "-", stdin=DATA[:-30] + bytes(4096))
    has(result.err, "truncated")
    same(result.out.splitlines(), WANTED[:-1])


def test_reading_resumes_after_damage() -> None:
    start = len(encode(EVENTS[:10]))
    result = run("trace-dump", "-", stdin=DATA[:start + 12] + DATA[start + 20:])
    has(result.err, f"damaged: skipped {RECORD - 8} bytes")
    same(result.out.splitlines(), WANTED[:10] + WANTED[11:])


def test_an_empty_file() -> None:
    Path("sdb.blktrace.0").touch()
    refused(run("trace-dump", "sdb"), "empty: no event was recorded")
    refused(run("trace-dump", "-"), "standard input: empty")


def test_an_idle_disk() -> None:
    refused(run("trace-dump", "-", stdin=encode(EVENTS[:1])), "the disk was idle")


def test_the_text_of_blkparse() -> None:
    text = subprocess.check_output(["blkparse", "-i", sample().save("sdb")], text=True)
    for encoding in "utf-8", "utf-8-sig", "utf-16":
        refused(run("trace-dump", "-", stdin=text.encode(encoding)), "text, such as blkparse")


def test_other_files_that_are_no_trace() -> None:
    for data, cause in ((gzip.compress(DATA), "compressed"),
                        (lzma.compress(DATA), "compressed"),
                        (struct.pack("<I", 0x65617406) + DATA[4:], "other than 7"),
                        (DATA[:20], "before the end of its first event"),
                        (bytes(range(256)), "magic number is missing")):
        refused(run("trace-dump", "-", stdin=data), cause)
    refused(run("trace-dump", "sdz"), "no such file, and no sdz.blktrace.N")


def test_an_endless_stream_of_something_else() -> None:
    refused(run("trace-dump", "/dev/zero"), "magic number is missing")


main(globals())
