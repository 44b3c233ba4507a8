#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""The page, in headless Chromium: its pixels, its text, and what mouse and keys do."""

import random
from pathlib import Path

from support import ODD_TEXTS, odd_texts
from browser import Browser
from harness import has, main, output, run, same
from synthetic import FLUSH, MS, US, Trace, contended, encode

PLAYER, BACKUP, INDEXER = range(3)
# The first and last column, in time, and the first and last row in which a colour is found.
BOUNDS = """(() => {
    const pane = page.panes[0], canvas = pane.part("%s"), { width, height } = canvas;
    const wanted = colours["%s"].match(/\\w\\w/g).map(hex => parseInt(hex, 16));
    const pixels = canvas.getContext("2d").getImageData(0, 0, width, height).data;
    const xs = [], ys = [];
    for (let y = %d; y < Math.min(%d, height); y++)
        for (let x = %s; x < %s; x++)
            if (wanted.every((v, i) => Math.abs(pixels[4 * (y * width + x) + i] - v) < 12))
                xs.push(x), ys.push(y);
    const ends = list => [list.reduce((a, b) => Math.min(a, b)),
                          list.reduce((a, b) => Math.max(a, b))];
    return xs.length ? [...ends(xs).map(x => pane.scale.time(x) / 1e6), ...ends(ys)] : null;
})()"""


def show(browser: Browser, *traces: Trace) -> None:
    output("blkview", "-o", "t.html", *(trace.save(f"t{i}") for i, trace in enumerate(traces)))
    browser.open("t.html")
    same(browser.errors(), [])


def text(browser: Browser, selector: str) -> str:
    return " ".join(browser.evaluate(f"document.querySelector('{selector}').innerText").split())


def point(browser: Browser, lane: int, ms: float) -> list[float]:
    return browser.evaluate(f"""(pane => [pane.scale.x({ms * MS}), pane.laneHeight * {lane + 0.5} +
        pane.part(".lanes").getBoundingClientRect().top])(page.panes[0])""")


def press(browser: Browser, selector: str) -> None:
    browser.click(*browser.evaluate(f"""(box => [box.x + box.width / 2, box.y + box.height / 2])(
        document.querySelector('{selector}').getBoundingClientRect())"""))


def view(browser: Browser) -> list[int]:
    return browser.evaluate("[page.view.from, page.view.to].map(time => Math.round(time / 1e6))")


def in_lane(browser: Browser, colour: str, lane: int, left: str = "PLOT_LEFT",
            right: str = "width") -> list[float] | None:
    height = browser.evaluate("page.panes[0].laneHeight")
    return browser.evaluate(BOUNDS % (".lanes", colour, lane * height, (lane + 1) * height,
                                      left, right))


def spans(bounds: list[float] | None, start: float, end: float, slack: float = 6) -> None:
    if not bounds or abs(bounds[0] - start) > slack or abs(bounds[1] - end) > slack:
        same(bounds, [start, end])


def test_it_loads_nothing_but_itself(browser: Browser) -> None:
    show(browser, contended())
    same([sent["request"]["url"] for sent in browser.seen("Network.requestWillBeSent")],
         [Path("t.html").resolve().as_uri()])
    has(text(browser, ".facts"), "disk 8,16 · 1 s · 10 requests · 6.07 MiB/s · 76% busy · 1 miss")


def test_calls_requests_and_misses_are_drawn_where_they_happened(browser: Browser) -> None:
    show(browser, contended())
    spans(in_lane(browser, "miss-call", PLAYER), 100, 900)
    spans(in_lane(browser, "miss", PLAYER), 899, 899)
    spans(in_lane(browser, "queued", PLAYER), 100, 889)
    spans(in_lane(browser, "cached", BACKUP), 0, 0)
    spans(in_lane(browser, "sequential", BACKUP), 11, 14)
    spans(in_lane(browser, "seek", BACKUP), 110, 710)
    spans(in_lane(browser, "call-edge", INDEXER), 700, 871)
    same(in_lane(browser, "call", BACKUP), None)


def test_the_strip_shows_who_held_the_disk_and_how_busy_it_was(browser: Browser) -> None:
    def strip(lane: int) -> list[float]:
        browser.key("Escape")
        browser.evaluate(f"colours.lane = LANE_COLOURS[{lane}]")
        return browser.evaluate(BOUNDS % (".axis", "lane", 28, 42, "PLOT_LEFT", "width"))

    show(browser, contended())
    spans(strip(INDEXER), 720, 870)
    same(strip(INDEXER)[2:], [28, 41])
    half_busy = Trace()
    for start in range(0, 10000 * MS, MS):
        half_busy.request(1, 8, start, start, start + 500 * US)
    show(browser, half_busy)
    same(strip(0)[2:], [35, 41])


def test_the_histograms(browser: Browser) -> None:
    show(browser, contended())
    reads = "LABEL_WIDTH", "LABEL_WIDTH + HISTOGRAM_PITCH"
    same([bool(in_lane(browser, "accent", lane, *reads)) for lane in range(3)],
         [True, False, False])
    browser.mouse("mouseMoved", 230, point(browser, PLAYER, 0)[1])
    same(text(browser, "#tooltip"), "Time in read() 1 ms to 2 ms: 1 500 ms to 1 s: 1")
    browser.mouse("mouseMoved", 290, point(browser, BACKUP, 0)[1])
    same(text(browser, "#tooltip"),
         "From dispatch to completion 500 µs to 1 ms: 1 2 ms to 5 ms: 1 50 ms to 100 ms: 6")


def test_head_position_and_bandwidth_against_the_reserved_rate(browser: Browser) -> None:
    show(browser, contended())
    top = browser.evaluate("page.panes[0].part('.charts').getBoundingClientRect().top")
    for ms, y, wanted in ((500, 30, "Sector 6,096"), (880, 30, "Sector 900,000"),
                          (450, 90, "10 MiB/s, 3 MiB/s reserved"), (60, 90, "0 B/s")):
        browser.mouse("mouseMoved", point(browser, 0, ms)[0], top + y)
        same(text(browser, "#tooltip"), wanted)
    browser.key("Escape")       # the selection tints the charts
    spans(browser.evaluate(BOUNDS % (".charts", "seek", 62, 124, "PLOT_LEFT", "width")), 100, 900)
    same(browser.evaluate(BOUNDS % (".charts", "area", 0, 55, "PLOT_LEFT", "width"))[2], 8)


def test_a_click_on_a_call_says_who_held_the_disk(browser: Browser) -> None:
    show(browser, contended())
    browser.click(*point(browser, INDEXER, 800))
    has(text(browser, ".answer"), "stat() by indexer (300) took 171 ms", "ENOENT",
        "For 88% of the time the disk served this process itself")
    browser.click(*point(browser, PLAYER, 500))
    has(text(browser, ".answer"), "read() by player (100) took 800 ms",
        "64 KiB · offset 8,192 · inode 12", "Missed its deadline by 599 ms",
        "It waited 789 ms in the I/O scheduler",
        "backup (200) 600 ms 75% 6 indexer (300) 150 ms 19% 1 nobody: idle 40 ms 5% "
        "player (100), itself 10 ms 1% 1")
    browser.click(*point(browser, INDEXER, 300))
    has(text(browser, ".answer"), "Click a call")


def test_an_asynchronous_call_is_not_given_its_neighbours_requests(browser: Browser) -> None:
    trace = Trace()
    for sector, start, end in (8, 0, 50 * MS), (16, 30 * MS, 100 * MS):
        trace.call(1, "read", start, end, f" offset={512 * sector} length=4096 async=1")
        trace.request(1, sector, start + 1, start + 2, end - 1)
    show(browser, trace)
    browser.click(*point(browser, 0, 80))
    has(text(browser, ".answer"), "took 70 ms", "asynchronous")
    has(text(browser, ".requests"), "in drive read 4 KiB 16 1 ns 70 ms")


def test_a_reader_of_many_files_has_their_number(browser: Browser) -> None:
    trace = contended()
    for i in range(12):
        trace.call(300, "open", i * MS, i * MS + 1, f" inode={i}" if i else " crossed=1")
    show(browser, trace)
    browser.mouse("mouseMoved", 100, point(browser, INDEXER, 0)[1])
    has(text(browser, "#tooltip"), "13 calls, 11 files opened 4 KiB in 1 request")


def test_zoom_and_pan(browser: Browser) -> None:
    show(browser, contended())
    x, y = point(browser, BACKUP, 800)
    browser.mouse("mouseWheel", x, y, deltaX=0, deltaY=-250)
    spans(view(browser), 400, 902, slack=1)
    spans(in_lane(browser, "seek", BACKUP), 400, 710)
    to = point(browser, BACKUP, 900)[0]
    browser.mouse("mousePressed", x, y, button="left", clickCount=1)
    browser.mouse("mouseMoved", to, y, button="left")
    browser.mouse("mouseReleased", to, y, button="left", clickCount=1)
    spans(view(browser), 300, 802, slack=1)
    for _ in range(5):
        browser.key("ArrowLeft")
    same(view(browser)[0], 0)
    press(browser, "#fit")
    same(view(browser), [0, 1005])
    browser.evaluate("for (let i = 0; i < 99; i++) page.zoom(1 / 2)")
    browser.settle()
    same((text(browser, "#range"), browser.errors()), ("1 µs shown", []))


def test_next_miss_and_the_list_of_the_slowest(browser: Browser) -> None:
    show(browser, contended())
    press(browser, ".all")
    press(browser, ".slowest li:nth-child(2) button")
    has(text(browser, ".answer"), "stat() by indexer")
    spans(view(browser), 657, 914, slack=1)
    press(browser, "#next-miss")
    has(text(browser, ".answer"), "Missed its deadline")


def test_a_trace_from_a_stock_kernel(browser: Browser) -> None:
    trace = contended()
    trace.added = [event for event in trace.added if event.letter != "m"]
    show(browser, trace)
    has(text(browser, ".remarks"), "No calls")
    has(text(browser, ".details"), "Slowest requests", "read request by player (100) took 799 ms")


def test_two_traces_side_by_side_share_their_axis(browser: Browser) -> None:
    short = Trace()
    short.request(1, 8, 0, 1, 100 * MS)
    show(browser, contended(), short)
    browser.key("+")
    first, second = browser.evaluate("""page.panes.map(({ trace, root, scale }) =>
        [trace.title, root.offsetLeft, Math.round(scale.from / 1e6), Math.round(scale.to / 1e6)])
        """)
    same((first, second), (["t0", 0, 251, 754], ["t1", 700, 251, 754]))
    same(browser.errors(), [])


def test_a_load_with_and_without_a_reservation_lines_up(browser: Browser) -> None:
    plain = contended()
    plain.added = [event for event in plain.added if not event.payload.startswith(b"cfq")]
    show(browser, plain, contended())
    same(browser.evaluate("page.panes.map(pane => [pane.focus, ...pane.rows].map(l => l.name))"),
         [["player", "player", "backup", "indexer"]] * 2)


def test_names_and_messages_stay_text(browser: Browser) -> None:
    output("blkview", "-o", "t.html", odd_texts().save("<img src=x>"))
    browser.open("t.html")
    same(browser.evaluate("document.title"), "<img src=x> - blkview")
    has(text(browser, ".slowest"), *(f"read, {shown}" for shown in ODD_TEXTS.values()))
    top = browser.evaluate("page.panes[0].part('.axis').getBoundingClientRect().top")
    for ms, shown in enumerate(ODD_TEXTS.values()):
        browser.mouse("mouseMoved", point(browser, 0, ms)[0] + 1, top + 22)
        same(text(browser, "#tooltip"), f"0.00{ms}0 s {shown}")
        press(browser, f".slowest li:nth-child({ms + 1}) button")
        browser.key("0")
    same(browser.evaluate("document.querySelectorAll('img, .answer b, script').length"), 1)
    same(browser.errors(), [])


def test_a_truncated_trace_shows_its_warning(browser: Browser) -> None:
    run("blkview", "-o", "t.html", "-", stdin=encode(contended().events)[:-9])
    browser.open("t.html")
    has(text(browser, ".warnings"), "standard input is truncated")
    spans(in_lane(browser, "seek", BACKUP), 110, 710)


def test_traces_with_next_to_nothing_in_them(browser: Browser) -> None:
    for event in ("Q", 1, 8), ("C", 1, 8), ("C", 0, 2**64 - 1, 0, FLUSH):
        trace = Trace()
        trace.add(0, *event)
        show(browser, trace)
        browser.click(*point(browser, 0, 0))
        shown = text(browser, "body")
        same(([word for word in ("NaN", "undefined", "Infinity") if word in shown],
              browser.errors()), ([], []))


def test_the_last_of_many_lanes_can_be_reached(browser: Browser) -> None:
    trace = Trace()
    for pid in range(1, 2001):
        trace.request(pid, 8 * pid, pid * MS, pid * MS, (pid + 1) * MS - pid)
    show(browser, trace)
    browser.evaluate("page.panes[0].part('.scroller').scrollTop = 1e9")
    browser.settle()
    bottom = browser.evaluate("page.panes[0].part('.scroller').getBoundingClientRect().bottom")
    browser.click(100, bottom - 10)
    has(text(browser, ".answer"), "(2000)")


def test_a_frame_costs_no_more_for_a_longer_trace(browser: Browser) -> None:
    """Counts strokes, since no test may read the clock."""
    strokes = []
    for count in 8000, 32000:
        trace, chance = Trace(), random.Random(1)
        for start in range(0, count * MS, MS):
            trace.call(1, "read", start, start + 900 * US)
            trace.request(1, chance.randrange(2**30), start + US, start + 2 * US, start + 800 * US)
        show(browser, trace)
        strokes.append(browser.evaluate("""(() => {
            let count = 0;
            for (const name of ["fillRect", "lineTo"])
                CanvasRenderingContext2D.prototype[name] = () => count++;
            page.paint();
            return count;
        })()"""))
    if not 1000 < strokes[1] < 1.2 * strokes[0]:
        same(strokes[1], strokes[0])


with Browser() as chromium:
    main(globals(), chromium)
