"""Reads text whose cells are parted by commas, semicolons, tabs or bars."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from harvest_xl.records import limits
from harvest_xl.records.files.grid import Grid
from harvest_xl.records.report import InputError

_DELIMITERS = "\t;|,"
LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_SAMPLED_LINES = 200
_SHARING_ROWS = 100_000  # among which like cells are one object, as names are repeated


def read(name: str, text: str) -> Grid:
    lines: Iterator[str] = map(re.Match.group, LINE.finditer(text))
    head = list(islice(lines, _SAMPLED_LINES))
    declared = re.match(r'"?sep=(.)"?[\r\n]', text)  # Excel's own hint
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _fit(head, d))
    _quote_prose(head, delimiter)
    reader = csv.reader(chain(head, lines), delimiter=delimiter, skipinitialspace=True, strict=True)
    grid, alike = Grid(name, None, [], delimiter), dict[str, str]()
    if sum(len(line.split()) - line.count(delimiter) - 1 for line in head[len(head) // 2 :]) >= 0:
        grid.text = text
    number = cell_count = 0
    try:
        for number, cells in enumerate(reader, 1):
            if "".join(cells).strip():
                grid.rows.append((number, [*map(alike.setdefault, cells, cells)]))
                cell_count += len(cells)
            if number % _SHARING_ROWS == 0:
                alike.clear()
            if cell_count > limits.CELLS or len(grid.rows) > limits.ROWS:
                break
    except csv.Error:
        raise InputError(
            f'{grid.place(number + 1)}: a quotation mark (") is misplaced or never closed.'
        ) from None
    limits.enforce(name, len(grid.rows), limits.ROWS, "rows")
    limits.enforce(name, cell_count, limits.CELLS, "cells")
    return grid


def _widths(lines: list[str], delimiter: str) -> list[int]:
    """Line by line, so that a stray quotation mark spoils only its own."""
    return [len(next(csv.reader([line[:20_000]], delimiter=delimiter))) for line in lines]


def _fit(lines: list[str], delimiter: str) -> int:
    """How many cells the delimiter parts, in the rows that agree on their width."""
    widths = Counter(_widths(lines, delimiter))
    parted = (
        (width - 1) * rows if rows > 1 else min(width - 1, 1) for width, rows in widths.items()
    )
    return max(parted, default=0)


def _quote_prose(lines: list[str], delimiter: str) -> None:
    """Above the table, a line with a stray quotation mark is prose, and becomes one cell."""
    widths = _widths(lines, delimiter)
    usual = max(set(widths), key=lambda width: width * widths.count(width), default=0)
    for index in range(widths.index(usual) if widths else 0):
        rows = csv.reader(lines[index:], delimiter=delimiter, skipinitialspace=True, strict=True)
        try:
            next(rows)
        except csv.Error:
            lines[index] = '"' + lines[index].rstrip("\r\n").replace('"', '""') + '"\n'
        else:
            if rows.line_num > 1:  # a cell of several lines, as a header may be
                return
