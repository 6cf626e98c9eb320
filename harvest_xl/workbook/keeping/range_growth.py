"""Which new rows a range takes in. One that held a single region's never gains another's."""

from typing import Any, NamedTuple

from harvest_xl.workbook.keeping.named_cells import Entries, NamedCells
from harvest_xl.workbook.keeping.new_places import NewPlaces
from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.range_use import Hold
from harvest_xl.xlsx.saved import Range


class Followed(NamedTuple):
    area: Range
    notice: Notice | None = None


def names_regions(figures: NamedCells, area: Range) -> bool:
    """Whether it holds a column of regions' names, by which a formula can tell them apart."""
    strips = figures.on_sheet(area.sheet).values()
    named = (s for s in strips if s.name.endswith(("!region", "_region", "_region_name")))
    return not area.box.is_cell and any(strip.box.overlap(area.box) for strip in named)


def follow(
    where: NewPlaces, area: Range, hold: Hold, grows: bool, tells_apart: bool
) -> Followed | None:
    """`tells_apart` says that the formula also reads the regions' names."""
    if area.box.is_cell or (not grows and area.box.bottom <= _last_row(where.old, area)):
        moved = where.range(*area, hold, False)
        return moved and Followed(moved)
    before = _held(where.old, area)
    regions = {key[0][0] if table.is_grouped else None for (table, _), key in before.items()}
    region = regions.pop() if len(regions) == 1 and not tells_apart else None
    is_open = area.box.bottom > _last_row(where.old, area)
    if not (moved := where.range(*area, hold, grows and (is_open or region is None))):
        return None
    after = _held(where.new, moved)
    others = [row for (_, row), key in after.items() if region is not None and key[0][0] != region]
    if not others:
        return Followed(moved, Notice.GREW if {*after.values()} - {*before.values()} else None)
    own = [row for (_, row), key in after.items() if key[0][0] == region]
    top = moved.box.top if min(others) > min(own, default=0) else min(own)
    if not own or hold is Hold.RIGID or (hold is Hold.ANCHORED and top != moved.box.top):
        return None
    if any(top <= row <= max(own) for row in others):
        return None
    return Followed(
        Range(moved.sheet, moved.box._replace(top=top, bottom=max(own))), Notice.CONFINED
    )


def awaits_rows(figures: NamedCells, area: Range, grows: bool) -> bool:
    """Whether it runs on past a table's last entry or, if it `grows`, holds them all."""
    for table in _tables(figures, area):
        low, high = area.box[table.axis :: 2]
        is_whole = grows and all(low <= place <= high for place in table.used)
        if high > low and (is_whole or high > table.last_used):
            return True
    return False


def _tables(figures: NamedCells, area: Range) -> set[Entries]:
    strips = figures.on_sheet(area.sheet).values()
    return {s.entries for s in strips if s.entries and s.box.overlap(area.box)}


def _held(figures: NamedCells, area: Range) -> dict[tuple[Entries, int], Any]:
    return {
        (table, place): key
        for table in _tables(figures, area)
        for place, key in table.used.items()
        if area.box[table.axis] <= place <= area.box[table.axis + 2]
    }


def _last_row(figures: NamedCells, area: Range) -> int:
    rows = (table.last_used for table in _tables(figures, area) if not table.axis)
    return max(rows, default=area.box.bottom)
