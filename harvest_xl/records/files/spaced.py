"""Reads text whose cells are parted by spaces, as loggers and printed reports write it."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from itertools import pairwise

from harvest_xl.records.files.delimited import LINE
from harvest_xl.records.files.grid import Grid, Rows

_SAMPLED_LINES = 150
_RULER = re.compile(r"\s*[-=]{3,}(?: +[-=]+)*")
# Each pattern finds the cells of a line; the later ones keep a unit, a time or a name whole.
_CELLS = [
    re.compile(pattern)
    for pattern in (
        r"\S+",
        r"\S+(?: ?[(\[].*?[)\]]| °\w)?",
        r"\S+(?: \S+)*",
        r"\S+(?: \d\d?:\d\d\S*)?",
    )
]
_Spans = list[tuple[int, int]]


def read(grid: Grid, is_figure: Callable[[str], bool]) -> Grid | None:
    """A row with a cell too few stays one cell, unless the columns line up and show the gap."""
    written = [(n, " ".join(map(str, cells))) for n, cells in grid.rows] if grid.sheet else []
    written += enumerate(LINE.findall(grid.text), 1)
    lines = [(n, text.rstrip().expandtabs()) for n, text in written if text.strip()]
    lines = [(n, re.sub(r"^(\s*)#", r"\1 ", text)) for n, text in lines]
    rulers = [text for _, text in lines[:_SAMPLED_LINES] if _RULER.fullmatch(text)]
    lines = [(number, text) for number, text in lines if text not in rulers]
    if rulers and len(spans := _spans(_CELLS[0], rulers[0])) > 1:  # it marks out the columns
        fitting = [not any(text[end:][:1].strip() for _, end in spans) for _, text in lines]
        if sum(fitting) > len(lines) / 2:
            ruled: Rows = [
                (number, [text[left:right].strip() for left, right in spans] if fits else [text])
                for (number, text), fits in zip(lines, fitting, strict=True)
            ]
            return replace(grid, rows=ruled, delimiter=None)
    head = [text for _, text in lines[:_SAMPLED_LINES]]
    words = {text for text in head if not any(map(is_figure, text.split()))}
    figures = [text for text in head if text not in words]

    def titles_of(width: int) -> dict[str, list[str]]:
        ways = ((text, way.findall(text)) for text in words for way in reversed(_CELLS))
        return {text: cells for text, cells in ways if len(cells) == width}

    for pattern in _CELLS:
        widths = Counter(len(pattern.findall(text)) for text in figures)
        width = max(widths, key=widths.__getitem__, default=0)
        if width > 1 and (titles_of(width) or pattern is _CELLS[-1]):
            break
    else:
        return None
    cells = {text: pattern.findall(text) for _, text in lines if text not in words}

    @cache
    def columns(width: int) -> _Spans:
        return _columns(_spans(pattern, text) for text in cells if len(cells[text]) == width)

    # Where a column is mostly blank, the usual row is not a full one.
    for wider in sorted({len(found) for found in cells.values()}, reverse=True):
        if wider <= width or (titles_of(width) and not titles_of(wider)):
            continue
        if sum(bool(_placed(pattern, text, columns(wider))) for text in figures) > len(figures) / 2:
            width = wider
    titles, rows = titles_of(width), Rows()
    for number, text in lines:
        whole = titles.get(text) or (cells[text] if len(cells.get(text, ())) >= width else None)
        rows.append((number, whole or _placed(pattern, text, columns(width)) or [text.strip()]))
    return replace(grid, rows=rows, delimiter=None)


def _spans(pattern: re.Pattern[str], text: str) -> _Spans:
    return [match.span() for match in pattern.finditer(text)]


def _columns(lines: Iterable[_Spans]) -> _Spans:
    """Where each column of these full lines lies, if they are padded to line up."""
    full = list(lines)
    columns = [(min(own)[0], max(end for _, end in own)) for own in zip(*full, strict=True)]
    padded = any(b[0] - a[1] > 1 for spans in full for a, b in pairwise(spans))
    return columns if padded and all(a[1] <= b[0] for a, b in pairwise(columns)) else []


def _placed(pattern: re.Pattern[str], text: str, columns: _Spans) -> list[str] | None:
    """The line's cells, if each clearly stands in a column of its own."""
    cells = [""] * len(columns)
    for left, right in _spans(pattern, text):
        under = [n for n, (start, end) in enumerate(columns) if start < right and left < end]
        if len(under) != 1 or cells[under[0]]:
            return None
        cells[under[0]] = text[left:right]
    return cells
