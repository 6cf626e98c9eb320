"""Reads delivery tickets: one row a load, with a date, a weight and, as a rule, a grower."""

import heapq
import re
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from statistics import median
from typing import Any

from harvest_xl.model.domain import Range
from harvest_xl.records import columns
from harvest_xl.records.columns import Options
from harvest_xl.records.files.grid import Grid, cell_at, text_of
from harvest_xl.records.report import InputError, Progress, Report, Topic, some
from harvest_xl.records.schema import (
    GROWERS,
    SEASONS,
    Field,
    Kind,
    Layout,
    Quantity,
    Row,
    Table,
    figure,
)
from harvest_xl.records.tables import headers, measures, surroundings, totals
from harvest_xl.records.tables.headers import Header
from harvest_xl.records.tables.weighings import Load, Sorter
from harvest_xl.records.values import dates, units
from harvest_xl.records.values.units import Unit

_NUMBERED = "(?: (?:no|nr|num|number|id|ref|code))"
_ANY = Range(-1e12, 1e12)  # a correction takes a load off again
_LAYOUT = Layout(
    "Tickets",
    (
        Field(
            "date",
            "Date",
            Kind.DATE,
            synonyms="(?:delivery|ticket|load|weigh(?:ed|ing)?|scale|intake|receipt|received) "
            "(?:date|day|time|date time)|date (?:time|in|delivered|received|weighed|of delivery)|"
            "time stamp|(?:delivered|received|weighed) (?:on|at)",
        ),
        replace(SEASONS["tons"], allowed=_ANY),
        figure("gross", "Gross", Quantity.CROP, _ANY, "gross (?:weight|wt)"),
        figure("tare", "Tare", Quantity.CROP, _ANY, "tare (?:weight|wt)"),
        replace(
            GROWERS["grower"],
            synonyms=GROWERS["grower"].synonyms
            + "|(?:member|supplier|producer|vendor|farmer|farm|vineyard)(?: name)?",
        ),
        Field(
            "number", "Grower number", Kind.NAME, synonyms=f"(?:grower|member|supplier){_NUMBERED}"
        ),
        Field(
            "ticket",
            "Ticket",
            Kind.NAME,
            synonyms="(?:(?:weigh|weight|scale|delivery) )?(?:ticket|tag|receipt|docket|slip)"
            f"{_NUMBERED}?|(?:load|delivery){_NUMBERED}",
        ),
        Field("variety", "Variety", Kind.NAME, synonyms="var|varietal|cultivar|grape variety"),
        replace(SEASONS["region"], synonyms="region name|growing region"),
        SEASONS["year"],
    ),
)
_HEAVIEST_LOAD = 100  # tons; no truck carries more
_LOAD_IN_POUNDS = 2000  # and no grower brings as many tons in a day
# A load is queried at so many times the weight of the large ones: the heaviest but for a few.
_OUT_OF_PROPORTION, _FEW = 5, 5
_KINDS = re.compile(
    "(?:product|commodity|material|item|crop)(?: (?:name|type|description))?|"
    "(?:(?:load|ticket|transaction) )?(?:type|status)"
)
_STEP = 20_000  # rows between reports of progress


@dataclass
class Tickets(Table):
    """Its rows stand for its regions, one each, so that they are named as any table's are."""

    loads: list[tuple[Row, list[Load]]] = field(default_factory=list)
    scale: float = 1  # to the plan's unit


def find(grid: Grid, options: Options) -> Header | None:
    for index, (_, cells) in enumerate(grid.rows[: headers.SEARCHED_ROWS]):
        if any(not isinstance(cell, str) or re.fullmatch(r"[\d\W]*\d\W*", cell) for cell in cells):
            continue
        found = headers.candidates(cells, _LAYOUT, options, eager=True)
        if "tons" not in found and not {"gross", "tare"} <= found.keys():
            continue
        seasons = headers.candidates(cells, SEASONS, options).keys()
        if "year" in seasons and seasons & {"start", "frost", "days"}:
            return None
        if "date" not in found and (dated := _dated_columns(grid, index, found)):
            found["date"] = dated
        if "date" in found and _are_loads(grid, index, found):
            gross = [text_of(cells[column]) for column in found.get("gross", ())]
            if "tons" in found:
                found = {key: c for key, c in found.items() if key not in ("gross", "tare")}
            if "grower" not in found and "number" in found:
                found["grower"] = found.pop("number")
            vital = ("date", "tons", "gross", "tare", "grower", "region")
            found = {key: c if key in vital else c[:1] for key, c in found.items()}
            header = headers.settled(grid, index, _LAYOUT, found, options)
            return _net_like_gross(grid, header, gross[0]) if gross and "tons" in found else header
    return None


def _net_like_gross(grid: Grid, header: Header, gross: str) -> Header:
    """A bare Net is in the unit that Gross names."""
    net = text_of(grid.rows[header.index][1][header.columns["tons"]])
    if units.parse(net) or header.chosen.get("tons") or not units.parse(gross).weight:
        return header
    return replace(header, chosen={**header.chosen, "tons": gross})


def with_one_date(grid: Grid) -> Grid:
    """Joins columns of the year, the month and the day."""
    for index, (_, titles) in enumerate(grid.rows[: headers.SEARCHED_ROWS]):
        names = [headers.normal(title) for title in titles]
        if {"year", "month", "day"} <= set(names) and "date" not in names:
            year, month, day = map(names.index, ("year", "month", "day"))
            rows = grid.rows[:index]
            for number, cells in grid.rows[index:]:
                y, m, d = (text_of(cell_at(cells, column)) for column in (year, month, day))
                joined = f"{y}-{m}-{d}" if m.isdigit() else f"{d} {m} {y}".strip()
                dated = "Date" if cells == titles else joined
                rows.append((number, [*cells[:day], dated, *cells[day + 1 :]]))
            return replace(grid, rows=rows)
    return grid


def _dated_columns(grid: Grid, index: int, found: dict[str, list[int]]) -> list[int]:
    """Those whose values are dates. A date of payment is not one of delivery."""
    sample, dated = grid.rows[index + 1 : index + 41], []
    for column, title in enumerate(grid.rows[index][1]):
        name = headers.words(title)
        if [column] in found.values() or re.search("pa[iy]|invoic|join|sign|contract|plant", name):
            continue
        cells = [cell for _, row in sample if (cell := cell_at(row, column)) != ""]
        named = re.search("date|day|datum|fecha", name) is not None
        if name and cells and sum(_is_date(cell, named) for cell in cells) > len(cells) * 0.6:
            dated.append(column)
    return dated


def _is_date(cell: Any, named: bool) -> bool:
    if not isinstance(cell, date) and not named and re.fullmatch(r"[\d.,]{0,7}|\d+", str(cell)):
        return False
    for order in ("dmy", "mdy"):
        with suppress(ValueError):
            return bool(dates.parse(cell, order))
    return False


def _are_loads(grid: Grid, index: int, found: dict[str, list[int]]) -> bool:
    """A table of growers or of seasons may have a date too, but has one row for each."""
    titles = grid.rows[index][1]
    if "ticket" in found or not found.keys() & {"grower", "year"}:
        return True
    if "grower" in found and headers.best(titles, GROWERS["yield"]):
        return False
    key = [found[key][0] for key in ("region", "year", "grower") if key in found]
    # Columns such as County part a table of seasons too.
    if "grower" not in found:
        key += [c for c, t in enumerate(titles) if re.search("count|area|state", headers.normal(t))]
    day = found["date"][0]
    rows = [cells for _, cells in grid.rows[index + 1 :] if cell_at(cells, day) != ""]
    count = len({tuple(cell_at(cells, column) for column in key) for cells in rows})
    # A list of growers may have a second row for another block.
    of_growers = any(headers.best(titles, GROWERS[own]) for own in ("acres", "harvester"))
    if count * (2 if of_growers else 1) < len(rows):
        return True
    return headers.find(grid) is None


def read(grid: Grid, header: Header, options: Options, report: Report) -> Tickets:
    body = grid.rows[header.index + header.units_rows + 1 :]
    weights, unit = _weights(grid, header, body, options, report)
    sorter = Sorter(grid, header, body, options, report)
    for at, weight in enumerate(weights):
        sorter.take(at, weight)
        if len(body) > _STEP and (at % _STEP == 0 or at + 1 == len(body)):
            report.on_progress(Progress("Reading the tickets", at + 1, len(body), "rows"))
    for cause, rows in sorter.left_out.items():
        listing = some([str(row) for row in rows], 5)
        report.note(grid.place(), f"left out {cause}: row{'s' * (len(rows) > 1)} {listing}.")
    totals.query(grid.place(), sorter.wrong_totals(), report)

    loads = [load for loads in sorter.loads.values() for load in loads]
    key = "tons" if "tons" in header.columns else "gross"
    title, usual = (
        text_of(sorter.titles[header.columns[key]]),
        median(x.tons for x in loads) if loads else 0,
    )
    is_a_load = header.columns.keys() & {"grower", "ticket"}
    if not unit.weight and usual > _HEAVIEST_LOAD and (is_a_load or key in header.chosen):
        cause = f"{title!r} does not say its unit, and is too heavy for loads in tons."
        raise surroundings.ask(grid.place(), cause, _LAYOUT[key], title)
    if unit.weight == units.TON and usual > _LOAD_IN_POUNDS and is_a_load:
        cause = f"a usual load in {title!r} is {usual:,g}, which is too heavy for tons."
        raise surroundings.ask(grid.place(), cause, _LAYOUT[key], title)
    _query_heavy(grid, loads, report)
    _name_kinds(grid, header, loads, report)
    if "grower" not in header.columns:
        report.note(grid.place(), "no column names the grower. Head it Grower, if there is one.")
    tickets = Tickets(SEASONS, grid.file, grid.sheet, [], units={"tons": unit})
    for region, loads in sorter.loads.items():
        tickets.rows.append(Row(sorter.places[region], {"region": region} if region else {}))
        tickets.loads.append((tickets.rows[-1], loads))
    return tickets


def _query_heavy(grid: Grid, loads: list[Load], report: Report) -> None:
    weights = [abs(load.tons) for load in loads]
    # Unless the rows are sums, what no truck carries is no measure, however often it is typed.
    possible = [weight for weight in weights if weight <= _HEAVIEST_LOAD]
    usual = possible if len(possible) > 0.9 * len(weights) else weights
    large = min(heapq.nlargest(1 + min(_FEW, len(usual) // 5), usual), default=0)
    heavy = [load for load in loads if abs(load.tons) > _OUT_OF_PROPORTION * large > 0]
    if heavy:
        listing = some([f"row {load.row} weighs {load.tons:,.6g}" for load in heavy], 5)
        report.note(
            grid.place(),
            f"{listing}, where other large loads weigh about {large:,.3g}. That counts in Tons as "
            "it stands. If it is mistyped, correct it in this file and give the file again.",
            Topic.DOUBT,
        )


def _name_kinds(grid: Grid, header: Header, loads: list[Load], report: Report) -> None:
    """Only the user knows which products are crop."""
    for column, title in enumerate(grid.rows[header.index][1]):
        if column in header.columns.values() or not _KINDS.fullmatch(headers.words(title)):
            continue
        cells, kinds = dict(grid.rows), defaultdict(list)
        for load in loads:
            kinds[text_of(cell_at(cells[load.row], column)) or "blank"].append(load.row)
        if len(kinds) > 1:
            listing = some([f"{k} ({len(r):,}, first in row {min(r)})" for k, r in kinds.items()])
            report.note(
                grid.place(),
                f"loads of every {text_of(title)} are added up: {listing}. If some are not crop, "
                "delete their rows and give the file again.",
                Topic.DOUBT,
            )


def _weights(
    grid: Grid, header: Header, body: measures.Rows, options: Options, report: Report
) -> tuple[list[float | str | None], Unit]:
    """Each row's weight, or None for a blank, or the cause if it cannot be read."""

    def column(key: str, like: measures.Measured | None = None) -> tuple[list[Any], Any]:
        field, own = _LAYOUT[key], header
        if like:  # a bare Tare is in the unit of Gross
            own = replace(header, chosen={key: "", **header.chosen})
        measured = measures.read(grid, own, field, body, report)
        if like and measured.unit.weight not in (None, like.unit.weight):
            raise InputError(f"{grid.place()}: Gross and Tare are in different units.")
        distinct = {cell: number for (number, _), cell in zip(body, measured.cells, strict=True)}
        cells = [(number, cell) for cell, number in distinct.items()]
        mark = columns.choose_mark(grid, field, cells, options.decimal)

        def weight(cell: Any) -> Any:
            try:
                return columns.read_cell(field, cell, lambda c: columns.to_number(c, field, mark))
            except ValueError as error:
                return str(error)

        values = {cell: weight(cell) for cell in distinct}
        scales = like.scales if like and not measured.unit.weight else measured.scales
        pairs = zip(map(values.get, measured.cells), scales, strict=True)
        return [v * scale if isinstance(v, float) else v for v, scale in pairs], measured

    if "tons" in header.columns:
        weights, measured = column("tons")
        return weights, measured.unit
    gross, measured = column("gross")
    report.note(grid.place(), "a load's weight is its Gross less its Tare.")
    return list(map(_net, gross, column("tare", measured)[0])), measured.unit


def _net(gross: float | str | None, tare: float | str | None) -> float | str | None:
    if not isinstance(gross, float):
        return gross
    return gross - tare if isinstance(tare, float) else tare or "Tare is blank."
