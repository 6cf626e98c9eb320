"""Lays a sheet out from the top down and hands out the addresses.

A sheet module lists its sentences, values and tables; no address appears in it. In a formula:

    mean_tons       a named value, or the whole of column `tons` in the table `mean`
    [tons]          that column's cell in this row
    [tons-1]        the same, one row earlier
    [model.tons]    another table's cell for the same row, or for the same region
    [past.tons:]    all of this region's cells in a table that has several rows a region

A string that starts with "=" is a formula. Users' text goes through `put_text`, or into a
finished draft through `engine.enter`.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, time, timedelta
from enum import IntEnum, auto
from itertools import cycle, pairwise
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell.cell import WriteOnlyCell, get_time_format
from openpyxl.styles.numbers import is_date_format
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.theme import Style

_PRINTED_WIDTH, _PRINTED_HEIGHT, _ROW_HEIGHT = 540, 705, 15  # in points, within the margins


class FormulaError(Exception):
    """A mistake in a sheet module's formula text."""


def quoted(title: str) -> str:
    """A sheet's title in a reference. A word of four letters or more cannot be taken for a cell."""
    return title if re.fullmatch("[A-Za-z]{4,}", title) else str(quote_sheetname(title))


class Tab(IntEnum):
    """The groups of tabs, from left to right."""

    REPORT = auto()
    INPUT = auto()
    GUIDE = auto()
    WORKING = auto()


@dataclass(frozen=True)
class Area:
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @property
    def address(self) -> str:
        first = f"${get_column_letter(self.left)}${self.top}"
        last = f"${get_column_letter(self.right)}${self.bottom}"
        return first if first == last else f"{first}:{last}"

    def __str__(self) -> str:
        return f"{quoted(self.sheet)}!{self.address}"


@dataclass(frozen=True)
class Column:
    """`content` is one value or formula for every row, or a list that repeats down the rows."""

    key: str
    header: str
    content: Any
    number_format: str | None = None  # None for text
    guard: str | None = None  # where this condition fails, the cell is blank
    span: int = 1
    style: Style = theme.BODY


def guarded(condition: str, *columns: Column) -> list[Column]:
    """The columns, blank wherever the condition fails. One with its own guard keeps that."""
    return [column if column.guard else replace(column, guard=condition) for column in columns]


def counter(key: str, header: str, count: int, start: int = 1) -> Column:
    return Column(key, header, list(range(start, start + count)), theme.PLAIN)


def running(first: str, later: str, count: int) -> list[str]:
    """Formulas for a column whose later rows build on the one before."""
    return [f"={first}"] + [f"={later}"] * (count - 1)


@dataclass(eq=False)
class Table:
    sheet: str
    count: int
    per_region: int
    across: bool
    first: int  # the row of its first entry, or the column if it runs across
    places: dict[str, int] = field(default_factory=dict)
    end: int = 0  # the last place that its columns cover

    def cell(self, key: str, index: int) -> tuple[int, int]:
        entry, place = self.first + index, self.places[key]
        return (place, entry) if self.across else (entry, place)

    def area(self, key: str, start: int = 0, count: int | None = None) -> Area:
        last = start + (count or self.count) - 1
        return Area(self.sheet, *self.cell(key, start), *self.cell(key, last))


class Cell(NamedTuple):
    sheet: str
    row: int
    column: int

    @property
    def coordinate(self) -> str:
        return f"{get_column_letter(self.column)}{self.row}"


@dataclass(eq=False, slots=True)
class Content:
    """What a cell holds. The cells of a table's column share one, with its [references] unread."""

    value: Any
    style: Style
    is_formula: bool = False
    table: Table | None = None

    @classmethod
    def of(cls, value: Any, style: Style, table: Table | None = None) -> "Content":
        return cls(value, style, isinstance(value, str) and value[:-1].startswith("="), table)


class Book:
    def __init__(self, title: str) -> None:
        self.workbook = Workbook()
        self.workbook.remove(self.workbook.worksheets[0])
        self.workbook.properties.title = title
        self.sheets: dict[str, Sheet] = {}
        self.areas: dict[str, Area] = {}
        self.tables: dict[str, Table] = {}
        self.inputs: list[Cell] = []
        self.charted: dict[str, Area] = {}  # what the charts refer to
        self._style_ids: dict[Style, int] = {}

    def add_sheet(
        self,
        title: str,
        widths: Sequence[float],
        landscape: bool = False,
        tab: Tab = Tab.WORKING,
        purpose: str = "",
    ) -> "Sheet":
        """This alone registers a sheet. `tab` and `purpose` are for a book that has a guide."""
        sheet = Sheet(self, self.workbook.create_sheet(title), widths, landscape)
        self.sheets[title], sheet.tab, sheet.purpose = sheet, tab, purpose
        return sheet

    def in_tab_order(self) -> list["Sheet"]:
        return sorted(self.sheets.values(), key=lambda sheet: sheet.tab)

    def name(self, name: str, area: Area, define: bool = True) -> None:
        if self.areas.setdefault(name, area) is not area:
            raise KeyError(f"{name} is laid out twice")
        if define:
            self.define(name)

    def define(self, name: str) -> None:
        self.workbook.defined_names[name] = DefinedName(name, attr_text=str(self.areas[name]))

    def style(self, dimension: Any, style: Style) -> None:
        """Formats a whole row or column of a `ws`."""
        style.apply(dimension)

    def style_id(self, style: Style) -> int:
        if style not in self._style_ids:
            sample = WriteOnlyCell(self.workbook.worksheets[0])
            style.apply(sample)
            self._style_ids[style] = sample.style_id
        return self._style_ids[style]


class Sheet:
    """Holds its own cells. `ws` has all the rest: columns, print set-up, rules and charts."""

    def __init__(self, book: Book, ws: Worksheet, widths: Sequence[float], landscape: bool) -> None:
        self.book, self.ws, self.widths = book, ws, widths
        self.tab, self.purpose = Tab.WORKING, ""
        self.row = 1
        self._sections: list[int] = []
        self.rows: defaultdict[int, dict[int, Content]] = defaultdict(dict)  # by row and column
        self.heights: dict[int, float] = {}
        self.wrapped: list[tuple[int, int, float, Style]] = []  # row, column, width
        for column, width in enumerate(widths, 1):
            ws.column_dimensions[get_column_letter(column)].width = width
        ws.sheet_view.showGridLines = False
        ws.page_setup.orientation = "landscape" if landscape else "portrait"
        ws.page_setup.fitToHeight = 0
        ws.page_setup.fitToPage = True
        margins = ws.page_margins
        margins.left = margins.right = margins.top = 0.5
        margins.bottom, margins.footer = 0.7, 0.35
        # No password: this only keeps a stray keystroke from overwriting a formula.
        ws.protection.sheet = True
        ws.protection.formatColumns = ws.protection.formatRows = False

    @property
    def extent(self) -> tuple[int, int]:
        """The last row and column that hold a cell."""
        return max(self.rows, default=1), max(map(max, self.rows.values()), default=1)

    def contents(self) -> Iterator[tuple[int, int, bool, Any]]:
        """Each cell's row and column, whether it is a formula, and its value."""
        for row, cells in self.rows.items():
            for column, content in cells.items():
                yield row, column, content.is_formula, content.value

    def height(self, row: int) -> float:
        """0 if the row is left to the program that opens the book."""
        given = self.ws.row_dimensions[row].height if row in self.ws.row_dimensions else 0
        return given or self.heights.get(row, 0)

    def print_on(self, pages: int) -> None:
        self.ws.page_setup.fitToHeight = pages

    def print_rows(self, rows: int, spare: int) -> None:
        """Shrinks a list a little, where its `spare` rows would otherwise print as a blank page."""
        self.print_on(max(math.ceil((rows - spare) / 45), math.ceil(rows / 70)))

    def page_break(self, before: int | None = None) -> None:
        self.ws.row_breaks.append(Break(id=(before or self.row) - 1))

    def section(self) -> None:
        """What follows, up to the next section or heading, is kept on one page by `paginate`."""
        self._sections.append(self.row)

    def paginate(self) -> None:
        """Breaks the page before each section that would not fit on it. Comes last.

        It reckons on Letter, which is shorter than A4, and leaves room for sentences to grow.
        """
        across = sum(5.25 * width + 3.75 for width in self.widths)  # in points
        room = 0.96 * _PRINTED_HEIGHT * max(across / _PRINTED_WIDTH, 1)
        forced, used = {each.id + 1 for each in self.ws.row_breaks.brk}, 0.0
        self.ws.row_breaks.brk = []
        for top, end in pairwise(sorted({1, *self._sections, *forced, self.row})):
            height = sum(self.height(row) or _ROW_HEIGHT for row in range(top, end))
            if used and (top in forced or used + height > room):
                self.ws.row_breaks.append(Break(id=top - 1))
                used = 0
            used += height

    def repeat_header(self, table: Table) -> None:
        """On each printed page, and while scrolling."""
        self.ws.print_title_rows = f"{table.first - 1}:{table.first - 1}"
        self.ws.freeze_panes = f"A{table.first}"

    def put(self, row: int, column: int, value: Any, style: Style, span: int = 1) -> Cell:
        self._place(row, column, Content.of(value, style), span)
        return Cell(self.ws.title, row, column)

    def put_text(self, row: int, column: int, value: Any, style: Style, span: int = 1) -> Cell:
        """A user's value. Text stays text, even if it looks like a formula or an error."""
        if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "#")):
            style = replace(style, quoted=True)
        elif isinstance(value, date | time | timedelta) and not is_date_format(style.number_format):
            style = replace(style, number_format=get_time_format(type(value)))  # type: ignore[arg-type]
        self._place(row, column, Content(value, style), span)
        return Cell(self.ws.title, row, column)

    def _place(self, row: int, column: int, content: Content, span: int, lines: int = 1) -> None:
        cells, style = self.rows[row], content.style
        cells[column] = content
        if span > 1:
            self.ws.merged_cells.ranges.add(CellRange(None, column, row, column + span - 1, row))
            cells.update(dict.fromkeys(range(column + 1, column + span), Content(None, style)))
        if style.wrap:
            self.wrapped.append((row, column, sum(self.widths[column - 1 :][:span]), style))
            self.fit(row, style, lines)

    def fit(self, row: int, style: Style, lines: int) -> None:
        self.heights[row] = max(self.heights.get(row, 0), style.height(lines))

    def text(
        self, content: str | None, style: Style = theme.PROSE, lines: int = 1, name: str = ""
    ) -> None:
        """A line or paragraph across the page. `lines` leaves room for a formula's to grow."""
        self.put(self.row, 1, content, style, len(self.widths) if style.wrap else 1)
        self.fit(self.row, style, lines)
        if name:
            self.book.name(name, Area(self.ws.title, self.row, 1, self.row, 1), define=False)
        self.row += 1

    def title(self, content: str, note: str | None = None) -> None:
        self.text(content, theme.TITLE)
        if note:
            self.text(note, theme.NOTE)

    def link(self, content: str, name: str) -> None:
        """A line that leads to a named cell when it is clicked."""
        self.ws._hyperlinks.append(Hyperlink(ref=f"A{self.row}", location=name))  # type: ignore[attr-defined]
        self.text(content, theme.LINK)

    def gap(self) -> None:
        self.heights[self.row] = 8
        self.row += 1

    def heading(self, content: str) -> None:
        self.section()
        self.gap()
        self.text(content, theme.HEADING)

    def group_headings(self, groups: Mapping[int, tuple[str, int]]) -> None:
        """A row above a table's header. Each group's first column gives its words and its span."""
        for column, (words, span) in groups.items():
            self.put(self.row, column, words, theme.GROUP, span)
        self.row += 1

    def value(
        self,
        name: str,
        label: str,
        content: Any,
        number_format: str | None = None,
        unit: str | None = None,
        style: Style = theme.BODY,
        at: int = 2,
        span: int = 1,
    ) -> Cell:
        """A labelled, named cell in column `at`."""
        self.put(self.row, 1, label, theme.CELL_PROSE, at - 1)
        put = self.put if style.locked else self.put_text
        cell = put(self.row, at, content, style.showing(number_format), span)
        if unit:
            self.put(self.row, at + span, unit, theme.UNIT, len(self.widths) - at - span + 1)
        if not style.locked:
            self.book.inputs.append(cell)
        area = Area(self.ws.title, self.row, at, self.row, at)
        self.book.name(name, area, define=not style.locked)
        self.row += 1
        return cell

    def table(
        self,
        name: str,
        count: int,
        columns: Sequence[Column],
        per_region: int = 1,
        across: bool = False,
        header: bool = True,
        lines: int = 1,
    ) -> Table:
        """`count` rows under a header, or `count` columns beside their labels if `across`."""
        first = 2 if across else self.row + header
        table = self.book.tables[name] = Table(self.ws.title, count, per_region, across, first)
        place = self.row if across else 1
        for column in columns:
            table.places[column.key] = place
            self.book.name(f"{name}_{column.key}", table.area(column.key), define=False)
            if across:
                self.put(place, 1, column.header, theme.BODY)
            elif header:
                style = replace(theme.HEADER, align="right" if column.number_format else "left")
                self.put(self.row, place, column.header, style, column.span)
                area = Area(self.ws.title, self.row, place, self.row, place)
                self.book.name(f"{name}_{column.key}_header", area, define=False)
            self._fill(table, column, lines)
            place += column.span
        table.end = place - 1
        self.row = place if across else first + count
        return table

    def _fill(self, table: Table, column: Column, lines: int) -> None:
        contents = column.content if isinstance(column.content, list) else [column.content]
        lined_up = table.across and not column.style.wrap
        style = column.style.showing(column.number_format or (theme.GENERAL if lined_up else None))
        if column.guard:
            contents = [_blank_unless(column.guard, content) for content in contents]
        texts = {c: Content.of(c, style, table) for c in contents if isinstance(c, str)}
        shared = [texts.get(content) or Content(content, style) for content in contents]
        for index, content in zip(range(table.count), cycle(shared)):
            self._place(*table.cell(column.key, index), content, column.span, lines)


def _blank_unless(guard: str, content: Any) -> str | None:
    if content is None:
        return None
    formula = content[1:] if str(content).startswith("=") else f'"{content}"'
    return f'=IF({guard},{formula},"")'
