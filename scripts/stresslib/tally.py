# SPDX-License-Identifier: GPL-2.0
"""Add up what the guests of a stress run report."""

from collections import Counter
from dataclasses import dataclass, field


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    worst: dict[str, int] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    failures: list[str] = field(default_factory=list)

    def add_lines(self, lines: list[str]) -> None:
        """Take in run-scene's output. A guest that died may have cut a line short."""
        for line in lines:
            match line.split("\t"):
                case ["count", label, number] if number.isdecimal():
                    self.counts[label] += int(number)
                case ["worst", label, number] if number.isdecimal():
                    self.worst[label] = max(self.worst.get(label, 0), int(number))
                case ["skip", label, lacking]:
                    self.skipped[label] = lacking

    def table(self) -> str:
        rows = sorted({**self.counts, **self.worst}.items(), key=lambda row: row[0].lower())
        return "\n".join([
            *(f"{number:>12,}  {label}" for label, number in rows),
            *(f"{'skipped':>12}  {label}: needs {lacking}"
              for label, lacking in sorted(self.skipped.items())),
            f"{len(self.failures):>12}  failures",
            *(f"FAILED {failure}" for failure in self.failures)])
