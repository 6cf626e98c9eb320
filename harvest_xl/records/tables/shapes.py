"""Tells the shape of each sheet or text file, and reads it as tables."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from harvest_xl.records import columns
from harvest_xl.records.columns import Options
from harvest_xl.records.files.grid import Grid, text_of
from harvest_xl.records.report import InputError, Question, Report
from harvest_xl.records.schema import GROWERS, LAYOUTS, REGIONS, SEASONS, Table
from harvest_xl.records.tables import (
    adding_up,
    areas,
    body,
    headers,
    nass,
    reshaping,
    rows,
    surroundings,
    tickets,
)
from harvest_xl.records.tables.headers import Header


@dataclass
class Waiting:
    """A table of many places. Which of them are wanted depends on the other files."""

    grid: Grid
    header: Header


def read(
    name: str, grids: list[Grid], options: Options, report: Report, needed: bool = True
) -> list[Table | Waiting]:
    """The tables in one file. It is an error if there are none, and some are `needed`."""
    found: list[Table | Waiting] = []
    passed_over, known_problems = [], len(report.problems)
    alone = sum(bool(grid.rows) and not grid.hidden for grid in grids) == 1
    for grid in grids:
        try:
            if grid.hidden:
                report.note(grid.place(), "not read, as it is hidden.")
            elif tables := _tables(grid, options, alone or grid.sheet is None, report):
                found += tables
            elif grid.rows:
                passed_over.append(grid)
        except InputError as error:
            report.problems += error.args
    if needed and not found and len(report.problems) == known_problems:
        raise InputError(_no_table(name, passed_over, options))
    for grid in passed_over:
        report.note(grid.place(), "not read, as it has no headers that are known.")
    return found


def finish(
    found: list[Table | Waiting], options: Options, report: Report
) -> tuple[list[list[Table]], Options]:
    """The tables of each, and the options with the region as the files spell it."""
    known = {
        row.values["region"]
        for table in found
        if isinstance(table, Table) and table.layout is not GROWERS
        for row in table.rows
        if "region" in row.values
    }
    made, picked = [], set()
    for table in found:
        try:
            if isinstance(table, Waiting):
                grid, names = areas.choose(table.grid, table.header, options.region, known, report)
                made.append(_plain(grid, table.header, options, report))
                picked |= set(names)
            else:
                made.append([table])
        except InputError as error:
            report.problems += error.args
            made.append([])
    if picked:
        options = replace(options, region=picked.pop() if len(picked) == 1 else areas.ALL)
    return made, options


def _tables(grid: Grid, options: Options, alone: bool, report: Report) -> list[Table | Waiting]:
    if table := nass.read(grid, options, report):
        return [table]
    if header := tickets.find(dated := tickets.with_one_date(grid), options):
        _describe(dated, header, report)
        header = surroundings.looked_around(dated, header, options)
        return [tickets.read(dated, header, options, report)]
    shaped = (
        []
        if (header := _header(grid, options))
        else reshaping.as_seasons(grid, options, alone, report)
    )
    pairs = [(own, headers.find(own, SEASONS, options, eager=True)) for own in shaped] or [
        (grid, header or (headers.find(grid, None, options, eager=True) if alone else None))
    ]
    found: list[Table | Waiting] = []
    for grid, header in pairs:
        if header:
            header = areas.with_region(grid, surroundings.looked_around(grid, header, options))
            grid = body.filled_down(grid, header, report)
            if areas.is_open(grid, header):
                found.append(Waiting(grid, header))
            else:
                found += _plain(grid, header, options, report)
    return found


def _header(grid: Grid, options: Options) -> Header | None:
    if header := headers.find(grid, None, options):
        return header
    # Costs by county are a table of regions.
    titles = (cell for _, cells in grid.rows[:5] for cell in cells if isinstance(cell, str))
    area = next((t for t in titles if areas.TITLES.fullmatch(headers.normal(t))), None)
    if not area or reshaping.has_years(grid):
        return None
    return headers.find(
        grid, REGIONS, replace(options, columns={"region": area, **options.columns})
    )


def _plain(grid: Grid, header: Header, options: Options, report: Report) -> list[Table]:
    table = rows.read(grid, header, options, report)
    tables = adding_up.add_up(table, grid.place(), options.item, report)
    _describe(grid, header, report)
    if own := [title for title in tables[0].extra_headers if title != "Note"]:
        report.note(grid.place(), f"columns kept but not used: {', '.join(own)}.")
    return tables


def _describe(grid: Grid, header: Header, report: Report) -> None:
    if understood := headers.describe(grid, header):
        report.note(grid.place(), f"read {', '.join(understood)}.")


def _no_table(name: str, grids: list[Grid], options: Options) -> str:
    first = ", ".join(map(text_of, grids[0].rows[0][1]))[:80] if grids else ""
    doubt = (
        f"{name}: no table found; it begins {first!r}. Seasons need Year, Tons, and Start and "
        "Frost or Days; tickets need Date and a weight; growers need Grower and Tons; regions "
        "need Region; weather needs a date and a minimum temperature."
    )
    top = [cells for grid in grids for _, cells in grid.rows[: headers.SEARCHED_ROWS]]
    titles = likely_headers(grids)
    if sum(map(_is_title, titles)) < 2:
        return doubt
    has_crop = "tons" in headers.candidates(titles, SEASONS, options, eager=True)
    years = [c for cells in top for c in cells if re.fullmatch(r"(?:19|20)\d\d", text_of(c))]
    meaning = "tons" if not has_crop else "year" if len(years) > 1 else "grower"
    return columns.which_column(doubt, meaning, titles)


def likely_headers(grids: list[Grid]) -> Sequence[Any]:
    top = (cells for grid in grids for _, cells in grid.rows[: headers.SEARCHED_ROWS])
    return max(top, key=lambda cells: sum(map(_is_title, cells)), default=())


def _is_title(cell: object) -> bool:
    return isinstance(cell, str) and re.match(r"\W*[^\W\d]", cell) is not None


def unused_choices(grids: Iterable[Grid], options: Options) -> set[str]:
    """The meanings whose header, as the user gave it, is in none of these."""
    top = [cells for grid in grids for _, cells in grid.rows[: headers.SEARCHED_ROWS]]
    # Weather's columns may be parted by spaces, so it checks its own.
    keys = {field.key for layout in LAYOUTS for field in layout.fields} - {"year"}
    return {
        key
        for key in keys & options.columns.keys()
        if not any(any(headers.named(cells, key, options)) for cells in top)
    }


def missing_columns(tables: list[Table], lacking: Collection[str]) -> list[Question]:
    """Asks whether a column that was not understood holds what no year has."""
    fitting = {
        "tons": lambda value: re.fullmatch(r"[\d.,' ]+", text_of(value)),
        "days": lambda value: isinstance(value, float) and value.is_integer() and value < 200,
        "start": _is_date,
        "frost": _is_date,
    }
    for key in lacking:
        for table in (table for table in tables if table.layout is SEASONS and not table.is_plan):
            values = {
                title: [row.extras[title].value for row in table.rows if title in row.extras]
                for title in table.extra_headers
            }
            if any(own and all(map(fitting[key], own)) for own in values.values()):
                doubt = f"{table.file}: no column for {SEASONS[key].header} was found."
                return [columns.which_column(doubt, key, table.extra_headers)]
    return []


def _is_date(value: object) -> bool:
    return isinstance(value, date) or re.search(r"\d[-/.]\d+[-/.]\d", str(value)) is not None
