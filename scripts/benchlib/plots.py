# SPDX-License-Identifier: GPL-2.0
"""One SVG for each workload: a panel of bars for each figure."""

import importlib
import math
from collections.abc import Iterable
from typing import Any

from lib.common import Failure

from .figures import Figure, View
from .report import Section, number, plot_name
from .results import Store
from .setups import CFQ, SCHEDULERS

COLUMNS = 3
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
    axes.set_ylim(len(SCHEDULERS) - 0.5, -0.5)
    axes.margins(x=0.15)
    axes.set_xlim(left=0)
    axes.set_xticks([])
    axes.tick_params(labelsize=7, length=0)
    axes.spines[["top", "right", "bottom"]].set_visible(False)
    axes.set_title(figure.title + (f"\ntarget: {figure.target}" if figure.target else ""),
                   fontsize=8, loc="left")


def draw(store: Store, sections: Iterable[Section]) -> None:
    try:
        canvas = importlib.import_module("matplotlib.figure")
    except ImportError:
        raise Failure("the plots need matplotlib (Debian: python3-matplotlib)")
    importlib.import_module("matplotlib").rcParams["svg.fonttype"] = "none"
    (store.folder / "plots").mkdir(parents=True, exist_ok=True)

    for section in sections:
        views = [View(store, disk) for disk in section.disks]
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
