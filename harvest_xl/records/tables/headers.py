"""Finds a table's header row and tells which table it is."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from harvest_xl.records.files.grid import Grid, cell_at, text_of
from harvest_xl.records.report import InputError
from harvest_xl.records.schema import GROWERS, REGIONS, SEASONS, Field, Kind, Layout

SEARCHED_ROWS = 50
_QUALIFIER = re.compile(r"[(\[].*?[)\]]|(?:,| in) .*$")
_THOUSANDS = re.compile(r"\b(?:x?1)?0{3}s?\b|\bthousands?\b|\bkt?\b")
_MILLIONS = re.compile(r"\bmillions?\b|\bmm?\b")
_FOREIGN = re.compile(
    r"\b(?:h|hr|hours?|weeks?|ha|hectares?|bu|bushels?|gal|gallons?|cents?|bins?|lugs?)\b"
)
_TONS_PER = {r"\b(?:lbs?|pounds?)\b": 1 / 2000, r"\bcwt\b": 1 / 20, r"\b(?:kg|kilo\w*)\b": 1 / 1000}


@dataclass(frozen=True)
class Header:
    layout: Layout
    index: int  # into the grid's rows
    columns: dict[str, int]  # by field key


def words(cell: Any) -> str:
    """ "CropValue" and "crop_value" as "crop value"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text_of(cell))
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def normal(cell: Any) -> str:
    """A header's words without its unit: "Crop (tons)" as "crop"."""
    return words(_QUALIFIER.sub(" ", text_of(cell)))


def scale(place: str, title: str, field: Field) -> float:
    """What to multiply a column by, where its header names a unit such as (lb) or (000s)."""
    unit = words(" ".join(_QUALIFIER.findall(title)))
    by_acre = re.search(r"\b(?:a|ac|acres?)$", unit) is not None
    if field.key == "yield" and unit and not by_acre:
        raise InputError(
            f"{place}: is {title!r} the whole crop? Head it Tons, or Yield (tons/acre)."
        )
    if _FOREIGN.search(unit) or (by_acre and field.key not in ("acres", "yield")):
        raise InputError(f"{place}: {title!r} is not in a unit that {field.header} can have.")
    factor = 1e3 if _THOUSANDS.search(unit) else 1e6 if _MILLIONS.search(unit) else 1.0
    tons = next((tons for name, tons in _TONS_PER.items() if re.search(name, unit)), 1)
    return factor * tons if field.kind is Kind.WEIGHT else factor / tons  # or a price per pound


def check_unit_elsewhere(grid: Grid, header: Header) -> None:
    """A title, a row of units or a Unit column may say that bare Tons are not tons."""
    titles, column = grid.rows[header.index][1], header.columns.get("tons")
    if column is None or _QUALIFIER.search(text_of(titles[column])):
        return
    columns = [column, *(c for c, title in enumerate(titles) if normal(title) in ("unit", "units"))]
    for index, (number, cells) in enumerate(grid.rows):
        texts = cells if index < header.index else [cell_at(cells, c) for c in columns]
        for text in (text for text in texts if isinstance(text, str)):
            if re.search("|".join([*_TONS_PER, r"\bthousands\b|000s\b"]), text.casefold()):
                raise InputError(
                    f"{grid.place(number)}: {text_of(text)[:60]!r} names a unit other than tons. "
                    "Put the unit in the header, as in Tons (lb), Tons (000s) or Tons (tons)."
                )


def describe(grid: Grid, header: Header) -> list[str]:
    """How each column that does not have the usual header was understood."""
    titles = {key: text_of(grid.rows[header.index][1][c]) for key, c in header.columns.items()}
    usual = {key: header.layout[key].header for key in titles}
    return [f"{t!r} as {usual[key]}" for key, t in titles.items() if words(t) != words(usual[key])]


def find(grid: Grid, only: Layout | None = None) -> Header | None:
    for index, (number, cells) in enumerate(grid.rows[:SEARCHED_ROWS]):
        for layout in [only] if only else [SEASONS, GROWERS, REGIONS]:
            found = {f.key: columns for f in layout.fields if (columns := _best(cells, f))}
            if _is_table(layout, set(found), cells):
                for key, columns in found.items():
                    if len(columns) > 1:
                        names = " and ".join(repr(text_of(cells[c])) for c in columns)
                        raise InputError(
                            f"{grid.place(number)}: columns {names} could both be "
                            f"{layout[key].header}. Rename the one that is not."
                        )
                return Header(layout, index, {key: columns[0] for key, columns in found.items()})
    return None


def _best(cells: Sequence[Any], field: Field) -> list[int]:
    """The columns whose header best names the field: its own header wins over a synonym."""
    own = words(field.header)
    names = re.compile("|".join(filter(None, (own, field.synonyms))).replace(" ", " ?"))
    ranks = {
        column: (words(cell) != own, normal(cell) != own, normal(cell) in _VAGUE)
        for column, cell in enumerate(cells)
        if isinstance(cell, str)
        and names.fullmatch(normal(cell))
        and not (field.kind is Kind.WEIGHT and re.search("[$€£]", cell))
    }
    return [column for column, rank in ranks.items() if rank == min(ranks.values())]


# Synonyms that often head something else, and so give way to any other.
_VAGUE = {"crop", "harvest", "season", "length", "name", "farm", "vineyard", "member", "price"}


def _is_table(layout: Layout, keys: set[str], cells: Sequence[Any]) -> bool:
    if layout is SEASONS:
        by_grower = "grower" in map(normal, cells) and not keys & {"start", "frost", "days"}
        return "year" in keys and bool(keys - {"year", "region"}) and not by_grower
    if layout is GROWERS:
        return "grower" in keys and bool(keys & {"tons", "acres", "yield", "harvester"})
    return "region" in keys and len(keys) > 1
