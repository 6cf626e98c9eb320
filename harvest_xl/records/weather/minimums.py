"""Reads daily minimum temperatures: NOAA's formats, or any table with a date and a minimum."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from harvest_xl.records import columns
from harvest_xl.records.columns import Options
from harvest_xl.records.files import opening
from harvest_xl.records.files.grid import Grid, Unreadable, cell_at, is_missing, text_of
from harvest_xl.records.report import InputError, Question, Report
from harvest_xl.records.tables import headers
from harvest_xl.records.values import dates, numbers
from harvest_xl.records.weather import temperatures
from harvest_xl.records.weather.temperatures import Unit

_DLY_LINE = re.compile(r"[A-Z0-9_-]{11}\d{6}[A-Z][A-Z0-9]{3}[ \d-]{4}\d")
_DIGIT = re.compile(r"\d")
_BY_STATION_HEADER = ("station", "date", "element", "tmin", "mflag", "qflag")
_TITLES = {
    "date": re.compile(r"(?:obs(?:ervation)? |local )?date(?: time)?|day|time(?:stamp)?"),
    "minimum": re.compile(
        r"(?:daily )?(?:t ?min|tn|(?:min|minimum|low)(?: air)?(?: t| temp| temperature)?"
        r"|(?:air )?temp(?:erature)?(?: 2m)? (?:min|minimum|low))(?: (?:deg(?:rees)? ?)?[fc])?"
    ),
    "station": re.compile(r"station(?: id)?"),
    "name": re.compile(r"(?:station )?name"),
    "flags": re.compile(r"tmin attributes"),
    "quality": re.compile(r"(?:tmin )?q(?:uality)? ?flag"),
    "year": re.compile("year"),
    "month": re.compile("month"),
}


class Reading(NamedTuple):
    row: int
    day: Any
    minimum: Any


@dataclass
class Weather:
    minimums: dict[date, float]  # days that are missing or failed a quality check are absent
    unit: str  # "F" or "C"


@dataclass
class _Source:
    grid: Grid
    stations: dict[str, list[Reading]]
    stated: Unit | None  # the unit that the format or the header gives


def read(path: Path, options: Options, report: Report) -> Weather:
    data = opening.read_bytes(path)
    if _DLY_LINE.match(data[:40].decode("utf-8-sig", "replace")):
        source = _dly(str(path), opening.decode(str(path), data))
    else:
        source = _first_table(str(path), opening.grids(str(path), data))
    grid = source.grid
    name, readings = _choose_station(source, options.station)
    minimums = _parse(grid, readings, options, report)
    report.raise_problems()
    found, how = temperatures.settle(
        grid.place(), [v for _, v in sorted(minimums.items())], source.stated, options.unit
    )
    report.note(grid.place(), f"{name}{': ' if name else ''}minimums are in {found.value}, {how}.")
    kept = {
        day: t for day, v in minimums.items() if (t := temperatures.degrees(v, found)) is not None
    }
    return Weather(kept, "F" if found is Unit.F else "C")


def _dly(name: str, text: str) -> _Source:
    """GHCN-Daily's fixed width: a month a line, then 31 times a value and three flags."""
    source = _Source(Grid(name, None, []), defaultdict(list), Unit.TENTHS)
    for number, line in enumerate(text.splitlines(), 1):
        if line[17:21] == "TMIN":
            for day in range(31):
                value, quality = line[21 + 8 * day :][:5], line[27 + 8 * day :][:1]
                if len(value) == 5 and value != "-9999" and not quality.strip():
                    when = f"{line[11:15]}-{line[15:17]}-{day + 1:02}"
                    source.stations[line[:11]].append(Reading(number, when, value))
    return source


def _first_table(name: str, grids: list[Grid]) -> _Source:
    sources = [source for grid in grids for source in _table(grid)]
    if len(sources) > 1:
        sheets = ", ".join(str(source.grid.sheet) for source in sources)
        raise InputError(f"{name}: several sheets hold weather ({sheets}). Save one by itself.")
    if not sources:
        raise InputError(
            f"{name}: no columns for a date and a daily minimum were found. Head them Date and "
            "TMIN. From NOAA, download Daily Summaries with the minimum temperature."
        )
    return sources[0]


def _table(grid: Grid) -> Iterator[_Source]:
    first = grid.rows[0][1] if grid.rows else ()
    if len(first) == 8 and re.fullmatch(r"\w{11} \d{8} \w{4}", " ".join(map(text_of, first[:3]))):
        rows = [row for row in grid.rows if cell_at(row[1], 2) == "TMIN"]  # GHCN's, with no header
        yield _Source(grid, _stations(rows, _find_columns(_BY_STATION_HEADER)), Unit.TENTHS)
        return
    for index, (number, titles) in enumerate(grid.rows[: headers.SEARCHED_ROWS]):
        at = _find_columns(titles)
        if {"date", "minimum"} <= at.keys():
            rows = [row for row in grid.rows[index + 1 :] if row[1] != titles]
            for row, cells in rows:
                if grid.delimiter and len(cells) > len(titles) and "".join(cells[len(titles) :]):
                    raise InputError(f"{grid.place(row)}: more values than headers.")
            rivals = [t for t in titles if _TITLES["minimum"].fullmatch(headers.normal(t))]
            if len(rivals) > 1 and len({temperatures.in_header(t) for t in rivals}) == 1:
                raise InputError(f"{grid.place(number)}: several columns of minimums. Keep one.")
            yield _Source(grid, _stations(rows, at), temperatures.in_header(titles[at["minimum"]]))
            return


def _find_columns(titles: Sequence[Any]) -> dict[str, int]:
    names = [headers.normal(title) for title in titles]
    at = {
        key: matches[0]
        for key, pattern in _TITLES.items()
        if (matches := [column for column, name in enumerate(names) if pattern.fullmatch(name)])
    }
    if "date" in names:
        at["date"] = names.index("date")
    if "date" not in at or names[at["date"]] != "day" or not {"year", "month"} <= at.keys():
        at.pop("year", None)  # the date is in one column
    return at


def _stations(
    rows: list[tuple[int, Sequence[Any]]], at: dict[str, int]
) -> dict[str, list[Reading]]:
    stations = defaultdict(list)
    naming = [at[key] for key in ("station", "name") if key in at]
    tidy = cache(text_of)
    absent = cache(lambda cell: is_missing(cell) or text_of(cell).upper() == "M")
    titles: dict[Any, str] = {}  # by ID, since a station's name can change
    for number, cells in rows:
        minimum, day = cell_at(cells, at["minimum"]), cell_at(cells, at["date"])
        quality = str(cell_at(cells, at["quality"])) if "quality" in at else ""
        if "flags" in at:  # measurement flag, quality flag, source, time
            quality = cell_at(str(cell_at(cells, at["flags"])).split(","), 1)
        if "year" in at:
            day = "-".join(text_of(cell_at(cells, at[key])) for key in ("year", "month", "date"))
        # A row with no digit for a date is a total, a remark or a row of units.
        if (
            not quality.strip()
            and not absent(minimum)
            and (not isinstance(day, str) or _DIGIT.search(day))
        ):
            key = tidy(cell_at(cells, naming[0])) if naming else ""
            if key not in titles:
                titles[key] = " ".join(text_of(cell_at(cells, column)) for column in naming)
            stations[titles[key]].append(Reading(number, day, minimum))
    return stations


def _choose_station(source: _Source, wanted: str | None) -> tuple[str, list[Reading]]:
    if not source.stations:
        raise InputError(f"{source.grid.place()}: it holds no minimum temperatures (TMIN).")
    matches = [name for name in source.stations if (wanted or "").casefold() in name.casefold()]
    matches = [
        n for n in matches if wanted and wanted.casefold() in n.casefold().split()[:1]
    ] or matches
    if len(matches) != 1:
        cause = "it holds several stations" if matches else f"no minimums for {wanted!r}"
        listing = "".join(f"\n    {name}" for name in matches or source.stations)
        doubt = f"{source.grid.place()}: {cause}."
        raise InputError(
            Question.of(
                f"{doubt} Choose one with --station:{listing}",
                "station",
                f"{doubt} Which station is yours?",
                {name: name for name in matches or source.stations},
            )
        )
    return matches[0], source.stations[matches[0]]


def _parse(
    grid: Grid, readings: list[Reading], options: Options, report: Report
) -> dict[date, float]:
    order = dates.order_of(reading.day for reading in readings) or options.dates
    written = {reading.minimum for reading in readings}
    # No temperature runs into thousands, so a comma in one can only be a decimal mark.
    commas = any(numbers.doubtful_mark(cell) == "," and "9,999" not in cell for cell in written)
    mark = numbers.decimal_mark(written) or options.decimal or ("," if commas else ".")
    number = cache(lambda cell: numbers.parse(re.sub(r"\s*°[CF]?$", "", str(cell)), mark))
    minimums: dict[date, float] = {}
    for row, when, minimum in readings:
        cell = when
        try:
            day = dates.parse(when, order)
            cell = minimum
            value = number(minimum)
        except dates.AmbiguousDateError:
            raise columns.ambiguous_date(grid.place(row), when) from None
        except ValueError as error:
            if isinstance(cell, Unreadable):
                report.problem(grid.place(row), f"a cell {cell.cause}.")
            else:
                report.problem(grid.place(row), f"{text_of(cell)!r} {error}.")
        else:
            if minimums.setdefault(day, value) != value:
                report.problem(grid.place(row), f"{day} is repeated with another minimum.")
    return minimums
