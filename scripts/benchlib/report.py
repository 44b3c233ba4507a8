# SPDX-License-Identifier: GPL-2.0
"""Markdown tables of the stored results."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from lib.common import say

from .figures import Figure, View, Workload
from .page import Table, Tables
from .results import Cell, Store
from .setups import SCHEDULERS
from .spec import Disk

MISSING = "–"
VERDICTS = {True: "yes", False: "**no**", None: MISSING}
REACHED = "Reached"
BETWEEN_DISKS = " / "


@dataclass(frozen=True)
class Section:
    """Disks whose figures stand side by side in each place of a table."""

    name: str
    title: str
    disks: tuple[Disk, ...]
    workloads: tuple[Workload, ...]


def number(value: float | None) -> str:
    if value is None:
        return MISSING
    if value >= 99.95 or value == round(value):
        return f"{value:,.0f}"
    return f"{value:.1f}" if value >= 9.995 else f"{value:.2f}"


def _side_by_side(texts: Iterable[str]) -> str:
    parts = list(texts)
    return "" if set(parts) == {MISSING} else BETWEEN_DISKS.join(parts)


def _markdown(rows: list[list[str]], align: bool) -> str:
    widths = [max(map(len, column)) if align else 0 for column in zip(*rows)]
    rows = [rows[0], ["-" * max(3, width) for width in widths], *rows[1:]]
    return "".join("| " + " | ".join(map(str.ljust, row, widths)) + " |\n" for row in rows)


def _place(figure: Figure, view: View, earlier: dict[str, str]) -> dict[str, str]:
    """One disk's part of a row, by column. `earlier` stands wherever there is no result."""
    fresh = {scheduler.name: number(figure.value(view.under(scheduler)))
             for scheduler in SCHEDULERS} | {REACHED: VERDICTS[figure.verdict(view)]}
    place = {column: earlier[column] if text == MISSING else text for column, text in fresh.items()}
    if place[REACHED] != fresh[REACHED] and place != earlier:
        say(f"{view.disk.name}, {figure.case.name}: {figure.title!r} has changed, but its verdict "
            "needs results that are not kept, so the old one stays: check it")
    return place


def _row(figure: Figure, views: list[View], published: Table) -> list[dict[str, str]]:
    def earlier(column: str, index: int) -> str:
        texts = published.get((figure.title, column), "").split(BETWEEN_DISKS)
        return texts[index] if len(texts) == len(views) and texts[index] else MISSING

    columns = REACHED, *(scheduler.name for scheduler in SCHEDULERS)
    return [_place(figure, view, {column: earlier(column, index) for column in columns})
            for index, view in enumerate(views)]


def _table(figures: Sequence[Figure], rows: list[list[dict[str, str]]], align: bool) -> str:
    """Schedulers with no figure are left out, and so is a table with none."""
    def column(name: str) -> list[str]:
        return [_side_by_side(place[name] for place in row) for row in rows]

    columns = {scheduler.name: texts for scheduler in SCHEDULERS
               if any(texts := column(scheduler.name))}
    if not columns:
        return ""
    columns = {"": [figure.title for figure in figures],
               "Target": [figure.target for figure in figures],
               REACHED: column(REACHED), **columns}
    return _markdown([list(columns), *(list(row) for row in zip(*columns.values()))], align)


def _score(verdicts: list[str]) -> str:
    score = f"cfq reaches {verdicts.count(VERDICTS[True])} of {len(verdicts)} targets"
    if MISSING in verdicts:
        score += f"; {verdicts.count(MISSING)} are not measured"
    return score + ".\n"


def render(store: Store, sections: Iterable[Section], level: int = 2, align: bool = False,
           plots: bool = False, published: Tables | None = None) -> str:
    parts = []
    for section in sections:
        views = [View(store, disk) for disk in section.disks]
        tables, verdicts = [], []
        for workload in section.workloads:
            earlier = (published or {}).get((section.title, workload.name), {})
            rows = [_row(figure, views, earlier) for figure in workload.figures]
            verdicts += [place[REACHED] for figure, row in zip(workload.figures, rows)
                         if figure.reached for place in row]
            if table := _table(workload.figures, rows, align):
                tables += [f"{'#' * (level + 1)} `{workload.name}`: {workload.title}\n", table]
                if plots:
                    tables.append(f"![{workload.name}]({plot_name(section, workload)})\n")
        if tables:
            parts += [f"{'#' * level} {section.title}\n", _score(verdicts), *tables]
    return "\n".join(parts)


def plot_name(section: Section, workload: Workload) -> str:
    return f"plots/{section.name}-{workload.name}.svg"


def details(cell: Cell) -> str:
    """Every process of a cell, and cfq's counters."""
    rows = [["process", "MiB/s", "calls", "unfinished", "late", "mean ms", "worst ms"]]
    for process in cell.processes:
        values = (process.rate / (1 << 20), process.calls, process.unfinished, process.late,
                  process.mean_ns / 1e6, process.worst_ns / 1e6)
        rows.append([process.group, *map(number, values)])
    return _markdown(rows, align=True) + "".join(line + "\n" for line in cell.counters)
