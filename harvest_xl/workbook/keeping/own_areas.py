"""The parts of our sheets that hold the planner's cells, each of which moves as one piece.

They are pivot tables and tables, and whatever stands to the right of our cells or below them. The
sheet's checksum tells where ours end.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import product
from typing import NamedTuple

from harvest_xl.records import schema
from harvest_xl.records.schema import LAYOUTS, SETTINGS, InputTable, Origin
from harvest_xl.workbook.keeping import checksums
from harvest_xl.workbook.keeping.sheet_map import Block
from harvest_xl.workbook.kit.layout import Book, Tab
from harvest_xl.xlsx.addresses import LAST_COLUMN, LAST_ROW, At, Box
from harvest_xl.xlsx.markup import MAIN
from harvest_xl.xlsx.saved import SavedBook, SavedSheet

_MOST_PAST_OUR_FIGURES = 12  # rows, or columns, of our own words


class OwnArea(NamedTuple):
    box: Box
    down: int
    across: int


class Survey(NamedTuple):
    areas: list[OwnArea]
    is_intact: bool  # as far as can be told, the rest of the sheet is as we wrote it


class OwnAreas:
    def __init__(
        self,
        old: SavedBook,
        origin: Origin,
        blocks: Callable[[], list[Block]],
        new: Book,
        tables: Mapping[str, InputTable],
    ) -> None:
        self._old, self._origin, self._blocks = old, origin, blocks
        self._new, self._tables = new, tables
        titles, sums = (
            old.values(old.named(n)) for n in (schema.SHEETS_NAME, schema.CHECKSUMS_NAME)
        )
        self._sums = dict(zip(titles, sums, strict=False))
        settings = (
            old.named(field.key) for field in SETTINGS.fields if field.key in origin.settings
        )
        self._yellow = [area for area in settings if area]
        self.is_of_this_format = origin.format == schema.FORMAT
        self.on = cache(self._survey)

    def moved(self, title: str, box: Box) -> Box | None:
        """Where a range goes that lies wholly in one of them."""
        holders = (area for area in self.on(title).areas if area.box.overlap(box) == box)
        return next((box.shifted(area.down, area.across) for area in holders), None)

    def _survey(self, title: str) -> Survey:
        sheet = self._old[title]
        if table := self._origin.tables.get(title):
            areas = list(self._around_records(sheet, table))
            ours = [at for at in sheet.cells if at[0] < table.header_row]
            return Survey(areas, self._is_ours(sheet, _outside(ours, areas)) is not False)
        objects = sheet.tables_and_pivots()
        if not objects and self._is_ours(sheet):
            return Survey([], True)
        filled = [at for at, cell in sheet.cells.items() if cell.is_filled]
        cells = [at for at in filled if not any(box.holds(at) for box in objects)]
        corner, is_intact = self._our_corner(sheet, cells)
        if title not in self._new.sheets:
            return Survey([], is_intact and not _margins(filled, corner, corner))
        margins = _margins(filled, corner, self._new.sheets[title].extent)
        areas = [self._object(title, box, margins) for box in objects]
        return Survey(areas + margins, is_intact)

    def _is_ours(self, sheet: SavedSheet, cells: list[At] | None = None) -> bool | None:
        """Whether these cells, or all, are just what we wrote. None if there is no checksum."""
        if not (recorded := self._sums.get(sheet.title)):
            return None
        typed = {area.box.corner for area in self._yellow if area.sheet == sheet.title}
        return checksums.matches(checksums.saved_content(sheet, typed, cells), recorded)

    def _our_corner(self, sheet: SavedSheet, cells: list[At]) -> tuple[At, bool]:
        """Our last row and column, and whether all up to there is ours."""
        if has_checksum := bool(self._sums.get(sheet.title)):
            rows, columns = (
                [
                    end,
                    *sorted({at[axis] for at in cells if at[axis] > end})[:_MOST_PAST_OUR_FIGURES],
                ]
                for axis, end in enumerate(self._end_of_figures(sheet.title))
            )
            for column, row in product(columns, rows):
                if self._is_ours(sheet, list(filter(Box(1, 1, row, column).holds, cells))):
                    return (row, column), True
        now, right = self._new.sheets.get(sheet.title), LAST_COLUMN
        if now and now.tab is not Tab.WORKING:  # then only what is beside the page is surely theirs
            merged = [Box.of(e.get("ref")) for e in sheet.frame.iterfind(f"{MAIN}mergeCells/*")]
            page = max([len(now.widths), *(box.right for box in merged if box.left == 1)])
            if any(column > page for _, column in cells):
                right = max(page, self._end_of_figures(sheet.title)[1])
        return (LAST_ROW, right), not has_checksum

    def _end_of_figures(self, title: str) -> At:
        areas = (area for block in self._blocks() for area in block.columns.values())
        boxes = [Box(1, 1, 1, 1), *(area.box for area in areas if area.sheet == title)]
        return max(box.bottom for box in boxes), max(box.right for box in boxes)

    def _object(self, title: str, box: Box, margins: list[OwnArea]) -> OwnArea:
        """It goes with its margin. One that stood among our cells goes to the right of them."""
        around = (margin._replace(box=box) for margin in margins if margin.box.holds(box.corner))
        right = self._new.sheets[title].extent[1]
        return next(around, OwnArea(box, 0, max(right + 2 - box.left, 0)))

    def _around_records(self, sheet: SavedSheet, old: InputTable) -> Iterator[OwnArea]:
        new = self._tables[sheet.title]
        right, now_right = max(old.columns), max(new.columns)
        last, now_last = (max(table.rows, default=table.header_row) for table in (old, new))
        for box in sheet.apart_from_list(old.header_row):
            if box.left > right:
                yield OwnArea(box, 0, max(now_right - right, 0))
            elif box.top > last:
                yield OwnArea(box, max(now_last - last, 0), 0)
            else:
                yield OwnArea(box, 0, now_right + 2 - box.left)
        ours = {
            field.key for layout in LAYOUTS if layout.name == sheet.title for field in layout.fields
        }
        places = {key: column for column, key in new.columns.items()}
        for column, key in old.columns.items():
            if key not in ours and key in places:
                yield OwnArea(Box(1, column, old.header_row - 1, column), 0, places[key] - column)
        yield OwnArea(Box(1, right + 1, LAST_ROW, LAST_COLUMN), 0, max(now_right - right, 0))


def _outside(cells: list[At], areas: list[OwnArea]) -> list[At]:
    return [at for at in cells if not any(area.box.holds(at) for area in areas)]


def _margins(filled: list[At], corner: At, new_corner: At) -> list[OwnArea]:
    """Below and beside our cells. Each gives way by as much as ours have grown into it."""
    margins, (bottom, right), end = [], corner, LAST_ROW
    if below := [row for row, column in filled if row > bottom and column <= right]:
        end = min(below) - 1
        down = max(new_corner[0] - bottom, 0)
        margins.append(OwnArea(Box(end + 1, 1, LAST_ROW, LAST_COLUMN), down, 0))
    if beside := [column for row, column in filled if row <= end and column > right]:
        across = max(new_corner[1] + 1 - min(beside), 0)
        margins.append(OwnArea(Box(1, min(beside), end, LAST_COLUMN), 0, across))
    return margins
