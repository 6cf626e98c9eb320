"""The ways that a grid may hold weather: under a preamble, parted by spaces, in GHCN's forms."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from harvest_xl.records.files import spaced
from harvest_xl.records.files.grid import Grid, text_of
from harvest_xl.records.frames.frame import Frame, find, has_figures, is_figure
from harvest_xl.records.options import Options
from harvest_xl.records.weather import vocabulary
from harvest_xl.records.weather.vocabulary import Measure

_DLY_LINE = re.compile(r"[A-Z0-9_-]{11}\d{6}[A-Z][A-Z0-9]{3}[ \d-]{4}\d")
_GHCN_ROW = re.compile(r"\w{11} \d{8} [A-Z]\w{3}")
_GHCN_TITLES = ["ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME"]


def frames(grid: Grid, options: Options) -> Iterator[Frame]:
    """Each way to read the grid, the likeliest first."""
    first = grid.rows[0][1] if grid.rows else [""]
    is_dly = _DLY_LINE.match(str(first[0]))
    if is_dly or (len(first) >= 4 and _GHCN_ROW.fullmatch(" ".join(map(text_of, first[:3])))):
        rows = [(0, _GHCN_TITLES), *(_dly_rows(grid) if is_dly else grid.rows)]
        yield Frame(replace(grid, rows=rows), options, 0, 1, 1)
    else:
        yield from find(grid, options, _sense)
        if parted := spaced.read(grid, is_figure):
            yield from find(parted, options, _sense)


def _dly_rows(grid: Grid) -> Iterator[tuple[int, Sequence[Any]]]:
    """GHCN-Daily's fixed width: a month a line, then 31 times a value and three flags."""
    for number, (line, *_) in grid.rows:
        for day in range(31 if (element := line[17:21]) in ("TMIN", "TMAX") else 1):
            value, quality = line[21 + 8 * day :][:5], line[27 + 8 * day :][:1]
            value = value if len(value) == 5 and value != "-9999" else ""
            if value or not day:
                when = f"{line[11:15]}-{line[15:17]}-{day + 1:02}"
                yield number, (line[:11], when, element, value, "", quality)


def _sense(frame: Frame) -> int:
    """A body begins wherever figures follow words."""
    above = any(has_figures(cells) for _, cells in frame.header)
    begins = any(has_figures(cells) for _, cells in frame.grid.rows[frame.start : frame.start + 1])
    if (above or not begins) and frame.options.header_row is None:
        return 0
    titles, top = frame.titles, frame.header[0][1] if frame.header[1:] else []
    measures = {vocabulary.measure_in(frame, column) for column in range(len(titles))}
    signs = (  # each outweighs all that follow it
        bool(vocabulary.named("date", titles) or vocabulary.named("year", titles)),
        bool(top) and top[0] == "",  # headings leave the corner blank, and a preamble does not
        Measure.MINIMUM in measures,
        Measure.TEMPERATURE in measures,
    )
    return 1 + sum(sign * 2**weight for weight, sign in enumerate(reversed(signs)))
