# SPDX-License-Identifier: GPL-2.0
"""Run the selftests that do not depend on time, and the random-argument tests at length."""

import os
import re
import shlex
from pathlib import Path

from lib import prepare, tap
from lib.common import TOP, Failure, read_list, say

from .guests import HERE, KERNEL_ARGUMENTS, Guests
from .tally import Tally

# Host seconds. This only catches hangs, so it is generous.
TEST_SECONDS = 1200
# Times the number of calls that the fuzz tests make in the normal suite
FUZZ_SCALE = shlex.quote(os.environ.get("FUZZ_SCALE") or "1")

FUZZ_CALLS = re.compile(r"# (\d+) random calls as (.+)")


def functional_tests() -> list[str]:
    return read_list(HERE / "functional-selftests")


def fuzz_tests() -> list[str]:
    return sorted(path.stem for path in TOP.glob("selftests/fuzz_*.c"))


def _sections(lines: list[str]) -> dict[str, list[str]]:
    """Each test's output, for those that began."""
    sections: dict[str, list[str]] = {}
    current: list[str] = []
    for line in lines:
        if line.startswith("begin\t"):
            current = sections.setdefault(line.partition("\t")[2], [])
        else:
            current.append(line)
    return sections


def _judge(tally: Tally, name: str, lines: list[str], log: Path) -> None:
    result = tap.count(lines)
    if "end\t0" not in lines:
        result.fail_unless_failed("it did not end with status 0")
    tally.counts["selftest programs run"] += 1
    tally.counts["selftest checks passed"] += result.passed
    tally.failures += [f"{name}: {failure}; {log}" for failure in result.failures]
    for calls in filter(None, map(FUZZ_CALLS.fullmatch, lines)):
        tally.counts[f"random calls as {calls[2]}"] += int(calls[1])


def run_selftests(guests: Guests, tally: Tally, part: str, folder: Path, names: list[str],
                  seed: int) -> None:
    """They share a guest, as the debug kernel boots slowly. If it dies, the rest get another."""
    if missing := [name for name in names if not (folder / name).is_file()]:
        raise Failure(f"{folder} lacks the selftests {', '.join(missing)}")
    names = list(dict.fromkeys(names))
    options = prepare.guest_options(read_list(TOP / "selftests/guest-programs"),
                                    {folder / name: f"/kselftest/{name}" for name in names})
    options.append(f"--append={KERNEL_ARGUMENTS}")
    number = 0
    while names:
        number += 1
        say(f"Running {len(names)} {part}")
        command = (f"export FUZZ_SEED={seed} FUZZ_SCALE={FUZZ_SCALE}; cd /kselftest; "
                   f"for name in {' '.join(names)}; do "
                   r"printf 'begin\t%s\n' $name; ./$name; printf '\nend\t%s\n' $?; done")
        outcome = guests.run(f"{part.replace(' ', '-')}-{number}", options, command,
                             TEST_SECONDS * (1 + len(names) / 4))
        sections = _sections(outcome.lines)
        for name, lines in sections.items():
            _judge(tally, name, lines, outcome.log)
        if outcome.status:
            tally.failures.append(f"{''.join(outcome.lines[-1:])}; {outcome.log}")
        names = names[len(sections):] if sections else []
