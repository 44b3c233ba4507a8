# SPDX-License-Identifier: GPL-2.0
"""Count TAP strictly: a skip, a TODO, a broken plan and a bad exit status are all failures."""

import re
from dataclasses import dataclass, field

RESULT = re.compile(r"(not )?ok\b(.*)")
PLAN = re.compile(r"1\.\.(\d+)\b.*")
DIRECTIVE = re.compile(r"(?<!\\)#\s*(skip|todo|xfail)", re.IGNORECASE)


@dataclass
class Tally:
    passed: int = 0
    failures: list[str] = field(default_factory=list)

    def fail_unless_failed(self, reason: str) -> None:
        """Record an outer failure, which an inner one would already explain."""
        if not self.failures:
            self.failures.append(reason)


def count(lines: list[str]) -> Tally:
    """One level of TAP. Indented and commented lines are not results."""
    tally = Tally()
    plans = []
    results = 0
    for line in lines:
        if result := RESULT.fullmatch(line):
            results += 1
            if result[1] or DIRECTIVE.search(line):
                tally.failures.append(line)
            else:
                tally.passed += 1
        elif plan := PLAN.fullmatch(line):
            plans.append(int(plan[1]))
        elif line.startswith("Bail out!"):
            tally.failures.append(line)
    if not results:
        tally.fail_unless_failed("no test ran")
    elif plans != [results]:
        planned = " and ".join(map(str, plans)) or "none"
        tally.failures.append(f"{results} results, but the plan was {planned}")
    return tally


def count_nested(lines: list[str], prefix: str) -> Tally:
    """One test whose own TAP is behind a prefix: "# " for kselftest, an indent for KUnit."""
    tally = count([line.removeprefix(prefix) for line in lines if line.startswith(prefix)])
    for failure in count(lines).failures:
        tally.fail_unless_failed(failure)
    return tally


def count_kunit(lines: list[str]) -> Tally:
    """The results files of any number of suites, one after the other."""
    total = Tally()
    for suite in re.split(r"^KTAP version 1$", "\n".join(lines), flags=re.M)[1:]:
        tally = count_nested(suite.splitlines(), "    ")
        total.passed += tally.passed
        total.failures += tally.failures
        # A case with parameters passes though some of them were skipped.
        total.failures += [line.strip() for line in suite.splitlines()
                           if line.startswith(" " * 8) and DIRECTIVE.search(line)]
    if not total.passed:
        total.fail_unless_failed("no KUnit suite ran")
    return total
