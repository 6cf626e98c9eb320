"""Reads xlsx, xls and ods through calamine, and finds what calamine would pass off as blank."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import PurePosixPath
from typing import Any
from xml.etree import ElementTree

from openpyxl.utils import column_index_from_string
from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from harvest_xl.records import limits
from harvest_xl.records.files.grid import DAY_ZERO, Grid, Unreadable
from harvest_xl.records.report import InputError

_NO_RESULT = Unreadable("is a formula with no stored result. Open the file in Excel and save it")
_ERROR = Unreadable("is an Excel error")
# A cell with content: its attributes, then what it holds.
_CELL = re.compile(rb"<(?:\w+:)?c ([^>]*[^>/])>(?!</)(.*?)</(?:\w+:)?c>", re.DOTALL)
_ADDRESS = re.compile(rb'\br="([A-Z]+)(\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_RESULT = re.compile(rb"<(?:\w+:)?(?:v(?: [^>]*)?>[^<]|is>)")
# An error, a formula, or a cell past column Z or row 699,999. Short of those, no limit is hit.
_WORTH_A_SCAN = [
    re.compile(sign)
    for sign in (rb't="e"', rb"<f[ >/]", rb":f[ >/]", rb'r="[A-Z](?:[A-Z]|\d{7}|[7-9]\d{5})')
]
_SAYS_1904 = re.compile(rb"""date1904=["'](?:1|true)|null-date [^>]*date-value=["']1904""")
_XLS_BEGINS, _XLS_DATE_MODE, _XLS_END = b"\x09\x08\x10\x00\x00\x06\x05\x00", 0x22, 0x0A

Faults = dict[tuple[int, int], Unreadable]


@contextmanager
def damage_reported(name: str) -> Iterator[None]:
    """Parsers fail on a damaged file in more ways than can be listed."""
    try:
        yield
    except InputError:
        raise
    except PasswordError:
        raise InputError(f"{name}: it has a password. Save a copy without one.") from None
    except Exception as error:
        raise InputError(
            f"{name}: not a spreadsheet that can be read ({error}). Save it again as xlsx."
        ) from None


def read(name: str, data: bytes) -> list[Grid]:
    with damage_reported(name):
        zero = date(1904, 1, 1) if _counts_from_1904(data) else DAY_ZERO
        found = {
            sheet: (_faults(f"{name}, sheet {sheet}", xml), _percentages(xml, styles))
            for sheet, xml, styles in _sheet_xml(data)
        }
        grids = []
        with _opened(data) as book:
            for sheet in book.sheets_metadata:
                if sheet.typ == SheetTypeEnum.WorkSheet:
                    hidden = sheet.visible != SheetVisibleEnum.Visible
                    faults, shown = found.get(sheet.name, ({}, None))
                    grid = Grid(name, sheet.name, [], None, hidden, zero, percentages=shown)
                    grids.append(_grid(grid, book.get_sheet_by_name(sheet.name), faults))
        return grids


def _opened(data: bytes) -> CalamineWorkbook:
    try:
        return CalamineWorkbook.from_filelike(io.BytesIO(data))
    except CalamineError:
        if not data.startswith(b"PK"):
            raise
    # It refuses harmless slips in a zip's headers, which packing the parts again mends.
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name))
    return CalamineWorkbook.from_filelike(io.BytesIO(packed.getvalue()))


def _percent_styles(xml: bytes) -> list[str]:
    styles = ElementTree.fromstring(xml)
    codes = {f.get("numFmtId"): f.get("formatCode", "") for f in styles.iterfind("{*}numFmts/*")}
    codes = {"9": "0%", "10": "0.00%"} | codes
    shown = (codes.get(xf.get("numFmtId"), "") for xf in styles.iterfind("{*}cellXfs/*"))
    return [str(n) for n, code in enumerate(shown) if "%" in re.sub(r'".*?"|\\.', "", code)]


def _percentages(xml: bytes, styles: list[str]) -> set[int]:
    styled = rf'<(?:\w+:)?c (?=[^>]*\bs="(?:{"|".join(styles)})")[^>]*?\br="([A-Z]+)[^>]*[^/]>'
    letters = set(re.findall(styled.encode(), xml)) if styles else set()
    return {column_index_from_string(own.decode()) - 1 for own in letters}


def _counts_from_1904(data: bytes) -> bool:
    """As old Macs' workbooks do. Calamine allows for it only in cells formatted as dates."""
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = {"xl/workbook.xml", "content.xml"} & set(archive.namelist())
            return any(_SAYS_1904.search(archive.read(part)) for part in parts)
    at = data.find(_XLS_BEGINS)
    while 0 <= at <= len(data) - 6:
        record, length, value = struct.unpack_from("<HHH", data, at)
        if record in (_XLS_DATE_MODE, _XLS_END):
            return (record, value) == (_XLS_DATE_MODE, 1)
        at += 4 + length
    return False


def _grid(grid: Grid, sheet: CalamineSheet, faults: Faults) -> Grid:
    last_row, last_column = sheet.end or (0, 0)
    _enforce_size(grid.place(), last_row + 1, last_column + 1)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (row, column), fault in faults.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = fault
    for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
        # A region's name merged down beside its years belongs to each. A number is not repeated.
        if left == right and top < len(rows) and left < len(rows[top]):
            for below in rows[top + 1 : bottom + 1]:
                if isinstance(rows[top][left], str) and left < len(below):
                    below[left] = rows[top][left]
    grid.rows = [(n, row) for n, row in enumerate(rows, 1) if any(str(c).strip() for c in row)]
    return grid


def _enforce_size(place: str, rows: int, columns: int) -> None:
    limits.enforce(place, rows, limits.ROWS, "rows")
    limits.enforce(place, rows * columns, limits.CELLS, "cells, from A1 to the last one filled")


def _sheet_xml(data: bytes) -> Iterator[tuple[str, bytes, list[str]]]:
    """Each sheet's name and XML, and the styles of percentages, if the file is an xlsx."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            return
        has_styles = "xl/styles.xml" in archive.namelist()
        styles = _percent_styles(archive.read("xl/styles.xml")) if has_styles else []
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        for sheet in book.iterfind(".//{*}sheet"):
            link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
            part = PurePosixPath("/xl", targets[link]).relative_to("/")
            yield sheet.attrib["name"], archive.read(str(part)), styles


def _faults(place: str, xml: bytes) -> Faults:
    """Errors and uncalculated formulas. Also checks the size, before calamine allocates it."""
    faults: Faults = {}
    rows = columns = 0
    for cell in _CELL.finditer(xml) if any(sign.search(xml) for sign in _WORTH_A_SCAN) else ():
        attributes, content = cell.groups()
        if address := _ADDRESS.search(attributes):
            row, column = int(address[2]), column_index_from_string(address[1].decode())
            rows, columns = max(rows, row), max(columns, column)
            _enforce_size(place, rows, columns)
            if b't="e"' in attributes:
                faults[row - 1, column - 1] = _ERROR
            elif _FORMULA.search(content) and not (
                _RESULT.search(content) or b't="str"' in attributes
            ):
                faults[row - 1, column - 1] = _NO_RESULT
    return faults
