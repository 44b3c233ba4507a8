#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""blkview's command line, and its SVG, text and JSON."""

import json
import os
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

from support import ODD_TEXTS, odd_texts
from harness import has, main, output, refused, run, same
from synthetic import MS, Trace, contended, encode

FORMATS = "html", "svg", "text", "json"


def svg(*traces: str) -> ElementTree.Element:
    return ElementTree.fromstring(output("blkview", "-fsvg", "-o-", *traces))


def texts(picture: ElementTree.Element) -> list[str]:
    return [node.text for node in picture.iterfind(".//{*}text")]


def marks(picture: ElementTree.Element) -> Counter:
    return Counter(f"{node.tag.split('}')[1]}.{node.get('class')}" for node in picture.iter())


def test_the_output_is_named_for_the_trace() -> None:
    os.mkdir("run")
    contended().save("run/sdb", cpus=2)
    same(run("blkview", "run/sdb.blktrace.0", "run/sdb.blktrace.1"),
         (0, "", "blkview: wrote sdb.html\n"))
    same(Path("sdb.html").read_text().count('class="trace"'), 1)


def test_the_suffix_chooses_the_format() -> None:
    contended().save("t")
    for name, start in ("a.html", "<!DOCTYPE"), ("a.SVG", "<svg"), ("a.txt", "Trace:"), \
            ("a.json", "{"), ("a", "<!DOCTYPE"):
        output("blkview", "t", "-o", name)
        same(Path(name).read_text()[:len(start)], start)


def test_bad_command_lines() -> None:
    for arguments, cause in (("", "give a trace"), ("a b c", "third trace"),
                             ("-f gif t", "no format"), ("-o t.png t", "write an .svg"),
                             ("-d sdb t", "MAJOR,MINOR"), ("--save x t", "is for blkview record"),
                             ("record sdb cat file", "put -- before the command"),
                             ("record sdb --", "usage"), ("--what", "see blkview --help")):
        refused(run("blkview", *arguments.split()), cause, status=2)


def test_a_failure_loses_nothing() -> None:
    contended().save("t")
    Path("empty").touch()
    Path("page.html").write_text("an earlier page")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    refused(run("blkview", "-o", "t.blktrace.0", "t"), "is a trace, and will not be overwritten")
    refused(run("blkview", "-o", "page.html", "t", "empty"), "empty: no event")
    refused(run("blkview", "page.html"), "text, such as blkparse prints")
    refused(run("blkview", "-o", "nowhere/t.html", "t"), "cannot write nowhere/t.html")
    refused(run("blkview", "-o", "/dev/full", "t"), "No space left")
    refused(run("blkview", "record", "./empty", "--", "touch", "ran"), "not a block device")
    same({path: path.read_bytes() for path in Path().iterdir()}, before)


def test_a_truncated_trace_is_drawn_with_a_warning() -> None:
    for name in FORMATS:
        result = run("blkview", "-f", name, "-o-", "-", stdin=encode(contended().events)[:-9])
        same(result.status, 0)
        has(result.err, "warning: standard input is truncated")
        has(result.out, "indexer", "standard input is truncated")


def test_a_trace_of_one_event() -> None:
    for letter in "QDC":
        trace = Trace()
        trace.add(0, letter, 1, 8)
        picture = output("blkview", "-fsvg", "-o-", trace.save("t"))
        same(("nan" in picture, "inf" in picture), (False, False))
        json.loads(output("blkview", "-fjson", "-o-", "t"))


def test_the_picture_has_every_part() -> None:
    picture = svg(contended().save("t"))
    same({"player (100)", "80.1 KiB/s, reserved 3 MiB/s", "Head position"} - set(texts(picture)),
         set())
    # The legend has a call too.
    wanted = {"path.cached": 1, "path.sequential": 1, "path.seek": 8, "path.miss": 1,
              "rect.call": 3 + 1, "rect.reads": 2, "rect.seek bar": 3, "polyline.head": 1,
              "path.total": 1, "path.reserved": 1}
    same({mark: marks(picture)[mark] for mark in wanted}, wanted)


def test_the_picture_does_not_grow_with_the_trace() -> None:
    trace = Trace()
    for i in range(20000):
        trace.request(1 if i > 100 else i, 8 * i, i * MS, i * MS, i * MS + 1000)
    picture = svg(trace.save("t"))
    has(" ".join(texts(picture)), "The 40 busiest of 101 processes")
    same(800 <= marks(picture)["path.cached"] <= 900, True)


def test_two_traces_in_each_format() -> None:
    contended().save("before")
    odd_texts().save("after")
    same({"before", "after"} - set(texts(svg("before", "after"))), set())
    has(output("blkview", "-ftext", "before", "after"), "Trace: before", "Trace: after")
    events = json.loads(output("blkview", "-fjson", "-o-", "before", "after"))["traceEvents"]
    same([(e["pid"], e["args"]["name"]) for e in events if e["name"] == "process_name"],
         [(1, "before"), (2, "after")])


def test_the_json_has_misses_rates_and_paired_requests() -> None:
    events = json.loads(output("blkview", "-fjson", "-o-", contended().save("t")))["traceEvents"]
    same([(e["tid"], e["args"]) for e in events if e["name"] == "miss"],
         [(100, {"late_ns": 599 * MS})])
    same([e["args"] for e in events if e["name"] == "reservation 1"], [{"bytes/s": 3 << 20}])
    begun, ended = ({e["id2"]["local"] for e in events if e["ph"] == phase} for phase in "be")
    same((len(begun), begun), (10, ended))


def test_names_and_messages_stay_text() -> None:
    shown = list(ODD_TEXTS.values())
    base = odd_texts().save("<i>&")
    same({base, *(f"{text} ({pid})" for pid, text in enumerate(shown, 1))} - set(texts(svg(base))),
         set())
    events = json.loads(output("blkview", "-fjson", "-o-", base))["traceEvents"]
    for category in "message", "disk":
        same([event["name"] for event in events if event.get("cat") == category], shown)
    summary = output("blkview", "-ftext", base)
    has(summary, *(f"  {text}\n" for text in shown))
    same(summary.replace("\n", "").isprintable(), True)


main(globals())
