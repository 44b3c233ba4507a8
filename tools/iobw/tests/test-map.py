#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""Saved maps, written here from the format in docs/iobw.md, on a made-up /sys."""

import json
import os
import struct
import subprocess
import sys
import zlib
from pathlib import Path
from xml.etree import ElementTree

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "libtrace/tests"))
from harness import BIN, has, main, output, refused, run, same  # noqa: E402

os.environ.update(IOBW_SYSROOT="root", LC_ALL="C")
CAPACITY = 1 << 27
MS = 1000000
STATS = ("state=ordering turn_ns=8000000 places=3 bytes=4096 later=1 known_percent=97 "
         "hit_percent=91 error_ns=250000 samples=900 relearns=0")


def place(sector, eighths):
    return sector << 16 | eighths << 13 | 3


PLACES = (place(8, 7), place(8 + (1 << 21), 0), place(8 + (1 << 26), 5))


def model(version=1, turn_ns=8 * MS, capacity=CAPACITY, mib_ns=10 * MS):
    """The reach is 2 ms, but 5 ms from half the disk on. Only the last region has learned it."""
    reaches = [0] * 7 * 104 + [2000] * 88 + [5000] * 16
    return struct.pack("<IIQ32I832H", version, turn_ns, capacity, *[mib_ns] * 32, *reaches)


def packed(places):
    return struct.pack(f"<{len(places)}Q", *places)


def saved(places=PLACES, version=1, count=None, block_size=512, rotational=1, vendor=b"ACME",
          name=b"Spinner 7", kernel=model()):
    body = struct.pack("<QII32s64sQQQ", len(places) if count is None else count, block_size,
                       rotational, vendor, name, 97, 91, 250000) + kernel + packed(places)
    return b"\x89CFQMAP\n" + struct.pack("<II", version, zlib.crc32(body)) + body


def disk(name, changes=None):
    """Returns its folder iosched."""
    folder = Path("root/sys/block", name)
    files = {"size": CAPACITY, "device/vendor": "ACME    ", "device/model": "Spinner 7       ",
             "queue/logical_block_size": 512, "queue/rotational": 1, "queue/scheduler": "[cfq]",
             "queue/iosched/map_stats": STATS, "queue/iosched/map_model": b"",
             "queue/iosched/map_places": b"", **(changes or {})}
    for file, value in files.items():
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
        (folder / file).write_bytes(value if isinstance(value, bytes) else f"{value}\n".encode())
    Path("root/sys/class/block").mkdir(parents=True, exist_ok=True)
    Path("root/sys/class/block", name).symlink_to(folder.resolve())
    return folder / "queue/iosched"


def learned(name, changes=None):
    """As the kernel gives places: in no order, among empty slots, and one of them twice."""
    slots = (PLACES[2], *[0] * 1000, PLACES[0], PLACES[1], PLACES[2])
    return disk(name, {"queue/iosched/map_model": model(),
                       "queue/iosched/map_places": packed(slots), **(changes or {})})


def given_to(iosched):
    return (iosched / "map_model").read_bytes(), (iosched / "map_places").read_bytes()


def shown(contents, *options):
    return json.loads(output("iobw", "map", "show", "-J", *options, "-", stdin=contents))


def test_save_writes_the_documented_format_for_its_owner_alone():
    learned("sda")
    same(output("iobw", "map", "save", "sda", "a map"), "Saved 3 places from sda to a map\n")
    same(Path("a map").read_bytes(), saved())
    same(Path("a map").stat().st_mode & 0o777, 0o600)
    same(sorted(os.listdir()), ["a map", "root"])


def test_save_keeps_a_link_and_names_a_missing_folder():
    learned("sda")
    Path("older").write_text("older")
    Path("link").symlink_to("older")
    output("iobw", "map", "save", "sda", "link")
    same((Path("link").is_symlink(), Path("older").read_bytes()), (True, saved()))
    refused(run("iobw", "map", "save", "sda", "no/map"), "no/map: No such file", 2)
    refused(run("iobw", "map", "save", "sda", "root"), "it is a folder", 2)


def test_load_gives_the_kernel_the_model_and_every_place():
    places = [place(8 * n, n % 8) for n in range(1, 1500)]
    iosched = disk("sda")
    has(output("iobw", "map", "load", "sda", "-", stdin=saved(places)), "Loaded 1499", "kept 3 of")
    same(given_to(iosched), (model(), packed(places)))


def test_the_default_file_follows_a_drive_that_changes_its_name():
    wwid = {"device/wwid": "t10.ATA     ../Spinner 7    Z1"}
    learned("sda", wwid)
    has(output("iobw", "map", "save", "sda"), "/var/lib/cfq-bw/maps/t10.ATA_.._Spinner_7_Z1.map")
    iosched = disk("sdb", wwid)
    output("iobw", "map", "load", "sdb")
    same(given_to(iosched), (model(), packed(PLACES)))
    disk("sdc", {"device/wwid": "naa.5000"})
    refused(run("iobw", "map", "load", "sdc"), "naa.5000.map: No such file", 2)


def test_a_bad_map_is_refused_with_the_reason_and_changes_nothing():
    iosched = disk("sda")
    for contents, reason in (
            (b"", "it is empty"),
            (b"hello\n" * 999, "not a latency map"),
            (saved().replace(b"\n", b"\r\n"), "not a latency map"),
            (saved(version=2)[:12], "format version 2"),
            (saved()[:5], "truncated"),
            (saved()[:1959], "truncated"),
            (saved()[:-1], "truncated: it has 2 of its 3 places"),
            (saved(count=1 << 27), "truncated"),
            (saved(count=1 << 61), "claims more than 134217728 places"),
            (saved() + b"\n", "goes on past"),
            (saved(kernel=model(version=2)), "version of its model"),
            (saved(kernel=model(turn_ns=0)), "time of a turn"),
            (saved(kernel=model(turn_ns=21 * MS)), "time of a turn"),
            (saved(kernel=model(mib_ns=999)), "rate of a zone"),
            (saved(kernel=model(capacity=0)), "capacity"),
            (saved(vendor=b"x" * 32), "drive's name"),
            (saved([place(0, 1)]), "sector of a place"),
            (saved([place(CAPACITY + 1, 1)]), "sector of a place"),
            (saved(PLACES[::-1]), "sector of a place"),
            (saved(kernel=model(capacity=CAPACITY + 1)), "another kind of disk"),
            (saved(block_size=4096), "blocks of 4096, rotating) than sda"),
            (saved(rotational=0), "not rotating) than sda"),
            (saved(vendor=b"Other"), "(Other Spinner 7, 68719476736 bytes"),
            (saved(name=b"Spinner 8"), "than sda (ACME Spinner 7, ")):
        refused(run("iobw", "map", "load", "sda", "-", stdin=contents), reason, 2)
        same(given_to(iosched), (b"", b""))


def test_no_part_of_a_map_changes_unnoticed():
    for at in *range(0, 170, 3), 1000, 1959, 1960, len(saved()) - 1:
        contents = bytearray(saved())
        contents[at] ^= 4
        refused(run("iobw", "map", "show", "-", stdin=bytes(contents)), "cannot show", 2)
    refused(run("iobw", "map", "show", "/dev/zero"), "not a latency map", 2)


def test_a_latency_is_the_first_time_after_the_reach_that_the_angle_comes_round():
    same(shown(saved())["points"], [
        {"distance": 1 << 30, "reach_ns": 2 * MS, "latency_ns": 9 * MS},
        {"distance": 1 << 35, "reach_ns": 5 * MS, "latency_ns": 6 * MS}])


def test_a_span_is_plotted_where_most_places_are_known():
    dense = [place(1000000 + 8 * n, n % 8) for n in range(9000)]
    plot = shown(saved([PLACES[0], *dense, PLACES[2]]), "--span", "32M")
    same((plot["origin"], len(plot["points"]), plot["points"][-1]["distance"]),
         (512000000, 4000, 32 << 20))


def test_show_prints_the_state_and_a_plot_of_a_disk():
    learned("sda")
    text = output("iobw", "map", "show", "sda")
    has(text, "sda: ACME Spinner 7, 64 GiB", "ordering", "8 ms (7500 rpm)", "97%", "91%", "250 us",
        "    9 + *\n", f"    6 +{' ' * 57}*\n", "35 GiB")
    has(output("iobw", "map", "show", "-", stdin=saved(PLACES[:1])), "No plot: too few places")


def test_a_name_stays_text_in_svg_and_on_a_terminal():
    Path("map").write_bytes(saved(name=b"</text><script>&\x1b[2J\xff"))
    name = r"</text><script>&\x1b[2J\xff"
    has(output("iobw", "map", "show", "map", "--svg", "plot.svg"), name)
    has("".join(ElementTree.parse("plot.svg").getroot().itertext()), name, "Latency, in ms")
    same(output("iobw", "map", "show", "map", "-o", "-"), Path("plot.svg").read_text())
    refused(run("iobw", "map", "show", "map", "--svg", "./map"), "would overwrite the map", 2)


def test_status_shows_the_maps_that_are_on():
    Path("root/proc/self").mkdir(parents=True)
    Path("root/proc/self/mountinfo").write_text("1 1 0:9 / /sys rw - sysfs sysfs rw\n")
    learned("sda")
    disk("sdb", {"queue/iosched/map_stats": "state=learning places=0 known_percent=0"})
    disk("sdc", {"queue/iosched/map_stats": "state=off", "queue/rotational": 0})
    has(output("iobw", "-d", "10ms"), "DISK  MAP       PLACES  KNOWN  HITS   ERROR\n"
                                      "sda   ordering       3    97%   91%  250 us\n"
                                      "sdb   learning       0      -     -       -\n")
    maps = json.loads(output("iobw", "-J", "-d", "10ms"))["maps"]
    same([(one["disk"], one["state"], one["error_ns"]) for one in maps],
         [("sda", "ordering", 250000), ("sdb", "learning", None), ("sdc", "off", None)])
    refused(run("iobw", "map", "save", "sdc"), "does not rotate", 2)


def test_a_bad_command_line_is_explained():
    for words, reason in (("map", "needs save, load or show"), ("map keep", "not 'keep'"),
                          ("map save", "needs a disk"), ("map load sdz", "is not a disk"),
                          ("map save a b c", "unexpected argument 'c'"),
                          ("map save -J sda", "takes no --json"),
                          ("map show --span 1 sda", "--span")):
        refused(run("iobw", *words.split()), reason, 2)


def test_a_map_that_the_first_release_saved_still_opens():
    plot = shown((HERE / "version-1.map").read_bytes())
    same([plot[key] for key in ("size", "turn_ns", "places", "hit_percent", "error_ns")],
         [73407660032, 5999991, 200, 92, 491473])
    same(plot["points"][0], {"distance": 1103659008, "reach_ns": 1902000, "latency_ns": 6336172})


def test_fuzzing_the_parser_and_the_plots_finds_nothing():
    """From a fixed seed. FUZZ_RUNS makes it longer."""
    runs = os.environ.get("FUZZ_RUNS", "20000")
    subprocess.run(["make", "-s", "-C", HERE.parent, f"O={BIN.parent}", "fuzz"], check=True,
                   stdout=subprocess.DEVNULL, env=os.environ | {"MAKEFLAGS": ""})
    Path("seeds").mkdir()
    Path("seeds/small").write_bytes(saved())
    Path("seeds/none").write_bytes(saved([]))
    Path("seeds/learned").write_bytes((HERE / "version-1.map").read_bytes())
    result = run("../fuzz/bin/fuzz-iobw", "-seed=1", f"-runs={runs}", "-verbosity=0",
                 "-print_final_stats=1", f"-artifact_prefix={BIN.parent}/fuzz/", "seeds")
    has(result.err, f"number_of_executed_units: {runs}\n")
    same(result.status, 0)


main(globals())
