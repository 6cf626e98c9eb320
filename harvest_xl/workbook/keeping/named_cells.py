"""Our cells in one workbook, each known by its name and by the entry that it belongs to."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from harvest_xl.records.files.grid import folded
from harvest_xl.records.schema import REGIONS, InputTable
from harvest_xl.workbook.keeping import entries
from harvest_xl.workbook.keeping.sheet_map import Block
from harvest_xl.xlsx.addresses import LAST_ROW, At, Box
from harvest_xl.xlsx.saved import SavedBook


@dataclass(eq=False)
class Entries:
    """A table's rows by their numbers, or its columns if it runs across."""

    name: str
    axis: int  # 0 for rows, 1 for columns
    first: int
    last: int
    used: dict[int, Hashable]  # the rest are spare
    is_grouped: bool = False  # a region has several, and each key begins with its name

    @property
    def last_used(self) -> int:
        return next(reversed(self.used), self.first - 1)

    @property
    def is_input(self) -> bool:
        return self.last == LAST_ROW


@dataclass(eq=False)
class Strip:
    """One figure for each entry of a table, or one that stands alone."""

    name: str
    sheet: str
    box: Box
    entries: Entries | None = None

    def at(self, entry: int) -> At:
        across = self.entries and self.entries.axis
        return (self.box.top, entry) if across else (entry, self.box.left)


class NamedCells:
    """A sheet is read only when one of its figures is asked for."""

    def __init__(self, book: SavedBook, blocks: list[Block], inputs: Mapping[str, InputTable]):
        self.book, self._inputs = book, inputs
        self._blocks = {
            _name(block, key): (block, key) for block in blocks for key in block.columns
        }
        self.on_sheet, self._entries_of = cache(self._on_sheet), cache(self._entries)

    def strip(self, name: str) -> Strip | None:
        block, key = self._blocks.get(name, (None, ""))
        sheet = block.columns[key].sheet if block else name.partition("!")[0]
        return self.on_sheet(sheet).get(name)

    def strip_at(self, sheet: str, at: At) -> Strip | None:
        return next((strip for strip in self.on_sheet(sheet).values() if strip.box.holds(at)), None)

    def _on_sheet(self, sheet: str) -> dict[str, Strip]:
        strips = []
        if typed := self._inputs.get(sheet):
            used = _of_records(typed, self._inputs)
            rows = Entries(sheet, 0, typed.header_row + 1, LAST_ROW, used, sheet != REGIONS.name)
            for column, key in typed.columns.items():
                box = Box(typed.header_row, column, LAST_ROW, column)
                strips.append(Strip(f"{sheet}!{key}", sheet, box, rows))
        for name, (block, key) in self._blocks.items():
            title, box = block.columns[key]
            if title != sheet or typed or name in entries.NEVER:
                continue
            if not block.name and box.is_cell:
                strips.append(Strip(name, sheet, box))
            elif (table := self._entries_of(block)) and _ends(box, table.axis) == (
                table.first,
                table.last,
            ):
                strips.append(Strip(name, sheet, box, table))
        return {strip.name: strip for strip in strips}

    def _entries(self, block: Block) -> Entries | None:
        keys: list[tuple[Any, ...]] = []
        if block.name in entries.BY_PLACE:
            keys = [(str(index), block.count) for index in range(block.count)]
        elif block.name in entries.BY_REGION:
            names = self._texts(entries.REGION_NAMES)
            keys = [(name, block.per_region) for name in names for _ in range(block.per_region)]
            keys = [key if key[0] else () for key in keys]
        elif columns := entries.BY_COLUMNS.get(block.name):
            keys = list(zip(*map(self._texts, columns), strict=False))
        places = self._places(block)
        if not places or len(keys) != len(places):
            return None
        used = _counted((place, key) for place, key in zip(places, keys, strict=True) if any(key))
        first, *more = entries.BY_COLUMNS.get(block.name, ("",))
        is_grouped = block.per_region > 1 or (first.endswith("_region") and bool(more))
        return Entries(block.name, int(block.across), places[0], places[-1], used, is_grouped)

    def _places(self, block: Block) -> list[int]:
        """The rows or columns of its entries, less any that the planner has inserted."""
        areas, axis = list(block.columns.values()), int(block.across)
        if not areas:
            return []
        first, last = _ends(areas[0].box, axis)
        places = list(range(first, last + 1))
        if len(places) != block.count:
            places = sorted({at[axis] for s, box in areas for at in self.book[s].filled(box)})
        return places if len(places) == block.count else []

    def _texts(self, name: str) -> list[str]:
        if name not in self._blocks:
            return []
        block, key = self._blocks[name]
        sheet, box = block.columns[key]
        cells = ((box.top, n) if block.across else (n, box.left) for n in self._places(block))
        values = map(self.book[sheet].value, cells)
        return ["" if value is None else folded(value) for value in values]


def _name(block: Block, key: str) -> str:
    return f"{block.name}_{key}" if block.name else key


def _ends(box: Box, axis: int) -> tuple[int, int]:
    return box[axis], box[axis + 2]


def _of_records(table: InputTable, inputs: Mapping[str, InputTable]) -> dict[int, Hashable]:
    """Where a plan has one region, a row need not name it."""
    rows = (row for each in inputs.values() for row in each.rows.values())
    only = next((row.values["region"] for row in rows if "region" in row.values), "")

    def key(values: Mapping[str, Any]) -> tuple[Any, ...]:
        return folded(values.get("region", only)), values.get("year"), folded(values.get("grower"))

    return _counted((number, key(row.values)) for number, row in table.rows.items())


def _counted(keys: Iterable[tuple[int, tuple[Any, ...]]]) -> dict[int, Hashable]:
    """Namesakes are told apart by their order."""
    seen: Counter[Hashable] = Counter()
    used: dict[int, Hashable] = {}
    for place, key in keys:
        seen[key] += 1
        used[place] = key, seen[key]
    return used
