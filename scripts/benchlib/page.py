# SPDX-License-Identifier: GPL-2.0
"""The part of docs/benchmarks.md that is generated: reading it back, and replacing it."""

import re
from pathlib import Path

from lib.common import Failure

FILLED_PART = re.compile(r"(<!-- figures: .*?-->\n)(.*?)(<!-- end of figures -->)", re.DOTALL)

# What a table says, by row and column
Table = dict[tuple[str, str], str]
# By the section's title and the workload's name
Tables = dict[tuple[str, str], Table]


def _split(page: Path) -> tuple[str, str, str]:
    text = page.read_text(encoding="utf-8")
    matches = list(FILLED_PART.finditer(text))
    if len(matches) != 1:
        raise Failure(f"{page} must mark one place for the figures")
    start, end = matches[0].span(2)
    return text[:start], text[start:end], text[end:]


def read_tables(page: Path) -> Tables:
    tables: Tables = {}
    table: Table = {}
    section = ""
    columns: list[str] = []
    for line in _split(page)[1].splitlines():
        if line.startswith("## "):
            section = line[3:]
        elif heading := re.match(r"### `(.*?)`", line):
            table = tables[section, heading[1]] = {}
        elif line.startswith("|"):
            title, *texts = (text.strip() for text in line[1:-1].split("|"))
            if title:
                table.update(((title, column), text) for column, text in zip(columns, texts))
            else:
                columns = texts
    return tables


def fill_in(page: Path, tables: str) -> None:
    before, _, after = _split(page)
    page.write_text(f"{before}\n{tables}\n{after}", encoding="utf-8")
