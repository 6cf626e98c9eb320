"""Carries what was typed in the yellow cells from one day's workbook to the next.

Entries that have no cell today, such as those of a region whose tickets were not given, wait on
a hidden sheet.
"""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import openpyxl
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import from_excel

from harvest_xl.records.files import opening
from harvest_xl.records.files.grid import folded
from harvest_xl.records.report import InputError
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Column, Sheet
from harvest_xl.workbook.status.harvests import Harvest

# The names that tomorrow's run reads. Each page has its own, after its `prefix`.
READ_BACK = (
    *("year", "region", "today", "delivered"),
    *("typed_crop", "typed_rate", "grower_name", "grower_typed"),
)
_CORRECTED = 0.02  # the share of what was in, that corrections to tickets may take away
_PAGES = "status_pages"


class Entry(NamedTuple):
    year: int
    region: str
    figure: str  # the crop or rate typed, or the status's day and what was delivered by then
    grower: str  # empty for the region's own

    @classmethod
    def of(cls, year: float, region: str, figure: str, grower: str | None = None) -> "Entry":
        return cls(int(year), folded(region), figure, folded(grower or ""))


@dataclass
class Typed:
    entries: dict[Entry, Any]

    def take(self, harvest: Harvest, figure: str, grower: str = "") -> Any:
        """For a cell of today's. What is never taken is put by."""
        return self.entries.pop(Entry.of(harvest.year, harvest.region, figure, grower), None)

    def missing_loads(self, harvest: Harvest) -> Iterator[str]:
        """The latest days' tickets alone would pass for a harvest that is far behind."""
        day, tons = self.take(harvest, "day"), self.take(harvest, "delivered")
        if day and tons and (then := from_excel(day).date()) <= harvest.on:
            now = sum(loads for when, loads in harvest.daily.items() if when <= then)
            if now < (1 - _CORRECTED) * tons:
                yield (
                    f"The last status counted {tons:,.0f} by {then}, and these tickets only "
                    f"{now:,.0f}. Give all of this year's tickets, or too much is shown as left."
                )

    def put_by(self, sheet: Sheet, pages: int) -> None:
        sheet.value(_PAGES, "Pages", pages)
        columns = [Column(key, key.title(), None) for key in (*Entry._fields, "value")]
        table = sheet.table("earlier", max(len(self.entries), 1), columns)
        for row, (entry, value) in enumerate(self.entries.items(), table.first):
            for column, cell in enumerate((*entry, value), 1):
                sheet.put_text(row, column, cell, theme.BODY)
        for name in (_PAGES, *(f"earlier_{column.key}" for column in columns)):
            sheet.book.define(name)


def prefix(page: int) -> str:
    return f"page{page + 1}_"


def read(path: Path) -> Typed:
    """Refuses any file but an earlier status, since a new one is about to take its place."""
    if not path.is_file():
        return Typed({})
    data = opening.read_bytes(path)
    try:
        entries = dict(_entries(openpyxl.load_workbook(io.BytesIO(data), True, data_only=True)))
    except Exception:  # openpyxl has no error of its own for a file that it cannot read
        raise InputError(
            f"{path}: this is not a status workbook, or part of it has been deleted, so it is left "
            "as it is. Move it away, or choose another name."
        ) from None
    return Typed({entry: value for entry, value in entries.items() if value not in (None, "")})


def _entries(book: Any) -> Iterator[tuple[Entry, Any]]:
    def named(name: str) -> list[Any]:
        ((title, address),) = book.defined_names[name].destinations
        bounds: Any = range_boundaries(address)
        column, top, _, bottom = bounds
        rows = book[title].iter_rows(top, bottom, column, column, values_only=True)
        return [*(row[0] for row in rows), *[None] * (bottom - top + 1)][: bottom - top + 1]

    columns = (named(f"earlier_{key}") for key in (*Entry._fields, "value"))
    for *entry, value in zip(*columns, strict=True):
        if value is not None:
            yield Entry.of(*entry), value
    for page in range(int(named(_PAGES)[0])):
        (year,), (region,), (day,), (delivered,), (crop,), (rate,), growers, crops = (
            named(prefix(page) + name) for name in READ_BACK
        )
        yield Entry.of(year, region, "day"), day
        yield Entry.of(year, region, "delivered"), delivered
        yield Entry.of(year, region, "crop"), crop
        yield Entry.of(year, region, "rate"), rate
        for grower, own in zip(growers, crops, strict=True):
            if grower:
                yield Entry.of(year, region, "crop", grower), own
