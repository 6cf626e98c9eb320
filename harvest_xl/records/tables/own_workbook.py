"""Reads the records and settings of a planning workbook that we wrote.

The rest of the planner's work in it is carried over by `workbook.keeping`.
"""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, time
from functools import cache, partial
from itertools import groupby
from typing import Any

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from harvest_xl.records import columns, limits, schema
from harvest_xl.records.columns import Fault
from harvest_xl.records.files.grid import Grid, Unreadable, cell_at, printable, text_of
from harvest_xl.records.files.spreadsheets import damage_reported
from harvest_xl.records.frames.frame import SEARCHED_ROWS
from harvest_xl.records.frames.headers import Header
from harvest_xl.records.options import Options
from harvest_xl.records.report import InputError, Report, Topic
from harvest_xl.records.schema import (
    LAYOUTS,
    SETTINGS,
    Extra,
    InputTable,
    Kind,
    Origin,
    Row,
)
from harvest_xl.records.tables import recognition, rows
from harvest_xl.records.tables.table import Table
from harvest_xl.records.trail import Trail
from harvest_xl.xlsx import recalculation
from harvest_xl.xlsx.addresses import At, Box
from harvest_xl.xlsx.formats import Styles
from harvest_xl.xlsx.markup import MAIN
from harvest_xl.xlsx.parts import Parts
from harvest_xl.xlsx.saved import SavedBook
from harvest_xl.xlsx.sheets import Error

_NO_RESULT = Unreadable("is a formula with no stored result. Open the file in Excel and save it")
_ERROR = Unreadable("is an Excel error")
_LAST_DATE = 2_900_000


def refuse_if_planning(name: str, grids: list[Grid]) -> None:
    """For a file that `opening` did not take for a plan: it could be read only in part."""
    for grid in grids:
        if any(schema.FORMAT_LABEL in cells for _, cells in grid.rows[:SEARCHED_ROWS]):
            raise InputError(
                f"{name}: save this planning workbook as xlsx, so that all of it is read. If it "
                "is one, its format number on the About sheet is gone: use a backup."
            )


def read(name: str, data: bytes, options: Options, report: Report) -> tuple[list[Table], Origin]:
    """The workbook's input tables, and its settings with all else that the build needs of it."""
    origin, found = Origin(name, data, report), []
    options = Options(options.decimal, options.dates)  # the other answers are about other files
    with damage_reported(name):
        if (parts := Parts.unzipped(data)).is_strict:
            raise InputError(
                f"{name}: it was saved as Strict Open XML. In Excel choose File, Save As, and "
                'under "Save as type" pick "Excel Workbook (*.xlsx)". Nothing is lost by that.'
            )
        book = SavedBook(parts)
        version = origin.format = _version(name, book)
        cells, grids = _Cells(name, book, data), {}
        for layout in LAYOUTS:
            if layout.name in book:
                grids[layout.name] = cells.grid(book[layout.name].title)
        keys = [f.key for f in SETTINGS.in_format(version).fields]
        typed = {key: area for key in keys if (area := book.named(key))}
        stored = {key: cells.value(sheet, box.corner) for key, (sheet, box) in typed.items()}
    for layout in LAYOUTS:
        grid = grids.get(layout.name)
        # A row of headings stands above the header, and is no part of it.
        known = [layout.in_format(version)]
        header = recognition.find(grid, options, known, join=False) if grid else None
        if grid is None or header is None or grid.sheet != layout.name:
            report.problem(name, f"the {layout.name} sheet or its header row is gone or renamed.")
            continue
        found.append(_table(origin, cells, replace(header, layout=layout)))
    for key, (sheet, box) in typed.items():
        if isinstance(value := _converted(SETTINGS[key], stored[key], options), Fault):
            report.problem(Grid(name, sheet, []).place(box.top), value.cause)
        else:
            origin.settings[key] = value
    return found, origin


def trail_of(name: str, data: bytes, report: Report) -> Trail:
    """Empty before format 3. A plan that cannot be read at all is for `read` to refuse."""
    try:
        with damage_reported(name):
            book = SavedBook(Parts.unzipped(data))
            if _version(name, book) < 3 or not book.name(schema.TRAIL_NAME):
                return Trail()
            pieces = book.values(book.named(schema.TRAIL_NAME))
    except InputError:
        return Trail()
    try:
        return Trail.from_json("".join(str(own).removeprefix(schema.TRAIL_MARK) for own in pieces))
    except ValueError:
        text = (
            "its hidden sheet Trail was changed or deleted, so Sources begins again, and no "
            "answer on how to read your files is remembered. Give those again, such as a unit or "
            "which rows count, or use a backup."
        )
        report.note(name, text, Topic.DOUBT)
        return Trail()


def settings_of(origin: Origin) -> dict[str, Any]:
    """A blank number takes its default. A blank word stays blank."""
    given = origin.settings.items()
    return {k: v for k, v in given if v is not None or SETTINGS[k].kind is Kind.NAME}


def calculate(book: SavedBook, data: bytes) -> None:
    """For a plan that a program saved with no results."""
    listed = set(book.values(book.named(schema.SHEETS_NAME))) - {layout.name for layout in LAYOUTS}
    recalculation.fill_in(
        book, data, [sheet.title for sheet in book.sheets if sheet.title in listed]
    )


def _version(name: str, book: SavedBook) -> int:
    version = next(iter(book.values(book.named(schema.FORMAT_NAME))), None)
    if not isinstance(version, float):
        raise InputError(f"{name}: its format number on the About sheet is gone. Use a backup.")
    if version > schema.FORMAT:
        raise InputError(
            f"{name}: it has format {version:g}, and this harvest-xl reads up to "
            f"{schema.FORMAT}. Install the newest harvest-xl."
        )
    return int(version)


class _Cells:
    """The workbook's cells, as the readers of other spreadsheets give them."""

    def __init__(self, name: str, book: SavedBook, data: bytes) -> None:
        self._name, self._book = name, book
        self._epoch = MAC_EPOCH if book.counts_from_1904 else WINDOWS_EPOCH
        self._code = cache(Styles(book).number_format)
        self._calculate = cache(lambda: calculate(book, data))

    def number_format(self, title: str, at: At) -> str:
        cell = self._book[title].cells.get(at)
        return self._code(cell.style if cell else 0)

    def value(self, title: str, at: At) -> Any:
        if not (cell := self._book[title].cells.get(at)):
            return ""
        if cell.formula and cell.value is None:
            self._calculate()
        if cell.value is None:
            return _NO_RESULT if cell.formula else ""
        if isinstance(cell.value, Error):
            return _ERROR
        is_day = isinstance(cell.value, float) and 0 <= cell.value < _LAST_DATE
        if is_day and is_date_format(self._code(cell.style)):
            moment = from_excel(cell.value, self._epoch)
            return (
                moment.date()
                if isinstance(moment, datetime) and moment.time() == time()
                else moment
            )
        return cell.value

    def grid(self, title: str) -> Grid:
        sheet = self._book[title]
        grid = Grid(self._name, title, [], day_zero=self._epoch.date())
        places = {at: at for at, cell in sheet.cells.items() if cell.is_filled}
        header = min((at[0] for at in places if sheet.value(at) == "Region"), default=0)
        apart = sheet.not_records(header)
        places = {at: at for at in places if not any(box.holds(at) for box in apart)}
        for merged in sheet.root.iterfind(f"{MAIN}mergeCells/*"):
            box = Box.of(merged.get("ref"))  # a region's name merged down belongs to each row
            if box.left == box.right and isinstance(sheet.value(box.corner), str):
                places |= dict.fromkeys(box.cells(), box.corner)
        # Our own formulas above the header are no records, and may have no result.
        read = sorted(
            at for at, to in places.items() if at[0] >= header or not sheet.cells[to].formula
        )
        size = 0
        for number, line in groupby(read, lambda at: at[0]):
            values = {at[1]: self.value(title, places[at]) for at in line}
            limits.enforce(grid.place(), size := size + max(values), limits.CELLS, "cells")
            if any(map(text_of, values.values())):
                grid.rows.append((number, [values.get(n, "") for n in range(1, max(values) + 1)]))
        return grid


def _table(origin: Origin, cells: _Cells, header: Header) -> Table:
    layout, own, frame = header.layout, rows.extra_columns(header), header.frame
    grid, ((header_row, titles),) = frame.grid, frame.header
    for column, title in own.items():
        was = cell_at(titles, column)
        if isinstance(was, str) and text_of(was) not in ("", title):
            text = f"your column {text_of(was)!r} is now headed {title!r}, as another has its name."
            origin.report.note(grid.place(), text, Topic.CHANGE)

    def extra(row: int, column: int, value: Any) -> Extra | None:
        if isinstance(value, Unreadable) or value == "":
            return None
        kept = printable(value) if isinstance(value, str) else value
        return Extra(kept, cells.number_format(layout.name, (row, column + 1)))

    # A row with nothing in our columns, such as a total of the planner's, is not a record.
    records = [
        (number, line)
        for index, (number, line) in enumerate(grid.rows)
        if index < frame.start or any(text_of(cell_at(line, c)) for c in header.columns.values())
    ]
    header = replace(header, frame=replace(frame, grid=replace(grid, rows=records)))
    (table,) = rows.read(header, header.account(), origin.report, extra=extra)
    table.extra_headers = list(own.values())
    numbers: dict[str, int] = {grid.place(number): number for number, _ in records}
    keys = {column: key for key, column in header.columns.items()} | own
    origin.tables[layout.name] = InputTable(
        header_row,
        {column + 1: key for column, key in keys.items()},
        {
            numbers[row.place]: Row(row.place, dict(row.values), dict(row.extras))
            for row in table.rows
        },
    )
    return table


def _converted(field: schema.Field, stored: Any, options: Options) -> Any:
    convert: Callable[[Any], Any] = text_of
    if field.kind is Kind.YEAR:
        convert = partial(columns.to_year, field=field)
    elif field.kind is not Kind.NAME:
        convert = partial(columns.to_number, field=field, mark=options.decimal or ".")
    return columns.read_cell(field, stored, convert)
