"""Lays out as plain Seasons tables those with years across the top, or one column of values.

FAOSTAT's and Eurostat's downloads come in both shapes.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from harvest_xl.records.columns import Options
from harvest_xl.records.files.grid import Grid, cell_at, is_missing, text_of
from harvest_xl.records.report import InputError, Report, some
from harvest_xl.records.schema import SEASONS, Quantity
from harvest_xl.records.tables import areas, headers, narrowing
from harvest_xl.records.tables.quantities import fits
from harvest_xl.records.values import prose, units

Rows = list[tuple[int, Sequence[Any]]]

_YEAR = re.compile(r"(?<!\d)(?:1[89]|2[01])\d\d(?:[-/–]\d\d(?:\d\d)?)?(?!\d)")
_TITLES = {
    "year": "year|time(?: period)?|ref date",
    "value": "(?:obs )?values?",
    "measure": "element|strucpro|structure of production|measure|variable|indicator|statistic"
    "|estimates",
    "item": "item|crops|commodity|product",
}
_NO_TITLE = ("", "year", "years", "time", "time period", "geo time", "vintage", "season")
_EUROSTAT_CROP = re.compile(r"PR|PR_HU_EU|HPRD\w*_THS_T")  # all in 1000 t
_WITHHELD = re.compile(r"\([A-Z]{1,2}\)|[xX]")
_FLAGGED = re.compile(r"(.*[\d:]) *(?: (?!bu$)[bcdefnprsuz]{1,3}|\([a-z]{1,3}\)|[bepr*]|\*\*)")


@dataclass
class _Sheet:
    above: Rows
    number: int  # of the header's row
    titles: list[str]
    rows: Rows
    values: dict[int, str | None]  # each column of figures, and its year if it has only one
    year: int | None = None  # the column of years, otherwise
    figure: str | None = None  # what the headers call the figures, as in "Tons 2019"

    def named(self, role: str) -> list[int]:
        pattern = areas.TITLES if role == "area" else re.compile(_TITLES[role])
        return [
            c for c, title in enumerate(self.titles) if pattern.fullmatch(headers.normal(title))
        ]

    def column(self, role: str) -> int | None:
        """The last that is filled, as Eurostat puts a column of names after each of codes."""
        found = self.named(role)[::-1]
        return next((c for c in found if any(cell_at(r, c) != "" for _, r in self.rows[:50])), None)


def as_seasons(grid: Grid, options: Options, alone: bool, report: Report) -> list[Grid]:
    """A grid for each figure of a season that is there. `alone` if the file has no other sheet."""
    sheet = _one_column(grid) or _years_across(grid)
    if sheet is None:
        return []
    measure, item = sheet.column("measure"), sheet.column("item")
    by_title: dict[str, Rows] = defaultdict(list)
    if measure is None:
        if title := sheet.figure or _title_from_surroundings(grid, sheet, alone):
            by_title[title] = sheet.rows
    else:
        labels = {cell_at(cells, measure) for _, cells in sheet.rows}
        titles = {label: _title(label, sheet.titles[measure]) for label in labels}
        for row in sheet.rows:
            if title := titles[cell_at(row[1], measure)]:
                by_title[title].append(row)
        if alone and sheet.rows and not by_title:
            held = some(sorted(map(text_of, labels)), 5)
            raise InputError(f"{grid.place()}: it holds no production, only {held}. Download that.")
    if item is not None and by_title:
        by_title = _of_item(grid, by_title, item, options, report)

    kept = [
        c for c in range(len(sheet.titles)) if c not in (*sheet.values, sheet.year, measure, item)
    ]
    if measure is not None or sheet.year is not None:  # leave out the codes and the flags
        area = sheet.column("area")
        kept = [
            c
            for c in kept
            if _is_label(sheet.titles[c]) and (c == area or c not in sheet.named("area"))
        ]
    kept = [column for column in kept if sheet.titles[column]]
    return [_laid_out(grid, sheet, kept, title, rows, report) for title, rows in by_title.items()]


def has_years(grid: Grid) -> bool:
    return bool(_one_column(grid) or _years_across(grid))


def _is_label(title: str) -> bool:
    patterns = (headers.PARTS, headers.MULTIPLIER, areas.TITLES)
    return any(pattern.fullmatch(headers.normal(title)) for pattern in patterns) or any(
        headers.best([title], field) for field in (SEASONS["region"], headers.UNIT)
    )


def _one_column(grid: Grid) -> _Sheet | None:
    for index, (number, cells) in enumerate(grid.rows[: headers.SEARCHED_ROWS]):
        if any(re.fullmatch(_TITLES["value"], headers.normal(cell)) for cell in cells):
            titles = [text_of(cell) for cell in cells]
            sheet = _Sheet(grid.rows[:index], number, titles, grid.rows[index + 1 :], {})
            sheet.year, value = sheet.column("year"), sheet.column("value")
            if sheet.year is not None and value is not None:
                return replace(sheet, values={value: None})
    return None


def _years_across(grid: Grid) -> _Sheet | None:
    for index, (number, cells) in enumerate(grid.rows[: headers.SEARCHED_ROWS]):
        titles = [text_of(cell) for cell in cells]
        by_stem: dict[str, dict[int, str | None]] = defaultdict(dict)
        for column, title in enumerate(titles):
            if year := _YEAR.search(title):
                stem = re.sub(r"^[YX]$|^\(?[bepr*]\)?$", "", title.replace(year[0], "").strip(" _"))
                if not stem or headers.best([stem], SEASONS["tons"]):
                    by_stem[stem][column] = year[0]
        figure, values = max(by_stem.items(), key=lambda pair: len(pair[1]), default=("", {}))
        steps = [int(str(b)[:4]) - int(str(a)[:4]) for a, b in pairwise(values.values())]
        if not steps or min(map(abs, steps)) != 1 or min(steps) < 0 < max(steps):
            continue
        first = min(values)
        sheet = _Sheet(grid.rows[:index], number, titles[:first], [], values, figure=figure or None)
        for row in grid.rows[index + 1 :]:
            figures = " ".join(str(cell_at(row[1], column)) for column in values)
            if (
                re.search(r"\d", figures)
                and not units.parse(text_of(cell_at(row[1], first))).weight
            ):
                sheet.rows.append(row)
            elif not sheet.rows or len([cell for cell in row[1] if cell != ""]) == 1:
                sheet.above.append(row)
        _name_labels(sheet)
        if len(sheet.titles) == first:  # labels may stand to the right as well
            sheet.titles += [title if _is_label(title) else "" for title in titles[first:]]
        return sheet if sheet.rows else None
    return None


def _name_labels(sheet: _Sheet) -> None:
    """Gives a header to each column that stands before the years."""
    if len(sheet.titles) == 1 and "\\" in sheet.titles[0]:  # Eurostat's "crops,geo\\TIME_PERIOD"
        sheet.titles = sheet.titles[0].partition("\\")[0].split(",")
        count = len(sheet.titles)
        sheet.rows = [
            (n, [*(*str(cells[0]).split(","), *[""] * count)[:count], *cells[1:]])
            for n, cells in sheet.rows
        ]
        sheet.values = {column + count - 1: year for column, year in sheet.values.items()}
    for column, title in enumerate(sheet.titles):
        labels = {text_of(cell_at(cells, column)) for _, cells in sheet.rows[:200]} - {""}
        if any(_title(label, "") for label in labels) and not headers.best([title], headers.UNIT):
            if sheet.column("measure") is None:
                sheet.titles[column] = "Measure"
        elif labels and (headers.normal(title) in _NO_TITLE or units.parse(title).weight):
            sheet.titles[column] = "Area"
        if units.parse(title):
            sheet.above.append((sheet.number, [title]))
    if len(sheet.titles) > 1:  # a name on the first row of its block only
        above = ""
        for at, (number, cells) in enumerate(sheet.rows):
            above = cells[0] or above
            sheet.rows[at] = number, [above, *cells[1:]]


def _title(label: Any, heading: str) -> str | None:
    """The Seasons header for a measure such as Production, or None for one such as Yield."""
    code, _, name = text_of(label).partition(":")
    if _EUROSTAT_CROP.fullmatch(code) and heading:
        return "Production (1000 t)"
    title = name.strip() or code
    if headers.best([title], SEASONS["tons"]):
        unit = units.parse(title)
        if unit.area or unit.currency:
            return None
        # Eurostat's figures are in thousands, so a label that has lost its unit must not pass.
        return "Quantity" if heading.lower().startswith("struc") and not unit.weight else title
    return (
        title
        if any(headers.best([title], SEASONS[k]) for k in ("start", "frost", "days"))
        else None
    )


def _title_from_surroundings(grid: Grid, sheet: _Sheet, alone: bool) -> str | None:
    texts = [text_of(cell) for _, cells in sheet.above for cell in cells if isinstance(cell, str)]
    said = [unit for text in [*texts, grid.sheet or ""] for unit in prose.units_in(text)]
    if headers.best(sheet.titles, headers.UNIT):
        column = headers.best(sheet.titles, headers.UNIT)[0]
        said += [units.parse(text_of(cell_at(cells, column))) for _, cells in sheet.rows[:50]]
    if any(unit.weight and fits(unit, Quantity.CROP) for unit in said):
        return "Production"
    if not alone or sheet.year is not None:
        return None
    if headers.best(texts, SEASONS["days"]):
        return "Days"
    other = any(u.area or u.currency or u.time == "day" or "%" in u.words for u in said)
    if other or re.search(r"(?i)acre|area|yield|price|cost|value|frost|days", " ".join(texts)):
        return None
    return "Production"


def _of_item(
    grid: Grid, by_title: dict[str, Rows], column: int, options: Options, report: Report
) -> dict[str, Rows]:
    """One crop, since a download's items overlap: grapes for wine are also grapes."""
    cells = {cell_at(row, column) for rows in by_title.values() for _, row in rows}
    items = {text_of(cell): cell for cell in cells}
    item = narrowing.one(grid.place(), items, options.item if len(items) > 1 else None, "item")
    report.note(grid.place(), f"the figures are those of {item}.")
    picked = {
        t: [r for r in rows if cell_at(r[1], column) == items[item]] for t, rows in by_title.items()
    }
    return {title: rows for title, rows in picked.items() if rows}


def _laid_out(
    grid: Grid, sheet: _Sheet, kept: list[int], title: str, rows: Rows, report: Report
) -> Grid:
    made: Rows = [*sheet.above, (sheet.number, [*(sheet.titles[c] for c in kept), "Year", title])]
    flagged = False
    for number, cells in rows:
        labels = [cell_at(cells, column) for column in kept]
        for column, year in sheet.values.items():
            figure = cell_at(cells, column)
            if isinstance(figure, str) and (match := _FLAGGED.fullmatch(figure.strip())):
                figure, flagged = match[1], flagged or match[1] != ":"
            if not (is_missing(figure) or _WITHHELD.fullmatch(text_of(figure))):
                made.append((number, [*labels, year or cell_at(cells, sheet.year or 0), figure]))
    if flagged:
        report.note(grid.place(), "figures with a flag, such as p for provisional, are used too.")
    return replace(grid, rows=made)
