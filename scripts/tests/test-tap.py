#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-2.0
"""What scripts/run-tests counts as passed and as failed."""

import sys
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from lib import tap  # noqa: E402

kselftest = partial(tap.count_nested, prefix="# ")
SUITE = "KTAP version 1|1..1|    KTAP version 1|    1..2|    ok 1 a|"

# Name, counter, output with | for a newline, passed, failed
CASES = [
    ("a plan first", tap.count, "1..2|ok 1|# not ok|ok 2 b", 2, 0),
    ("a plan last", tap.count, "ok 1|okay then|1..1", 1, 0),
    ("a failure", tap.count, "1..2|ok 1|not ok 2", 1, 1),
    ("a skipped test", tap.count, "1..2|ok 1|ok 2 b # SKIP no disk", 1, 1),
    ("a test left to do", tap.count, "1..1|ok 1 # todo", 0, 1),
    ("all skipped", tap.count, "1..0 # SKIP", 0, 1),
    ("no output", tap.count, "", 0, 1),
    ("no plan", tap.count, "ok 1", 1, 1),
    ("an early end", tap.count, "1..3|ok 1", 1, 1),
    ("bailing out", tap.count, "1..1|ok 1|Bail out! no", 1, 1),
    ("a kselftest", kselftest, "1..1|# 1..2|# ok 1|# ok 2|ok 1 t", 2, 0),
    ("its failure counts once", kselftest, "1..1|# 1..1|# not ok 1|not ok 1 t", 0, 1),
    ("a skipped case in it", kselftest, "1..1|# 1..1|# ok 1 # SKIP|ok 1 t", 0, 1),
    ("its crash at exit", kselftest, "1..1|# 1..1|# ok 1|not ok 1 t # exit=139", 1, 1),
    ("one that checks nothing", kselftest, "1..1|ok 1 t", 0, 1),
    ("two KUnit suites", tap.count_kunit, f"{SUITE}    ok 2 b|ok 1 s|" * 2, 4, 0),
    ("a KUnit failure", tap.count_kunit, f"{SUITE}    not ok 2 b|not ok 1 s", 1, 1),
    ("a skipped parameter", tap.count_kunit, f"{SUITE}        ok 1 # SKIP|    ok 2|ok 1 s", 2, 1),
    ("no KUnit suite", tap.count_kunit, "cat: no such file", 0, 1),
]

print(f"1..{len(CASES)}")
for number, (name, count, output, *wanted) in enumerate(CASES, 1):
    tally = count(output.split("|"))
    if [tally.passed, len(tally.failures)] == wanted:
        print(f"ok {number} - {name}")
    else:
        print(f"not ok {number} - {name}\n# {tally}")
