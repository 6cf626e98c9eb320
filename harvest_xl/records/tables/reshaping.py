"""Lays out as plain Seasons tables those with years across the top, or one column of values.

FAOSTAT's, Eurostat's and other statisticians' downloads come in both shapes.
"""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

from harvest_xl.records.account import Reason, Role
from harvest_xl.records.files.grid import Grid, Rows, cell_at, is_missing, text_of
from harvest_xl.records.frames import frame as frames
from harvest_xl.records.frames import headers, totals
from harvest_xl.records.frames.frame import Frame
from harvest_xl.records.frames.roles import REMARK, Roles
from harvest_xl.records.frames.stated_units import fits
from harvest_xl.records.options import Options
from harvest_xl.records.report import InputError, some
from harvest_xl.records.schema import SEASONS, Quantity
from harvest_xl.records.values import dates, units, units_in_titles

_YEAR = re.compile(r"(?<!\d)(?:1[89]|2[01])\d\d(?:[-/–]\d\d(?:\d\d)?)?(?!\d)")
_DATED = re.compile(r"\d\D\d+\D\d")
_TITLES = {
    "year": "year|time(?: period)?|ref date",
    "value": "(?:obs )?values?",
    "measure": "element|strucpro|structure of production|measure|variable|indicator|statistic"
    "|estimates",
    "item": "item|crops|commodity|product",
    "area": headers.AREAS.pattern,
}
_NO_TITLE = ("", "year", "years", "time", "time period", "geo time", "vintage", "season")
_NO_CROP = re.compile(r"(?i)acre|area|yield|price|cost|value|frost|days")
_EUROSTAT_CROP = re.compile(r"PR|PR_HU_EU|HPRD\w*_THS_T")  # all in 1000 t
_WITHHELD = re.compile(r"\([A-Z]{1,2}\)|[xX]")  # (D), (NA) and the like
_FLAGGED = re.compile(r"(.*[\d:]) *(?: (?!bu$)[bcdefnprsuz]{1,3}|\([a-z]{1,3}\)|[bepr*]|\*\*)")
_NO_FIGURE = Reason(Role.VOID, "for lack of a figure", routine=True)


@dataclass
class Shape:
    frame: Frame
    values: dict[int, str | None]  # each column of figures, and its year if it has only one
    year: int | None = None  # the column of years, otherwise
    title: str | None = None  # what all the figures are, as in "Tons 2019"
    measure: int | None = None  # the column that says what each row's are, otherwise
    remarks: list[int] = field(default_factory=list)
    above: Rows = field(default_factory=list)  # text that may give the unit

    def meanings(self) -> dict[str, int]:
        return {"tons": min(self.values)} | ({} if self.year is None else {"year": self.year})


def find(grid: Grid, options: Options, alone: bool) -> Shape | None:
    """`alone` if the file has no other sheet, so that this one must be meant."""
    found = frames.find(grid, options, lambda frame: bool(_shape(frame)), join=False)
    if not (frame := next(found, None)) or not (shape := _shape(_unpacked(frame))):
        return None
    frame, first = shape.frame, min(shape.values)
    shape.above = grid.rows[: frame.top]
    for at, (number, cells) in enumerate(frame.rows):
        figures = " ".join(str(cell_at(cells, column)) for column in shape.values)
        is_unit = shape.year is None and units.parse(text_of(cell_at(cells, first))).weight
        if is_unit or not re.search(r"\d", figures):
            if len(shape.remarks) == at or sum(cell != "" for cell in cells) == 1:
                shape.above.append((number, cells))
            shape.remarks.append(at)
    number = frame.header[0][0]
    shape.above += [
        (number, [t]) for t in frame.titles[:first] if shape.year is None and units.parse(t)
    ]

    shape.measure = _column(frame, "measure")
    for column in _labels(shape) if shape.measure is None else ():
        named = any(_title(label, "") for label in set(frame.labels(column)))
        if named and not headers.best([frame.titles[column]], headers.UNIT):
            shape.measure = column
            break
    if shape.measure is None:
        shape.title = shape.title or _title_from_surroundings(shape, alone)
        is_crop = bool(shape.title)
    else:
        is_crop = alone or bool(_measures(shape, frame.labels(shape.measure)))
    return shape if is_crop and len(shape.remarks) < len(frame.rows) else None


def _column(frame: Frame, role: str) -> int | None:
    """The last that is filled, as Eurostat puts a column of names after each of codes."""
    names = enumerate(map(headers.normal, frame.titles))
    found = [column for column, name in names if re.fullmatch(_TITLES[role], name)]
    filled = (column for column in found[::-1] if set(frame.first(column, 50)) - {""})
    return next(filled, None)


def _shape(frame: Frame) -> Shape | None:
    value, year = _column(frame, "value"), frame.given("year")
    if value is not None and (year := _column(frame, "year") if year is None else year) is not None:
        return Shape(frame, {value: None}, year)
    by_stem: dict[str, dict[int, str | None]] = defaultdict(dict)
    days = {t: day for t in frame.titles if _DATED.search(t) and (day := dates.in_either_order(t))}
    for column, title in enumerate(frame.titles):
        if title in days and len(days) > 1:  # it stands for its year
            title = str(days[title].year)
        if match := _YEAR.search(title):
            stem = re.sub(
                r"^(?:F?Y|X)$|^\(?[bepr*]\)?$", "", title.replace(match[0], "").strip(" _")
            )
            if not stem or headers.best([stem], SEASONS["tons"]):
                by_stem[stem][column] = match[0]
    stem, values = max(by_stem.items(), key=lambda pair: len(pair[1]), default=("", {}))
    steps = [int(str(b)[:4]) - int(str(a)[:4]) for a, b in pairwise(values.values())]
    if not steps or min(map(abs, steps)) != 1 or min(steps) < 0 < max(steps):
        return None
    return Shape(frame, values, title=stem or None)


def _unpacked(frame: Frame) -> Frame:
    """Eurostat packs several columns into the first, under "crops,geo\\TIME_PERIOD"."""
    if "\\" not in frame.titles[0]:
        return frame
    count, rows = frame.titles[0].count(",") + 1, frame.grid.rows[: frame.top]
    for number, (first, *rest) in frame.grid.rows[frame.top :]:
        names = str(first).partition("\\")[0].split(",")
        rows.append((number, [*[*names, *[""] * count][:count], *rest]))
    return replace(frame, grid=replace(frame.grid, rows=rows))


def _labels(shape: Shape) -> list[int]:
    """The columns that say whose or what the figures are. After years across, few do."""
    return [
        column
        for column, title in enumerate(shape.frame.titles)
        if column not in (*shape.values, shape.year)
        and (shape.year is not None or column < min(shape.values) or _is_known(title))
        and any(shape.frame.labels(column))
    ]


def _is_known(title: str) -> bool:
    is_field = any(headers.best([title], field) for field in (SEASONS["region"], headers.UNIT))
    is_place = headers.is_part(title) or headers.is_area(title)
    return is_field or is_place or headers.is_multiplier(title)


def _title(label: str, heading: str) -> str | None:
    """The Seasons header for a measure such as Production, or None for one such as Yield."""
    code, _, name = label.partition(":")
    if _EUROSTAT_CROP.fullmatch(code) and heading:
        return "Production (1000 t)"
    title = name.strip() or code
    if headers.best([title], SEASONS["tons"]):
        unit = units.parse(title)
        if unit.area or unit.currency:
            return None
        # Eurostat's figures are in thousands, so a label that has lost its unit must not pass.
        return "Quantity" if heading.lower().startswith("struc") and not unit.weight else title
    is_length = any(headers.best([title], SEASONS[key]) for key in ("start", "frost", "days"))
    return title if is_length else None


def _measures(shape: Shape, labels: list[str], chosen: bool = False) -> dict[str, str]:
    """Each usable label's header. One that is not known may be the crop, if none is known to be."""
    heading = shape.frame.titles[shape.measure or 0]
    known = {label: title for label in sorted(set(labels)) if (title := _title(label, heading))}
    rest = [x for x in sorted(set(labels)) if x and x not in known]
    if not chosen:
        rest = [x for x in rest if not known and not _NO_CROP.search(x)]
    return known | {x: f"Quantity {''.join(re.findall(r'[(].*?[)]', x))}".strip() for x in rest}


def _title_from_surroundings(shape: Shape, alone: bool) -> str | None:
    frame = shape.frame
    texts = [text_of(cell) for _, cells in shape.above for cell in cells if isinstance(cell, str)]
    said = [
        unit for text in [*texts, frame.grid.sheet or ""] for unit in units_in_titles.units_in(text)
    ]
    for column in headers.best(frame.titles, headers.UNIT)[:1]:
        said += map(units.parse, set(frame.labels(column)))
    if frame.options.kind or any(unit.weight and fits(unit, Quantity.CROP) for unit in said):
        return "Production"
    if not alone or shape.year is not None:
        return None
    if headers.best(texts, SEASONS["days"]):
        return "Days"
    other = any(u.area or u.currency or u.time == "day" or "%" in u.words for u in said)
    return None if other or _NO_CROP.search(" ".join(texts)) else "Production"


def as_seasons(shape: Shape, roles: Roles) -> list[Grid]:
    """A grid for each figure of a season that is there."""
    frame, labels = shape.frame, _labels(shape)
    roles.leave(shape.remarks, REMARK if shape.year is None else _NO_FIGURE)
    if shape.year is None and labels[1:]:
        roles.fill_down(labels[0], totals.sure)
    filtered = roles.filter()
    measures = frame.labels(shape.measure)
    titles = {"": shape.title or ""}
    if shape.measure is not None:
        titles = _of_measure(shape, roles, filtered)
    item = _column(frame, "item")
    # A download's items overlap, and are never added: grapes for wine are also grapes.
    if item not in (None, shape.measure, *filtered) and len(roles.values(frame.labels(item))) > 1:
        roles.keep_one(frame.titles[item or 0], frame.labels(item), "item")

    kept = _kept_titles(shape, [c for c in labels if c != shape.measure], item, filtered)
    if shape.measure is not None or shape.year is not None:
        _ask_what_differs(shape, roles, kept)

    rows: dict[str, Rows] = defaultdict(list)
    flagged = False
    for at in roles.data():
        names = [frame.column(column)[at] for column in kept]
        for column, year in shape.values.items():
            cell = frame.column(column)[at]
            if (value := figure(cell)) != "":
                when = year or frame.column(shape.year or 0)[at]
                rows[measures[at]].append((roles.number(at), [*names, when, value]))
                flagged = flagged or value != cell
    if flagged:
        roles.note("figures with a flag, such as p for provisional, are used too.")
    return [
        laid_out(frame, shape.above, [*kept.values(), "Year", titles[measure]], own)
        for measure, own in rows.items()
    ]


def _kept_titles(
    shape: Shape, labels: list[int], item: int | None, filtered: set[int]
) -> dict[int, str]:
    """The columns that go on into Seasons. A download's codes and flags do not."""
    frame, area = shape.frame, _column(shape.frame, "area")
    is_download = shape.measure is not None or shape.year is not None
    kept = {}
    for column in (column for column in labels if column != item):
        title = own = frame.titles[column]
        if shape.year is None and (headers.normal(own) in _NO_TITLE or units.parse(own).weight):
            title = "Area"
        if not is_download or (_is_known(title) and (column == area or not headers.is_area(own))):
            kept[column] = title
    said = {*filtered, *map(frame.given, ("region", "grower", "variety", "unit"))}
    return kept | {c: frame.titles[c] for c in labels if is_download and c in said}


def _of_measure(shape: Shape, roles: Roles, filtered: set[int]) -> dict[str, str]:
    column = shape.measure or 0
    labels = shape.frame.labels(column)
    titles = _measures(shape, held := roles.values(labels), column in filtered)
    if held and not titles:
        place = shape.frame.grid.place()
        raise InputError(f"{place}: it holds no production, only {some(held, 5)}. Download that.")
    crops = [label for label, t in titles.items() if headers.best([t], SEASONS["tons"], eager=True)]
    # A name that says nothing of production may be of exports, or of stocks.
    is_sure = column in filtered or re.search(r"(?i)\bprod|harvest|\bPR|HPRD", "".join(crops))
    if crops[1:] or (crops and not is_sure and not _title(crops[0], "")):
        raise roles.which_value(column, crops)
    roles.keep(shape.frame.names[column], labels, list(titles))
    return titles


def _ask_what_differs(shape: Shape, roles: Roles, kept: dict[int, str]) -> None:
    """Where a place has several figures for a year, only the user knows which is the crop."""
    frame = shape.frame
    parting = [c for c, title in kept.items() if not headers.best([title], headers.UNIT)]
    keys = list(zip(*map(frame.labels, [shape.year, shape.measure, *parting]), strict=True))
    if question := roles.what_differs(keys, _labels(shape)):
        raise question


def figure(cell: Any) -> Any:
    """The cell without its flag, or blank if its figure is missing or withheld."""
    if isinstance(cell, str) and (match := _FLAGGED.fullmatch(cell.strip())):
        cell = match[1]
    return "" if is_missing(cell) or _WITHHELD.fullmatch(text_of(cell)) else cell


def laid_out(frame: Frame, above: Rows, titles: list[str], rows: Rows) -> Grid:
    return replace(frame.grid, rows=[*above, (frame.header[-1][0], titles), *rows])
