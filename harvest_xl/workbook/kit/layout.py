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

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import Cell
from openpyxl.styles.cell_style import StyleArray
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.theme import Style

_REFERENCE = re.compile(r"\[(?:(\w+)\.)?(\w+)(-1|:)?\]")
_WORD = re.compile(r"[a-z]\w+")
_QUOTED = re.compile(r'"[^"]*"')
_NAME = re.compile(r"(?<![\w.])[a-z_]\w*")


class FormulaError(Exception):
    """A mistake in a sheet module's formula text."""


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
        return f"{quote_sheetname(self.sheet)}!{self.address}"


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


@dataclass(eq=False)
class Table:
    sheet: str
    count: int
    per_region: int
    across: bool
    first: int  # the row of its first entry, or the column if it runs across
    places: dict[str, int] = field(default_factory=dict)

    def cell(self, key: str, index: int) -> tuple[int, int]:
        entry, place = self.first + index, self.places[key]
        return (place, entry) if self.across else (entry, place)

    def area(self, key: str, start: int = 0, count: int | None = None) -> Area:
        last = start + (count or self.count) - 1
        return Area(self.sheet, *self.cell(key, start), *self.cell(key, last))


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
        self._formulas: dict[tuple[Any, Table | None], list[tuple[Any, int]]] = {}
        self._styles: dict[Style, Any] = {}

    def add_sheet(self, title: str, widths: Sequence[float], landscape: bool = False) -> "Sheet":
        self.sheets[title] = Sheet(self, self.workbook.create_sheet(title), widths, landscape)
        return self.sheets[title]

    def name(self, name: str, area: Area, define: bool = True) -> None:
        if self.areas.setdefault(name, area) is not area:
            raise KeyError(f"{name} is laid out twice")
        if define:
            self.define(name)

    def define(self, name: str) -> None:
        self.workbook.defined_names[name] = DefinedName(name, attr_text=str(self.areas[name]))

    def style(self, target: Any, style: Style) -> None:
        """openpyxl hashes each part of a style for every cell; copying its indices is quicker."""
        if known := self._styles.get(style):
            target._style = StyleArray(known)
        else:
            style.apply(target)
            self._styles[style] = StyleArray(target._style)

    def note_formula(self, cell: Cell, table: Table | None, index: int) -> None:
        self._formulas.setdefault((cell.value, table), []).append((cell, index))

    def resolve(self) -> None:
        """Turn [references] into addresses, and define the names that formulas use."""
        for (formula, table), cells in self._formulas.items():
            self._check(formula, table, cells[0][0])
            if table:
                indices = [index for _, index in cells]
                pieces: list[Iterable[str]] = []
                split = _REFERENCE.split(formula)
                references = list(zip(split[1::4], split[2::4], split[3::4], strict=True))
                found = {r: self._addresses(table, indices, *r) for r in set(references)}
                for text, reference in zip(split[::4], references, strict=False):
                    pieces += [repeat(text), found[reference]]
                for (cell, _), *own in zip(cells, *pieces, repeat(split[-1]), strict=False):
                    cell._value = "".join(own)
        words = _WORD.findall(" ".join(formula for formula, _ in self._formulas))
        for name in sorted(self.areas.keys() & words):
            self.define(name)

    def _check(self, formula: str, home: Table | None, cell: Cell) -> None:
        code = _QUOTED.sub("", formula)
        unknown = [n for n in _NAME.findall(_REFERENCE.sub("", code)) if n not in self.areas]
        for reference in _REFERENCE.finditer(formula if home else code):
            table = self.tables.get(reference[1]) if reference[1] else home
            if not (home and table and reference[2] in table.places):
                unknown.append(reference[0])
        if unknown:
            user = f"cell {cell.coordinate}"
            if home:
                place = cell.row if home.across else cell.column
                user = f"column {next(k for k, at in home.places.items() if at == place)}"
            raise FormulaError(f"sheet {cell.parent.title}, {user}: there is no {unknown[0]}")

    def _addresses(
        self, home: Table, indices: list[int], name: str | None, key: str, how: str | None
    ) -> list[str]:
        table = self.tables[name] if name else home
        sheet = "" if table.sheet == home.sheet else f"{quote_sheetname(table.sheet)}!"
        regions = [index // home.per_region for index in indices]
        if how == ":":
            size = table.per_region
            return [sheet + table.area(key, region * size, size).address for region in regions]
        entries = indices if table.count == home.count else regions
        cells = (table.cell(key, entry - bool(how)) for entry in entries)
        return [f"{sheet}{get_column_letter(column)}{row}" for row, column in cells]


class Sheet:
    def __init__(self, book: Book, ws: Worksheet, widths: Sequence[float], landscape: bool) -> None:
        self.book, self.ws, self.widths = book, ws, widths
        self.row = 1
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

    def print_on(self, pages: int) -> None:
        self.ws.page_setup.fitToHeight = pages

    def page_break(self) -> None:
        self.ws.row_breaks.append(Break(id=self.row - 1))

    def repeat_header(self, table: Table) -> None:
        """On each printed page, and while scrolling."""
        self.ws.print_title_rows = f"{table.first - 1}:{table.first - 1}"
        self.ws.freeze_panes = f"A{table.first}"

    def put(
        self,
        row: int,
        column: int,
        value: Any,
        style: Style,
        span: int = 1,
        entry: tuple[Table | None, int] = (None, 0),
    ) -> Cell:
        cell: Any = self.ws.cell(row, column, value)
        if span > 1:
            self.ws.merge_cells(None, row, column, row, column + span - 1)
            for offset in range(1, span):
                self.book.style(self.ws.cell(row, column + offset), style)
        self.book.style(cell, style)
        if cell.data_type == "f":
            self.book.note_formula(cell, *entry)
        if style.wrap:
            self.wrapped.append((row, column, sum(self.widths[column - 1 :][:span]), style))
            self.fit(row, style, 1)
        return cell  # type: ignore[no-any-return]

    def put_text(self, row: int, column: int, value: Any, style: Style, span: int = 1) -> Cell:
        """A user's value. Text stays text, even if it looks like a formula or an error."""
        cell = self.put(row, column, None, style, span)
        cell.value = value
        if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "#")):
            cell.data_type, cell.quotePrefix = "s", True  # the prefix outlasts an edit in Excel
        return cell

    def fit(self, row: int, style: Style, lines: int) -> None:
        dimension = self.ws.row_dimensions[row]
        dimension.height = max(dimension.height or 0, style.height(lines))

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

    def gap(self) -> None:
        self.ws.row_dimensions[self.row].height = 8
        self.row += 1

    def heading(self, content: str) -> None:
        self.gap()
        self.text(content, theme.HEADING)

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
        self.row = place if across else first + count
        return table

    def _fill(self, table: Table, column: Column, lines: int) -> None:
        contents = column.content if isinstance(column.content, list) else [column.content]
        lined_up = table.across and not column.style.wrap
        style = column.style.showing(column.number_format or (theme.GENERAL if lined_up else None))
        for index in range(table.count):
            content = contents[index % len(contents)]
            if column.guard and content is not None:
                formula = content[1:] if str(content).startswith("=") else f'"{content}"'
                content = f'=IF({column.guard},{formula},"")'
            row, place = table.cell(column.key, index)
            self.put(row, place, content, style, column.span, (table, index))
            if style.wrap:
                self.fit(row, style, lines)
