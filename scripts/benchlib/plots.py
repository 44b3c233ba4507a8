# SPDX-License-Identifier: GPL-2.0
"""One SVG for each workload: a panel of bars for each figure."""

import importlib
import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from lib.common import Failure

from .figures import Figure, View
from .latency_map import LEARNING
from .report import Section, number, plot_name
from .results import Store
from .setups import CFQ, CFQ_NO_MAP, SCHEDULERS, UNSORTED

COLUMNS = 3
BARS = 9
PANEL_INCHES = (4.2, 2.9)
CFQ_COLOURS = ("#0b5cad", "#7db4e8")
PEER_COLOURS = ("#666666", "#bbbbbb")


def _panel(axes: Any, figure: Figure, views: list[View]) -> None:
    schedulers = [scheduler for scheduler in SCHEDULERS if figure.case.runs_on(scheduler)]
    height = 0.8 / len(views)
    for index, view in enumerate(views):
        values = [figure.value(view.under(scheduler)) for scheduler in schedulers]
        bars = axes.barh([row - 0.4 + (index + 0.5) * height for row in range(len(values))],
                         [value or 0 for value in values], height,
                         color=[(CFQ_COLOURS if scheduler is CFQ else PEER_COLOURS)[index % 2]
                                for scheduler in schedulers])
        axes.bar_label(bars, [number(value) for value in values], padding=2, fontsize=6)
    axes.set_yticks(range(len(schedulers)), [scheduler.name for scheduler in schedulers])
    axes.set_ylim(max(len(schedulers), BARS) - 0.5, -0.5)
    axes.margins(x=0.15)
    axes.set_xlim(left=0)
    axes.set_xticks([])
    axes.tick_params(labelsize=7, length=0)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    axes.set_title(figure.title + (f"\ntarget: {figure.target}" if figure.target else ""),
                   fontsize=8, loc="left")


def _canvas() -> Any:
    try:
        canvas = importlib.import_module("matplotlib.figure")
    except ImportError:
        raise Failure(f"the plots need matplotlib, which {sys.executable} lacks "
                      "(Debian's python3-matplotlib is for /usr/bin/python3)")
    importlib.import_module("matplotlib").rcParams.update(
        {"svg.fonttype": "none", "svg.hashsalt": "cfq-bw"})
    return canvas


def draw_learning_curve(view: View, title: str, path: Path) -> None:
    if not (cell := view.store.get(view.disk, LEARNING, CFQ)):
        return
    page = _canvas().Figure(figsize=(7.5, 3.8), layout="constrained")
    axes = page.add_subplot()
    axes.plot(*zip(*cell.iops_over_time()), color=CFQ_COLOURS[0], label=CFQ.name)
    for name, style in (CFQ_NO_MAP.name, "-"), ("mq-deadline", "--"), (UNSORTED.name, ":"):
        if other := view.store.get(view.disk, LEARNING, view.under(name).scheduler):
            axes.axhline(other.iops(""), color=PEER_COLOURS[0], linestyle=style, linewidth=1,
                         label=name)
    axes.set(xlabel="Seconds since the map was empty", ylabel="IOPS", xlim=(0, LEARNING.learning))
    axes.set_ylim(0, axes.get_ylim()[1] * 1.05)
    axes.set_title(f"16 readers of 10,000 places\n{title}", fontsize=10, loc="left")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", ncols=4, frameon=False)
    page.savefig(path, metadata={"Date": None})


def draw(store: Store, sections: Iterable[Section]) -> None:
    canvas = _canvas()
    (store.folder / "plots").mkdir(parents=True, exist_ok=True)

    for section in sections:
        views = [View(store, disk) for disk in section.disks]
        if any(LEARNING in workload.cases for workload in section.workloads):
            draw_learning_curve(views[0], section.title,
                                store.folder / f"plots/{section.name}-learning-curve.svg")
        for workload in section.workloads:
            figures = [figure for figure in workload.figures
                       if any(figure.value(view.under(scheduler)) is not None
                              for view in views for scheduler in SCHEDULERS)]
            if not figures:
                continue
            rows = math.ceil(len(figures) / COLUMNS)
            height = PANEL_INCHES[1] * rows + 0.8
            page = canvas.Figure(figsize=(PANEL_INCHES[0] * COLUMNS, height))
            page.subplots_adjust(left=0.08, right=0.98, bottom=0.1 / height, top=1 - 1 / height,
                                 wspace=0.35, hspace=0.25)
            page.suptitle(f"{workload.title}\n{section.title}", fontsize=10, y=1 - 0.1 / height)
            for place, figure in enumerate(figures, 1):
                _panel(page.add_subplot(rows, COLUMNS, place), figure, views)
            page.savefig(store.folder / plot_name(section, workload), metadata={"Date": None})
