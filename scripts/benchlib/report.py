# SPDX-License-Identifier: GPL-2.0
"""Markdown tables of the stored results."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from lib.common import Failure

from .figures import Figure, View, Workload
from .results import Cell, Store
from .setups import SCHEDULERS
from .spec import Disk

VERDICTS = {True: "yes", False: "**no**", None: "–"}
FILLED_PART = re.compile(r"(<!-- figures: .*?-->\n).*?(<!-- end of figures -->)", re.DOTALL)


@dataclass(frozen=True)
class Section:
    """Disks whose figures stand side by side in each place of a table."""

    name: str
    title: str
    disks: tuple[Disk, ...]
    workloads: tuple[Workload, ...]


def number(value: float | None) -> str:
    if value is None:
        return "–"
    if value >= 99.95 or value == round(value):
        return f"{value:,.0f}"
    return f"{value:.1f}" if value >= 9.995 else f"{value:.2f}"


def _side_by_side(texts: Iterable[str]) -> str:
    parts = list(texts)
    return "" if set(parts) == {"–"} else " / ".join(parts)


def _markdown(rows: list[list[str]], align: bool) -> str:
    widths = [max(map(len, column)) if align else 0 for column in zip(*rows)]
    rows = [rows[0], ["-" * max(3, width) for width in widths], *rows[1:]]
    return "".join("| " + " | ".join(map(str.ljust, row, widths)) + " |\n" for row in rows)


def _table(views: list[View], figures: Sequence[Figure], align: bool) -> str:
    """Schedulers with no figure are left out, and so is a table with none."""
    columns = {scheduler.name: [_side_by_side(number(figure.value(view.under(scheduler)))
                                              for view in views) for figure in figures]
               for scheduler in SCHEDULERS}
    columns = {name: column for name, column in columns.items() if any(column)}
    if not columns:
        return ""
    columns = {
        "": [figure.title for figure in figures],
        "Target": [figure.target for figure in figures],
        "Reached": [_side_by_side(VERDICTS[figure.verdict(view)] for view in views)
                    for figure in figures],
        **columns}
    return _markdown([list(columns), *(list(row) for row in zip(*columns.values()))], align)


def render(store: Store, sections: Iterable[Section], level: int = 2, align: bool = False,
           plots: bool = False) -> str:
    parts = []
    for section in sections:
        views = [View(store, disk) for disk in section.disks]
        tables = []
        for workload in section.workloads:
            if table := _table(views, workload.figures, align):
                tables += [f"{'#' * (level + 1)} `{workload.name}`: {workload.title}\n", table]
                if plots:
                    tables.append(f"![{workload.name}]({plot_name(section, workload)})\n")
        if tables:
            verdicts = [figure.verdict(view) for view in views for workload in section.workloads
                        for figure in workload.figures if figure.reached]
            score = f"cfq reaches {verdicts.count(True)} of {len(verdicts)} targets"
            if None in verdicts:
                score += f"; {verdicts.count(None)} are not measured"
            parts += [f"{'#' * level} {section.title}\n", score + ".\n", *tables]
    return "\n".join(parts)


def plot_name(section: Section, workload: Workload) -> str:
    return f"plots/{section.name}-{workload.name}.svg"


def fill_in(page: Path, tables: str) -> None:
    text, count = FILLED_PART.subn(lambda match: f"{match[1]}\n{tables}\n{match[2]}",
                                   page.read_text(encoding="utf-8"))
    if count != 1:
        raise Failure(f"{page} must mark one place for the figures")
    page.write_text(text, encoding="utf-8")


def details(cell: Cell) -> str:
    """Every process of a cell, and cfq's counters."""
    rows = [["process", "MiB/s", "calls", "unfinished", "late", "mean ms", "worst ms"]]
    for process in cell.processes:
        values = (process.rate / (1 << 20), process.calls, process.unfinished, process.late,
                  process.mean_ns / 1e6, process.worst_ns / 1e6)
        rows.append([process.group, *map(number, values)])
    return _markdown(rows, align=True) + "".join(line + "\n" for line in cell.counters)
