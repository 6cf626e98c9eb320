"""The ways that a grid may hold a table: under a preamble, parted by spaces, in GHCN's forms."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from itertools import pairwise, zip_longest
from typing import Any

from harvest_xl.records.files.grid import Grid, folded, text_of
from harvest_xl.records.values import dates
from harvest_xl.records.weather import vocabulary
from harvest_xl.records.weather.vocabulary import Measure

Rows = list[tuple[int, Sequence[Any]]]

_SEARCHED_ROWS = 150
_HEADER_ROWS = 3  # such as names, then units, then how each was sampled
_FIGURE = re.compile(r"\s*[-+−]?\.?\d[\d\s.,:/TZ+-]*")
_DLY_LINE = re.compile(r"[A-Z0-9_-]{11}\d{6}[A-Z][A-Z0-9]{3}[ \d-]{4}\d")
_RULER = re.compile(r"-+(?: +-+)+")  # under the headers of NOAA's text export
_GHCN_ROW = re.compile(r"\w{11} \d{8} [A-Z]\w{3}")
_GHCN_TITLES = ["ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME"]
# Each pattern finds the cells of a line; the later ones keep a unit, a time or a name whole.
_SPACED = [
    re.compile(pattern)
    for pattern in (
        r"\S+",
        r"\S+(?: ?[(\[].*?[)\]]| °\w)?",
        r"\S+(?: \S+)*",
        r"\S+(?: \d\d?:\d\d\S*)?",
    )
]


@dataclass
class Body:
    """Rows, and a header for each column. One that has none is "column 3"."""

    grid: Grid
    titles: list[str]
    rows: Rows
    header: Rows

    def headed(self, title: str) -> int | None:
        """The column that the user means."""
        rows = [self.titles, *(cells for _, cells in self.header)]
        rows.append([f"column {n + 1}" for n in range(len(self.titles))])
        for form in (folded, vocabulary.plain):
            for cells in rows:
                for column, cell in enumerate(cells):
                    if form(cell) == form(title) != "":
                        return column
        return None


def bodies(grid: Grid) -> Iterator[Body]:
    """Each way to read the grid, the likeliest first."""
    first = grid.rows[0][1] if grid.rows else [""]
    if _DLY_LINE.match(str(first[0])):
        yield Body(grid, _GHCN_TITLES, list(_dly_rows(grid)), [])
    elif len(first) >= 4 and _GHCN_ROW.fullmatch(" ".join(map(text_of, first[:3]))):
        yield Body(grid, _GHCN_TITLES, grid.rows, [])
    else:
        yield from _under_headers(grid)
        if spaced := _parted_by_spaces(grid):
            yield from _under_headers(spaced)


def _dly_rows(grid: Grid) -> Iterator[tuple[int, Sequence[Any]]]:
    """GHCN-Daily's fixed width: a month a line, then 31 times a value and three flags."""
    for number, (line, *_) in grid.rows:
        if (element := line[17:21]) in ("TMIN", "TMAX"):
            for day in range(31):
                value, quality = line[21 + 8 * day :][:5], line[27 + 8 * day :][:1]
                if len(value) == 5 and value != "-9999":
                    when = f"{line[11:15]}-{line[15:17]}-{day + 1:02}"
                    yield number, (line[:11], when, element, value, "", quality)


def _has_figures(cells: Sequence[Any]) -> bool:
    return any(map(_is_figure, cells))


def _is_figure(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float | date)
    with suppress(ValueError):
        return bool(_FIGURE.fullmatch(cell) or dates.parse(cell, "mdy"))
    return False


def _under_headers(grid: Grid) -> Iterator[Body]:
    """A body begins wherever figures follow words."""
    figures = [_has_figures(cells) for _, cells in grid.rows[:_SEARCHED_ROWS]]
    for start in (n for n, found in enumerate(figures) if found and not (n and figures[n - 1])):
        width = len(grid.rows[start][1])
        top = max(start - 1, 0)
        while top > max(start - _HEADER_ROWS, 0) and not figures[top - 1]:
            if sum(cell != "" for cell in grid.rows[top - 1][1]) < max(2, width / 3):
                break
            top -= 1
        blocks = [grid.rows[n:start] for n in range(start - 1, top - 1, -1)] or [[]]
        header = max(blocks, key=lambda block: _sense(_titles(block, width)))
        yield Body(grid, _titles(header, width), grid.rows[start:], header)


def _titles(header: Rows, width: int) -> list[str]:
    stacks = zip_longest([""] * width, *(cells for _, cells in header), fillvalue="")
    titles = (text_of(" ".join(map(str, stack))).lstrip("# ") for stack in stacks)
    return [title or f"column {n}" for n, title in enumerate(titles, 1)]


def _sense(titles: list[str]) -> tuple[bool, bool, bool]:
    measures = set(map(vocabulary.measure, titles))
    dated = bool(vocabulary.named("date", titles) or vocabulary.named("year", titles))
    return dated, Measure.MINIMUM in measures, Measure.TEMPERATURE in measures


def _parted_by_spaces(grid: Grid) -> Grid | None:
    """A row with a cell too few is left out, unless the columns line up and show which it lacks."""

    def line(cells: Sequence[Any]) -> str:  # a decimal comma may have parted it
        return (grid.delimiter or " ").join(map(str, cells)).strip().lstrip("#")

    head = [line(cells) for _, cells in grid.rows[:_SEARCHED_ROWS]]
    if ruler := next((text for text in head if _RULER.fullmatch(text)), None):
        spans = [match.span() for match in re.finditer("-+", ruler)]
        ruled: Rows = [
            (number, [text[left:right].strip() for left, right in spans])
            for number, row in grid.rows
            if (text := line(row)) != ruler and not any(text[end:][:1].strip() for _, end in spans)
        ]
        if len(ruled) > len(grid.rows) / 2:
            return replace(grid, rows=ruled, delimiter=None)
    words = {text for text in head if not _has_figures(text.split())}
    figures = [text for text in head if text not in words]

    def titles_of(width: int) -> dict[str, list[str]]:
        return {
            text: cells
            for text in words
            for way in reversed(_SPACED)
            if len(cells := way.findall(text)) == width
        }

    for pattern in _SPACED:
        widths = Counter(len(pattern.findall(text)) for text in figures)
        width = max(widths, key=widths.__getitem__, default=0)
        if width > 1 and (titles_of(width) or pattern is _SPACED[-1]):
            break
    else:
        return None
    lines = [(number, text) for number, row in grid.rows if (text := line(row)) != ruler]
    cells = {text: pattern.findall(text) for _, text in lines if text not in words}

    @cache
    def placer(width: int) -> Callable[[str], list[str] | None]:
        return _lined_up(pattern, (text for text in cells if len(cells[text]) == width), width)

    # Where a column is mostly blank, the usual row is not a full one.
    for wider in sorted({len(found) for found in cells.values()}, reverse=True):
        if wider <= width or (titles_of(width) and not titles_of(wider)):
            continue
        if sum(bool(placer(wider)(text)) for text in figures) > len(figures) / 2:
            width = wider
    titles = titles_of(width)
    parted: Rows = []
    for number, text in lines:
        if text in words:
            parted.append((number, titles.get(text, [""])))
        elif found := cells[text] if len(cells[text]) >= width else placer(width)(text):
            parted.append((number, found))
    return replace(grid, rows=parted, delimiter=None)


def _lined_up(
    pattern: re.Pattern[str], full: Iterable[str], width: int
) -> Callable[[str], list[str] | None]:
    """What puts a line's cells in the columns of the `full` lines, if they clearly stand in them.

    Lines have lost their indent, so each is compared with those whose first cell is as long.
    """
    alike = defaultdict(list)
    padded = False
    for text in full:
        spans = [match.span() for match in pattern.finditer(text)]
        alike[spans[0][1]].append(spans)
        padded = padded or "  " in text
    layouts = {}
    for first, rows in alike.items():
        columns = [(min(own)[0], max(end for _, end in own)) for own in zip(*rows, strict=True)]
        if padded and all(end <= start for (_, end), (start, _) in pairwise(columns)):
            layouts[first] = columns

    def place(text: str) -> list[str] | None:
        cells, matches = [""] * width, list(pattern.finditer(text))
        for match in matches:
            columns = enumerate(layouts.get(matches[0].end(), ()))
            under = [
                n for n, (start, end) in columns if start < match.end() and match.start() < end
            ]
            if len(under) != 1 or cells[under[0]]:
                return None
            cells[under[0]] = match[0]
        return cells

    return place
