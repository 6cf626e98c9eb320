"""Crop sizes from a USDA NASS Quick Stats export."""

import re
from collections.abc import Callable

from harvest_xl.records import columns
from harvest_xl.records.columns import Options
from harvest_xl.records.files.grid import Grid, cell_at, folded, is_missing
from harvest_xl.records.report import InputError, Report
from harvest_xl.records.schema import SEASONS, Row, Table
from harvest_xl.records.tables import areas, headers, narrowing
from harvest_xl.records.values import numbers
from harvest_xl.records.values.units import SHORT_TON, Unit, Weight

# The web export's headers, and the API's.
_COLUMNS = {
    "year": ("year",),
    "value": ("value",),
    "item": ("data item", "short desc"),
    "period": ("period", "reference period desc"),
    "program": ("program", "source desc"),
    "state": ("state", "state name"),
    "district": ("ag district", "asd desc"),
    "county": ("county", "county name"),
    "domain": ("domain", "domain desc"),
}
_PRODUCTION = re.compile(r".* - PRODUCTION, MEASURED IN (TONS|LB|CWT)(?:, FRESH BASIS)?")
_UNITS_A_TON = {"TONS": 1, "LB": 2000, "CWT": 20}
_WITHHELD = re.compile(r"\([A-Z]{1,2}\)")  # (D), (NA), (S), (Z) and the like

Entry = dict[str, str]


def read(grid: Grid, options: Options, report: Report) -> Table | None:
    """The export's final yearly production as a Seasons table, or None if it is no such export."""
    entries = _entries(grid)
    if entries is None:
        return None
    entries = [
        entry
        for entry in entries
        if entry["period"] == "YEAR"
        and entry["domain"] in ("", "TOTAL")
        and _PRODUCTION.fullmatch(entry["item"])
    ]
    if not entries:
        raise InputError(
            f"{grid.place()}: this Quick Stats export has no final yearly production in tons, "
            "pounds or cwt. Download the item PRODUCTION with the period YEAR."
        )
    if options.state:  # first, so that only that state's items are listed
        entries = _choose(grid, entries, _area, options.state, "state")
    entries = _choose(grid, entries, lambda entry: entry["item"], options.item, "item")
    entries = _choose(grid, entries, _area, None, "state")

    item, area = entries[0]["item"], _area(entries[0])
    unit = _PRODUCTION.sub(r"\1", item)
    report.note(grid.place(), f"Tons are USDA NASS's {item} for {area}.")
    surveyed = {entry["year"] for entry in entries if entry["program"] != "CENSUS"}
    name = area.title() if options.region in (None, "", areas.ALL) else options.region
    rows = []
    for entry in entries:
        if entry["program"] == "CENSUS" and entry["year"] in surveyed:
            continue  # a census year is reported twice; the survey keeps the series alike
        row = Row(entry["place"], {"region": name})
        try:
            row.values["year"] = columns.to_year(entry["year"], SEASONS["year"])
            if not (_WITHHELD.fullmatch(entry["value"]) or is_missing(entry["value"])):
                tons = numbers.parse(entry["value"], options.decimal or ".") / _UNITS_A_TON[unit]
                row.values["tons"] = columns.to_number(tons, SEASONS["tons"], ".")
        except ValueError as error:
            cell = "value" if "year" in row.values else "year"
            report.problem(row.place, f"{cell.title()} {entry[cell]!r} {error}.")
        else:
            rows.append(row)
    return Table(SEASONS, grid.file, grid.sheet, rows, units={"tons": Unit(Weight(1, SHORT_TON))})


def _entries(grid: Grid) -> list[Entry] | None:
    for index, (_, titles) in enumerate(grid.rows[: headers.SEARCHED_ROWS]):
        names = [headers.words(title) for title in titles]
        at = {key: names.index(n) for key, known in _COLUMNS.items() for n in known if n in names}
        if {"year", "value", "item", "period"} <= at.keys():
            return [
                dict.fromkeys(_COLUMNS, "")
                | {key: folded(cell_at(cells, column)).upper() for key, column in at.items()}
                | {"place": grid.place(number)}
                for number, cells in grid.rows[index + 1 :]
            ]
    return None


def _area(entry: Entry) -> str:
    return ", ".join(filter(None, (entry["county"] or entry["district"], entry["state"]))) or "US"


def _choose(
    grid: Grid, entries: list[Entry], key: Callable[[Entry], str], wanted: str | None, option: str
) -> list[Entry]:
    chosen = narrowing.one(grid.place(), map(key, entries), wanted, option)
    return [entry for entry in entries if key(entry) == chosen]
