"""Reads back a planning workbook that we wrote: all that was typed in, and what cannot be kept."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any

from openpyxl import Workbook, load_workbook
from openpyxl.cell.cell import Cell
from openpyxl.formula import Tokenizer
from openpyxl.utils import column_index_from_string
from openpyxl.worksheet.worksheet import Worksheet

from harvest_xl.records import columns, schema
from harvest_xl.records.columns import Options
from harvest_xl.records.files.grid import Grid, Unreadable, cell_at, text_of
from harvest_xl.records.files.spreadsheets import damage_reported
from harvest_xl.records.report import InputError, Report
from harvest_xl.records.schema import LAYOUTS, SETTINGS, Extra, Kind, Table
from harvest_xl.records.tables import headers, rows

_LEFT_BEHIND = "not carried over; the old workbook or its backup has it."
_FORMAT_ONLY = (re.compile(rb"<c [^>]*(?:/>|></c>)"), re.compile(rb"<row [^>]*(?:/>|>\s*</row>)"))
# A planner's formula is kept when every program can calculate it and it reads only its own row.
_PLAIN_FUNCTIONS = re.compile(
    r"(?:ABS|AND|AVERAGE|DAY|IF|IFERROR|INT|MAX|MIN|MONTH|OR|ROUND|ROUNDDOWN|ROUNDUP|SUM|YEAR)\("
)


def is_planning(grids: list[Grid]) -> bool:
    return any(
        schema.FORMAT_LABEL in cells
        for grid in grids
        for _, cells in grid.rows[: headers.SEARCHED_ROWS]
    )


def checksum(
    cells: Iterable[tuple[int, int, bool, Any]],
    charts: int,
    inputs: Collection[tuple[int, int]],
    last_row: int | None = None,
) -> str:
    """Sums up a sheet's fixed content, in a way that survives a save by another program.

    Each of the cells is a row, a column, whether it holds a formula, and its value.
    """
    content = sorted(
        "=" if is_formula else text_of(value)
        for row, column, is_formula, value in cells
        if value is not None and (row, column) not in inputs and row <= (last_row or row)
    )
    return f"#{zlib.crc32(repr((content, charts)).encode()):08x}"


def read(
    name: str, data: bytes, grids: list[Grid], options: Options, report: Report
) -> tuple[list[Table], dict[str, Any]]:
    """The workbook's input tables and its settings."""
    book = _open(name, data, report)
    by_sheet = {grid.sheet: grid for grid in grids}
    version = next((cell.value for cell in _named(book, schema.FORMAT_NAME)), None)
    if not isinstance(version, int | float):
        raise InputError(f"{name}: its format number on the About sheet is gone. Use a backup.")
    if version > schema.FORMAT:
        raise InputError(
            f"{name}: it has format {version:g}, and this harvest-xl reads up to "
            f"{schema.FORMAT}. Install the newest harvest-xl."
        )
    found, last_fixed_row = [], {}
    for layout in LAYOUTS:
        grid = by_sheet.get(layout.name)
        header = headers.find(grid, layout) if grid else None
        if grid is None or header is None:
            report.problem(name, f"the {layout.name} sheet or its header row is gone or renamed.")
            continue
        last_fixed_row[layout.name] = grid.rows[header.index][0] - 1
        found.append(_table(book[layout.name], grid, header, options, report))
    inputs = {f.key: cell for f in SETTINGS.fields for cell in _named(book, f.key)}
    _name_what_is_left(name, book, list(inputs.values()), last_fixed_row, report)
    return found, _settings(inputs, by_sheet, options, report)


def _open(name: str, data: bytes, report: Report) -> Workbook:
    if not data.startswith(b"PK") or b"xl/workbook.xml" not in data:
        raise InputError(f"{name}: save this planning workbook as xlsx, so that all of it is read.")
    slim = io.BytesIO()
    with damage_reported(name), warnings.catch_warnings(action="ignore"):
        with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(slim, "w") as target:
            for part in source.namelist():
                content = source.read(part)
                if part.startswith("xl/worksheets/"):  # openpyxl would build a million blank rows
                    for pattern in _FORMAT_ONLY:
                        content = pattern.sub(b"", content)
                target.writestr(part, content)
            for prefix, what in (("xl/media/", "a picture"), ("xl/vbaProject", "a macro")):
                if any(part.startswith(prefix) for part in source.namelist()):
                    report.note(name, f"{what} is {_LEFT_BEHIND}")
        return load_workbook(slim)


def _named(book: Workbook, name: str) -> list[Cell]:
    cells = []
    defined = book.defined_names.get(name)
    if defined is not None and "#REF!" not in defined.attr_text:
        for sheet, address in defined.destinations:
            area = book[sheet.replace("''", "'")][address.replace("$", "")]
            cells += [row[0] for row in area] if isinstance(area, tuple) else [area]
    return cells


def _table(
    sheet: Worksheet, grid: Grid, header: headers.Header, options: Options, report: Report
) -> Table:
    titles = {c: key for key, c in header.columns.items()} | rows.extra_columns(grid, header)
    frozen = []

    def extra(row: int, column: int, value: Any) -> Extra | None:
        cell = sheet.cell(row, column + 1)
        formula = _own_row_formula(cell.value, row, titles) if cell.data_type == "f" else ()
        if cell.data_type == "f" and not formula:
            frozen.append(cell.coordinate)
        if not formula and (isinstance(value, Unreadable) or value == ""):
            return None
        return Extra(value, cell.number_format, formula)

    table = rows.read(grid, header, options, report, extra)
    for number, _ in grid.rows[header.index + 1 :]:
        cells = (sheet.cell(number, column + 1) for column in header.columns.values())
        frozen += [cell.coordinate for cell in cells if cell.data_type == "f"]
    if frozen:
        report.note(grid.place(), f"only the result of the formula is kept in {_some(frozen)}.")
    return table


def _own_row_formula(text: Any, row: int, titles: dict[int, str]) -> tuple[str | tuple[str], ...]:
    """The formula in the form that `Extra` holds, or nothing if it cannot move with its row."""
    if not isinstance(text, str):
        return ()
    pieces: list[str | tuple[str]] = []
    for token in Tokenizer(text).items:
        if token.subtype == "RANGE":
            cell = re.fullmatch(rf"\$?([A-Z]{{1,3}}){row}", token.value)
            if not cell or (column := column_index_from_string(cell[1]) - 1) not in titles:
                return ()
            pieces.append((titles[column],))
        elif token.type == "ARRAY" or (
            (token.type, token.subtype) == ("FUNC", "OPEN")
            and not _PLAIN_FUNCTIONS.fullmatch(token.value)
        ):
            return ()
        else:
            pieces.append(token.value)
    return tuple(pieces)


def _settings(
    inputs: dict[str, Cell], grids: dict[str | None, Grid], options: Options, report: Report
) -> dict[str, Any]:
    settings = {}
    for key, cell in inputs.items():
        field, grid = SETTINGS[key], grids[cell.parent.title]
        stored = cell_at(dict(grid.rows).get(cell.row, ()), cell.column - 1)
        convert: Callable[[Any], Any] = text_of
        if field.kind is Kind.YEAR:
            convert = partial(columns.to_year, field=field)
        elif field.kind is not Kind.NAME:
            convert = partial(columns.to_number, field=field, mark=options.decimal or ".")
        try:
            value = columns.read_cell(field, stored, convert)
        except ValueError as error:
            report.problem(grid.place(cell.row), str(error))
            continue
        if cell.data_type == "f":
            report.note(grid.place(cell.row), "only the result of the formula is kept.")
        if value is not None or field.kind is Kind.NAME:
            settings[key] = value
    return settings


def _name_what_is_left(
    name: str, book: Workbook, inputs: list[Cell], last_fixed_row: dict[str, int], report: Report
) -> None:
    titles = [cell.value for cell in _named(book, schema.SHEETS_NAME)]
    sums = [cell.value for cell in _named(book, schema.CHECKSUMS_NAME)]
    built = dict(zip(titles, sums, strict=False))
    for title in book.sheetnames:
        place, sheet = f"{name}, sheet {title}", book[title]
        if title not in built:
            report.note(place, f"this sheet is your own and is {_LEFT_BEHIND}")
            continue
        cells = ((*at, c.data_type == "f", c.value) for at, c in sheet._cells.items())
        typed = {(cell.row, cell.column) for cell in inputs if cell.parent is sheet}
        charts = len(sheet._charts)  # type: ignore[attr-defined]
        if built[title] and built[title] != checksum(
            cells, charts, typed, last_fixed_row.get(title)
        ):
            report.note(place, f"a change outside its input cells is {_LEFT_BEHIND}")
        if comments := [c.coordinate for c in sheet._cells.values() if c.comment]:
            report.note(place, f"the comment in {_some(comments)} is {_LEFT_BEHIND}")


def _some(addresses: list[str]) -> str:
    more = f" and {len(addresses) - 10} more" if len(addresses) > 10 else ""
    return ", ".join(addresses[:10]) + more
