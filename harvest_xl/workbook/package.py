"""A laid-out book to the bytes of an xlsx, with every result and every chart's data stored.

openpyxl stores neither, and without them Protected View and phones show blanks.
"""

import io
import re
import textwrap
import zipfile
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import formualizer
from openpyxl.writer.excel import ExcelWriter
from openpyxl.xml.functions import tostring
from python_calamine import CalamineWorkbook

from harvest_xl.workbook.layout import Area, Book, Sheet

Parts = dict[str, bytes]

_EPOCH = datetime(2000, 1, 1)  # stands for every timestamp, so that equal input gives equal bytes
_FONT_ORDER = b"b i strike condense extend outline shadow u vertAlign sz color name family".split()


@dataclass
class Built:
    """A finished workbook, and its calculated values by name."""

    book: Book
    values: dict[str, list[list[Any]]]
    data: bytes = field(default=b"", repr=False)

    def read(self, area: Area) -> list[Any]:
        rows = self.values[area.sheet]
        return [
            rows[row][column] if row < len(rows) and column < len(rows[row]) else ""
            for row in range(area.top - 1, area.bottom)
            for column in range(area.left - 1, area.right)
        ]

    def __getitem__(self, name: str) -> list[Any]:
        return self.read(self.book.areas[name])


def finish(
    book: Book, users_sheets: Collection[str] = (), amend: Callable[[Parts], None] | None = None
) -> Built:
    """`users_sheets` may hold the user's own formulas, whose errors are not ours to refuse."""
    book.resolve()
    properties = book.workbook.properties
    properties.creator, properties.created, properties.modified = "harvest-xl", _EPOCH, _EPOCH
    draft = io.BytesIO()
    ExcelWriter(book.workbook, zipfile.ZipFile(draft, "w")).save()

    result: Any = formualizer.recalculate_xlsx_bytes(draft.getvalue())
    summary = result["summary"]
    if any(found["errors"] and s not in users_sheets for s, found in summary["sheets"].items()):
        raise ArithmeticError(f"formulas gave errors: {summary['error_summary']}")
    with CalamineWorkbook.from_filelike(io.BytesIO(result["bytes"])) as calculated:
        sheets = {title: calculated.get_sheet_by_name(title) for title in book.sheets}
        built = Built(book, {t: s.to_python(skip_empty_area=False) for t, s in sheets.items()})
    with zipfile.ZipFile(io.BytesIO(result["bytes"])) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}

    for drawn in book.charts:
        drawn.store(built.read)
        parts[drawn.chart.path[1:]] = tostring(drawn.chart._write())
    for sheet in book.sheets.values():
        path = sheet.ws.path[1:]
        parts[path] = _fit_rows(parts[path], sheet, built)
    parts["xl/styles.xml"] = re.sub(
        rb"<font>(.*?)</font>", _in_schema_order, parts["xl/styles.xml"]
    )
    if amend:
        amend(parts)
    built.data = _zipped(parts)
    return built


def _fit_rows(xml: bytes, sheet: Sheet, built: Built) -> bytes:
    """Makes each row tall enough for its text: no program does that for merged cells."""
    heights: dict[bytes, float] = {}
    for row, column, width, style in sheet.wrapped:
        (text,) = built.read(Area(sheet.ws.title, row, column, row, column))
        letters = max(int((width - 2) * 11 / style.size * (1.0 if style.bold else 1.07)), 4)
        height = style.height(len(textwrap.wrap(str(text), letters)))
        if height > heights.get(b"%d" % row, sheet.ws.row_dimensions[row].height):
            heights[b"%d" % row] = min(height, 409)

    def fitted(tag: re.Match[bytes]) -> bytes:
        height = heights.get(tag[1])
        return re.sub(rb' ht="[^"]*"', b' ht="%g"' % height, tag[0]) if height else tag[0]

    return re.sub(rb'<row r="(\d+)"[^>]*>', fitted, xml) if heights else xml


def _in_schema_order(font: re.Match[bytes]) -> bytes:
    """openpyxl writes a font's properties in an order that the schema does not allow."""
    rank = {name: index for index, name in enumerate(_FONT_ORDER)}
    tags = sorted(re.findall(rb"(<(\w+)[^>]*/>)", font[1]), key=lambda t: rank.get(t[1], len(rank)))
    return b"<font>" + b"".join(tag for tag, _ in tags) + b"</font>"


def _zipped(parts: Parts) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name in sorted(parts, key=lambda name: (name != "[Content_Types].xml", name)):
            member = zipfile.ZipInfo(name, _EPOCH.timetuple()[:6])
            member.create_system = 0
            archive.writestr(member, parts[name], zipfile.ZIP_DEFLATED)
    return data.getvalue()
