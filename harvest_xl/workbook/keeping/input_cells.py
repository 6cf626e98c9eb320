"""The planner's formulas and formats in the input cells and in their own columns.

The values are in the new workbook already, as the records that it was built from.
"""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from typing import Any

from openpyxl.utils.datetime import to_excel

from harvest_xl.records.files.grid import DAY_ZERO, text_of
from harvest_xl.records.schema import (
    LAYOUTS,
    SETTINGS,
    Field,
    InputTable,
    Kind,
    Origin,
    Records,
    Row,
)
from harvest_xl.workbook.keeping import arrays, tables
from harvest_xl.workbook.keeping.notices import Notice
from harvest_xl.workbook.keeping.part_copier import PartCopier, copy_of
from harvest_xl.workbook.keeping.range_use import Hold, Site
from harvest_xl.workbook.kit import theme
from harvest_xl.xlsx import addresses, markup, sheets
from harvest_xl.xlsx.addresses import At, Box
from harvest_xl.xlsx.markup import MAIN
from harvest_xl.xlsx.saved import SavedSheet, Spot

_PLAIN_INKS = {None, "000000", theme.INK, theme.INPUT_INK}
_PLAIN_FILLS = {None, theme.INPUT_FILL}


@dataclass
class Feed:
    """A formula whose result is one of the records' values."""

    old: Spot
    field: Field
    holders: list[dict[str, Any]]  # the values as they were read, and as they are built

    @property
    def value(self) -> Any:
        return self.holders[-1].get(self.field.key)

    @property
    def stored(self) -> Any:
        """The value as a cell holds it."""
        value = to_excel(self.value) if isinstance(self.value, date) else self.value  # type: ignore[no-untyped-call]
        return "" if value is None else value if isinstance(value, str) else float(value)

    @property
    def names_its_row(self) -> bool:
        return self.field.key in ("region", "year", "grower")

    @property
    def is_replaced(self) -> bool:
        """By a later file."""
        return not self.names_its_row and self.holders[0].get(self.field.key) != self.value

    def differs(self, result: Any) -> bool:
        was = self.stored
        if isinstance(was, float) and isinstance(result, float):
            return not math.isclose(was, result, rel_tol=1e-12)  # programs store 15 digits
        return text_of(was) != text_of("" if result is None else result)

    def take(self, result: Any) -> None:
        if self.field.kind is Kind.NAME:
            result = text_of(result)
        elif self.field.kind is Kind.DATE and isinstance(result, float) and 367 < result < 1e5:
            result = DAY_ZERO + timedelta(int(result))
        for values in self.holders:
            values[self.field.key] = result
            if result == "":
                del values[self.field.key]


class InputCells:
    def __init__(self, copier: PartCopier, dropped: Collection[Spot]) -> None:
        """The formulas in `dropped` are not to be kept."""
        self._copier, self._dropped = copier, dropped
        self._is_marked = cache(self._stands_out)
        self.feeds: dict[Spot, Feed] = {}

    def carry(self, origin: Origin, records: Records, built: Mapping[str, InputTable]) -> None:
        copier = self._copier
        for layout in LAYOUTS:
            sheet, old, new = (
                copier.old[layout.name],
                origin.tables[layout.name],
                built[layout.name],
            )
            fields = {field.key: field for field in layout.fields}
            filled = self._arrays(sheet, old, new, fields)
            for at, cell in self._worked_on(sheet, old, fields, filled):
                if (
                    not (found := copier.follower.where.cell(sheet.title, at))
                    or at[1] not in old.columns
                ):
                    if cell.is_filled:
                        copier.notices.add(Notice.LOST, sheet.title, addresses.name_of(at))
                    continue
                key, spot = old.columns[at[1]], (found.sheet, found.box.corner)
                was, now = old.rows.get(at[0]), new.rows.get(found.box.top)
                if key not in fields:
                    is_replaced = was and now and _own_value(was, key) != _own_value(now, key)
                    self._own_cell(
                        sheet, at, spot, keep_value=not is_replaced and at[0] != old.header_row
                    )
                elif was and now:
                    self._restyle(sheet, at, spot)
                    self._feed(Feed((sheet.title, at), fields[key], [was.values, now.values]), spot)
                elif cell.formula and cell.value == "":  # filled down, ready for later rows
                    self._own_cell(sheet, at, spot, keep_value=True)
                elif cell.is_filled:
                    copier.notices.add(Notice.LOST, sheet.title, addresses.name_of(at))
            tables.fill(copier, sheet, len(fields))
            self._widths(sheet, old, new, fields)
        for field in SETTINGS.fields:
            old_cell, new_cell = copier.old.named(field.key), copier.new.named(field.key)
            if old_cell and new_cell and field.key in origin.settings:
                old_spot = old_cell.sheet, old_cell.box.corner
                feed = Feed(old_spot, field, [origin.settings, records.settings])
                self._feed(feed, (new_cell.sheet, new_cell.box.corner))

    def _arrays(
        self, sheet: SavedSheet, old: InputTable, new: InputTable, fields: Mapping[str, Field]
    ) -> list[Box]:
        """Carries the formulas that fill several cells, and gives those cells."""
        copier, apart = self._copier, sheet.not_records(old.header_row)
        boxes = [
            c.covers(at) for at, c in sheet.cells.items() if c.formula and at[0] >= old.header_row
        ]
        boxes = [box for box in boxes if not any(map(box.overlap, apart))]
        boxes = [box for box in boxes if not box.is_cell]
        for box in boxes:
            is_ours = any(old.columns.get(n) in fields for n in range(box.left, box.right + 1))
            header = copier.follower.where.cell(sheet.title, (old.header_row, box.left))
            if header and not is_ours:
                arrays.in_own_columns(copier, sheet, box, header.box.corner)
            elif not self._feed_array(sheet, box, old, new, fields):
                copier.notices.add(Notice.ARRAY_PARTED, sheet.title, addresses.name_of(box.corner))
        return boxes

    def _feed_array(
        self,
        sheet: SavedSheet,
        box: Box,
        old: InputTable,
        new: InputTable,
        fields: Mapping[str, Field],
    ) -> bool:
        """One in yellow cells stays only if they all move as one, and hold what they held."""
        moved = self._copier.follower.where.range(sheet.title, box, Hold.RIGID)
        if not moved or moved.box.shape != box.shape:
            return False
        feeds = {}
        for at, to in zip(box.cells(), moved.box.cells(), strict=True):
            was, now, key = old.rows.get(at[0]), new.rows.get(to[0]), old.columns.get(at[1], "")
            if not (was and now and key in fields):
                return False
            feed = feeds[sheet.title, to] = Feed(
                (sheet.title, at), fields[key], [was.values, now.values]
            )
            if feed.old in self._dropped or feed.is_replaced:
                return False
        anchor = sheet.title, moved.box.corner
        self._feed(feeds[anchor], anchor)
        for spot, feed in feeds.items() if anchor in self.feeds else ():
            self._target(spot)
            self.feeds[spot], self._copier.came_from[spot] = feed, feed.old
        return True

    def _worked_on(
        self, sheet: SavedSheet, table: InputTable, fields: Mapping[str, Field], done: list[Box]
    ) -> Iterator[tuple[At, sheets.Cell]]:
        """The cells that hold more than a record's plain value."""
        done = [*done, *sheet.not_records(table.header_row)]
        right = max(table.columns)
        for at, cell in sheet.cells.items():
            is_ours, is_record = table.columns.get(at[1]) in fields, at[0] in table.rows
            if at[0] < table.header_row + is_ours or at[1] > right:
                continue
            if any(box.holds(at) for box in done):
                continue
            is_plain = (is_ours and is_record) or not cell.is_filled
            if (
                cell.formula is not None
                or not is_plain
                or (is_record and self._is_marked(cell.style))
            ):
                yield at, cell

    def _stands_out(self, style: int) -> bool:
        """By a fill or a font that is not ours."""
        font, fill = (
            self._copier.formats.source.of_cell(style, part) for part in ("fonts", "fills")
        )
        for mark in ("b", "i", "u", "strike"):
            if any(e.get("val") not in ("0", "false", "none") for e in font.iterfind(MAIN + mark)):
                return True
        ink, paper = font.find(MAIN + "color"), fill.find(f"*[@patternType='solid']/{MAIN}fgColor")
        is_black = ink is None or ink.get("theme") == "1"
        return not (is_black or _colour(ink) in _PLAIN_INKS) or _colour(paper) not in _PLAIN_FILLS

    def _own_cell(self, sheet: SavedSheet, at: At, spot: Spot, keep_value: bool) -> None:
        cell = sheet.cells[at]
        if not keep_value:
            if cell.formula:
                self._copier.notices.add(Notice.REPLACED, sheet.title, addresses.name_of(at))
            self._target(spot).element.set("s", str(self._copier.formats.style(cell.style)))
            return
        read = self._target(spot).value
        cell = self._copier.put(sheet, at, spot[1])
        is_number = cell.formula is None and isinstance(cell.value, float)
        if is_number and self._copier.old.counts_from_1904:
            cell.store(read or cell.value)

    def _restyle(self, sheet: SavedSheet, at: At, spot: Spot) -> None:
        if self._is_marked(style := sheet.cells[at].style):
            formats, target = self._copier.formats, self._target(spot)
            target.element.set("s", str(formats.mixed(style, target.style)))

    def _feed(self, feed: Feed, spot: Spot) -> None:
        copier, (title, at) = self._copier, feed.old
        cell = copier.old[title].cells.get(at)
        if not (cell and cell.formula):
            return
        site = Site.of_cell(
            title, at, is_array=not cell.covers(at).is_cell, leaves=spot[0] != title
        )
        if feed.old in self._dropped:
            copier.notices.add(Notice.MOVES_ROW, title, addresses.name_of(at))
        elif feed.is_replaced:
            copier.notices.add(Notice.REPLACED, title, addresses.name_of(at))
        elif formula := copier.formula(cell, site):
            style, cell = self._target(spot).style, copy_of(cell)
            if feed.field.kind is Kind.NAME:  # in text format, an edit would turn it into text
                style = copier.formats.in_general_format(style)
            cell.element.set("s", str(style))
            cell.set_formula(formula)
            cell.store(feed.stored)
            copier.new[spot[0]].put(spot[1], cell)
            self.feeds[spot], copier.came_from[spot] = feed, feed.old

    def _target(self, spot: Spot) -> sheets.Cell:
        """The new sheet's cell. A blank one takes its column's format."""
        sheet, (_, column) = self._copier.new[spot[0]], spot[1]
        columns = sheet.root.iterfind(f"{MAIN}cols/*")
        styles = (int(c.get("style", 0)) for c in columns if _spans(c, column))
        return sheet.cells.get(spot[1]) or sheet.made(spot[1], next(styles, 0))

    def _widths(
        self, sheet: SavedSheet, old: InputTable, new: InputTable, fields: Collection[str]
    ) -> None:
        places = {key: column for column, key in new.columns.items()}
        for column, key in old.columns.items():
            before = [c for c in sheet.root.iterfind(f"{MAIN}cols/*") if _spans(c, column)]
            if key not in fields and key in places and before and before[0].get("width"):
                for after in self._copier.new[sheet.title].root.iterfind(f"{MAIN}cols/*"):
                    if _spans(after, places[key]):
                        after.set("width", f"{round(float(before[0].get('width')), 1):g}")


def _own_value(row: Row, header: str) -> Any:
    return row.extras[header].value if header in row.extras else None


def _spans(column: markup.Element, number: int) -> bool:
    return int(column.get("min")) <= number <= int(column.get("max"))


def _colour(colour: markup.Element) -> str | None:
    return None if colour is None else str(colour.get("rgb", "other"))[-6:].upper()
