"""County, Area or Country as the region, and the choice among many."""

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache

from harvest_xl.records.files.grid import Grid, cell_at, text_of
from harvest_xl.records.report import Report
from harvest_xl.records.schema import REGIONS, SEASONS
from harvest_xl.records.tables import headers, narrowing
from harvest_xl.records.tables.body import TOTAL
from harvest_xl.records.tables.headers import Header

ALL = "all"  # as the option's value
TITLES = re.compile(
    r"(?:county|area|country|country or area|state|province|appellation|ava|zone|entity|geo"
    r"|geopolitical entity)(?: name)?"
)
_FEW = 12  # more places than this are a publisher's list, not a cooperative's regions


def with_region(grid: Grid, header: Header) -> Header:
    """The header with the finest such column as its region, if it has no Region."""
    if header.layout is not SEASONS or "region" in header.columns:
        return header
    rows, year = grid.rows[header.index + 1 :], header.columns["year"]
    found = []
    for column, title in enumerate(grid.rows[header.index][1]):
        if TITLES.fullmatch(headers.normal(title)) and column not in header.columns.values():
            pairs = {(cell_at(cells, column), cell_at(cells, year)) for _, cells in rows}
            pairs = {(name, year) for name, year in pairs if re.search(r"\d\W?\d{3}", str(year))}
            names = {text_of(name) for name, _ in pairs} - {""}
            worded = names and all(re.search(r"[^\W\d]", name) for name in names)
            # With one row a year, several counties are one region's history.
            if worded and (len(names) == 1 or len(pairs) > len({year for _, year in pairs})):
                found.append((len(names), sum(map(len, names)), column))
    return replace(header, columns=header.columns | {"region": max(found)[2]}) if found else header


def is_open(grid: Grid, header: Header) -> bool:
    """Whether the table may hold places that are none of the user's regions."""
    if header.layout is not SEASONS or "region" not in header.columns:
        return False
    return _is_borrowed(grid, header) or not header.columns.keys() & {"days", "frost"}


def _is_borrowed(grid: Grid, header: Header) -> bool:
    title = grid.rows[header.index][1][header.columns["region"]]
    return "region" not in header.chosen and not headers.best([title], REGIONS["region"])


def _key(name: str) -> str:
    return headers.words(name).replace(" ", "")


def choose(
    grid: Grid, header: Header, asked: str | None, known: Collection[str], report: Report
) -> tuple[Grid, list[str]]:
    """The grid with only the wanted places, and those of them that `asked` picked.

    `known` are the regions that other tables name.
    """
    column, start = header.columns["region"], header.index + header.units_rows + 1
    year = header.columns["year"]
    name_of = cache(lambda cell: re.sub(r"^[A-Z][A-Z0-9_]+: ?(?=\S)", "", text_of(cell)))
    dated = (cells for _, cells in grid.rows[start:] if str(cell_at(cells, year))[:1].isdigit())
    names = [n for n in dict.fromkeys(name_of(cell_at(cells, column)) for cells in dated) if n]
    names = [name for name in names if not TOTAL.fullmatch(name)]
    borrowed, spelling = _is_borrowed(grid, header), {_key(name): name for name in known}
    picked = _picked(names, asked) if asked and (borrowed or len(names) > 1) else []
    shared = [name for name in names if _key(name) in spelling]
    title = text_of(grid.rows[header.index][1][column])
    if not borrowed:
        if not picked:
            return grid, []
        wanted = {name: name for name in picked + shared}
    elif len(names) == 1 and not picked and not shared and (asked or known):
        report.note(grid.place(), f"its {title}, {names[0]}, is not taken for a new region.")
        wanted = {names[0]: ""}
    elif len(names) > 1 and not picked and (asked or (len(names) > _FEW and not shared)):
        cause = (
            f"no {title} in it is {asked!r}" if asked else f"its {title} column has {len(names)}"
        )
        choices = {name: name for name in sorted(names)} | {"All of them": ALL}
        raise narrowing.question(grid.place(), cause + " places" * (not asked), "region", choices)
    else:
        wanted = {name: spelling.get(_key(name), name) for name in picked or shared or names}
    if left := len(names) - len(wanted):
        listing = ", ".join(wanted)
        report.note(grid.place(), f"read for {listing} only, and not for the other {left:,}.")

    rows, others = grid.rows[:start], set(names) - wanted.keys()
    for number, cells in grid.rows[start:]:
        if (name := name_of(cell_at(cells, column))) in wanted:
            rows.append((number, [*cells[:column], wanted[name], *cells[column + 1 :]]))
        elif name not in others:
            rows.append((number, cells))
    return replace(grid, rows=rows), [wanted[name] for name in picked]


def _picked(names: list[str], asked: str) -> list[str]:
    """One name, several with commas between them, or all."""
    by_key = {_key(name): name for name in names}
    for wanted in ([asked], asked.split(",")):
        keys = [_key(re.sub(r"(?i) county$", "", name.strip())) for name in wanted]
        for tried in ([_key(name) for name in wanted], keys):
            if all(key in by_key for key in tried):
                return [name for name in names if _key(name) in tried]
    return names if asked.casefold() == ALL else []
