#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""The benchmark's search, verdicts and kept results, without a guest."""

import sys
import tempfile
from dataclasses import replace
from importlib import import_module
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
figures, measure, page, report, results, setups, workloads = (
    import_module(f"benchlib.{name}")
    for name in ("figures", "measure", "page", "report", "results", "setups", "workloads"))

DISK = setups.simulated_disk("desktop", 1)
WORKLOADS = {workload.name: workload for workload in workloads.PROMISES}


def cell(*processes):
    """From triples of a group, its MiB/s and its late calls."""
    return results.Cell([results.Process(group, 10**9, 0, mib << 20, 78, 0, late, 1, 1, [])
                         for group, mib, late in processes])


class DiskWithRoomFor:
    kernel = "none"

    def __init__(self, streams):
        self.streams = streams
        self.runs = 0

    def execute(self, runs):
        cells = []
        for run in runs:
            late = sum(group.count for group in run.groups if group.reserve) > self.streams
            cells.append(cell(("reader", 75, int(late))))
            self.runs += 1
            if run.stop_when_late and not late:
                break
        return cells


def search(store, room):
    machine = DiskWithRoomFor(room)
    bench = measure.Bench(machine, store, measure.Variation())
    bench.calibrate(DISK)
    machine.runs = 0
    found, = bench.measure(DISK, setups.CFQ, WORKLOADS["capacity"].cases[:1])
    return found.streams, machine.runs


def test_search_finds_every_capacity(folder):
    return all(search(results.Store(folder / str(room)), room)[0] == room for room in range(70))


def test_search_confirms_a_kept_result_in_two_runs(folder):
    search(results.Store(folder), 21)
    return search(results.Store(folder), 21) == (21, 2)


def test_only_peers_on_time_set_the_bar_and_all_must_be_there(folder):
    store = results.Store(folder)
    figure = WORKLOADS["deadline"].figures[2]
    view = figures.View(store, DISK)
    store.put(DISK, figure.case, setups.CFQ, cell(("stream", 3, 0), ("other", 40, 0)))
    verdicts = [figure.verdict(view)]
    for late in 1, 0:
        for peer in setups.PEERS:
            store.put(DISK, figure.case, peer, cell(("stream", 3, late), ("other", 50, 0)))
        verdicts.append(figure.verdict(view))
    return verdicts == [None, True, False]


def test_a_result_of_a_changed_case_is_ignored(folder):
    case = WORKLOADS["spare"].cases[0]
    results.Store(folder).put(DISK, case, setups.CFQ, cell(("reserved", 4, 0)))
    store = results.Store(folder)
    return (store.get(DISK, case, setups.CFQ).mib("") == 4
            and not store.get(DISK, replace(case, duration=1), setups.CFQ))


def test_the_page_keeps_the_figures_that_have_no_result(folder):
    disks = DISK, setups.simulated_disk("desktop", 31)
    spare, deadline = WORKLOADS["spare"], WORKLOADS["deadline"]
    sections = [report.Section("both", "Both", disks, (deadline, spare))]
    path = folder / "page.md"
    path.write_text("Before\n<!-- figures: -->\n<!-- end of figures -->\nAfter\n")

    def publish(store):
        page.fill_in(path, report.render(store, sections, published=page.read_tables(path)))
        return path.read_text()

    whole, part = results.Store(folder / "whole"), results.Store(folder / "part")
    for disk in disks:
        whole.put(disk, spare.cases[0], setups.CFQ, cell(("reserved", 4, 0), ("reserved", 4, 0)))
        for scheduler in setups.CFQ, *setups.PEERS:
            whole.put(disk, deadline.cases[0], scheduler, cell(("stream", 3, 0), ("other", 9, 0)))
    first = publish(whole)
    if publish(part) != first:
        return False
    for store in whole, part:
        store.put(DISK, spare.cases[0], setups.CFQ, cell(("reserved", 4, 0), ("reserved", 2, 0)))
    second = publish(part)
    return "| **no** / yes | 50 / 100 |" in second and second == publish(whole)


def main():
    tests = [(name, test) for name, test in globals().items() if name.startswith("test_")]
    print(f"1..{len(tests)}")
    failed = False
    for number, (name, test) in enumerate(tests, 1):
        with tempfile.TemporaryDirectory() as folder:
            passed = test(Path(folder))
        print(f"{'ok' if passed else 'not ok'} {number} - {name[5:].replace('_', ' ')}")
        failed |= not passed
    return failed


if __name__ == "__main__":
    sys.exit(main())
