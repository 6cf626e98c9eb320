"""Writes a sheet's cells. openpyxl, which writes all the rest, is far slower at that."""

import io
import math
import re
from collections.abc import Callable
from datetime import date, time, timedelta
from html import escape
from typing import Any

from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.utils.exceptions import IllegalCharacterError

from harvest_xl.workbook.kit import references
from harvest_xl.workbook.kit.layout import Content, Sheet

_LONGEST_TEXT = 32_767
_PRINTING = re.compile(rb"<printOptions|<pageMargins")
_EMPTY = re.compile(rb"(?s)<sheetData(?: ?/>|>.*</sheetData>)")


def rows(sheet: Sheet) -> bytes:
    """The sheet's <sheetData>. Comes before openpyxl saves, as it adds to the book's styles."""
    if sheet.ws._cells:
        raise ValueError(f"sheet {sheet.ws.title}: a cell was made through `ws`, not with `put`")
    addresses = references.Addresses(sheet.book)
    writers: dict[Content, Callable[[int, int], str]] = {}
    letters = ["", *map(get_column_letter, range(1, sheet.extent[1] + 1))]
    written = io.BytesIO()
    written.write(b"<sheetData>")
    for row in sorted({*sheet.rows, *sheet.heights, *sheet.ws.row_dimensions}):
        cells = []
        for column, content in sorted(sheet.rows.get(row, {}).items()):
            if not (write := writers.get(content)):
                write = writers[content] = _writer(sheet, content, addresses, row, column)
            cells.append(f'<c r="{letters[column]}{row}"{write(row, column)}')
        written.write(f'<row r="{row}"{_row_format(sheet, row)}>{"".join(cells)}</row>'.encode())
    written.write(b"</sheetData>")
    return written.getvalue()


def links(sheet: Sheet) -> bytes:
    """The sheet's <hyperlinks>. openpyxl forgets, as it saves, any that are not on its cells."""
    each = sheet.ws._hyperlinks  # type: ignore[attr-defined]
    xml = "".join(
        f'<hyperlink ref="{link.ref}" location="{escape(link.location)}"/>' for link in each
    )
    return f"<hyperlinks>{xml}</hyperlinks>".encode() if xml else b""


def filled(xml: bytes, sheet: Sheet, sheet_data: bytes, hyperlinks: bytes) -> bytes:
    """Puts `rows` and `links` into the XML that openpyxl wrote for the sheet without its cells."""
    head, tail = _EMPTY.split(xml)
    tail = _PRINTING.sub(lambda found: hyperlinks + found[0], tail, count=1)
    bottom, right = sheet.extent
    extent = f'<dimension ref="A1:{get_column_letter(right)}{bottom}"'.encode()
    return b"".join([re.sub(rb'<dimension ref="[^"]*"', extent, head), sheet_data, tail])


def constant(value: Any) -> str:
    """What follows the style in a cell that holds this value. Text is never a formula."""
    if value is None or value == "":
        return "/>"  # with a type, some programs read it as 0
    if isinstance(value, str):
        if ILLEGAL_CHARACTERS_RE.search(value):
            raise IllegalCharacterError(f"{value!r} cannot be used in worksheets.")
        space = ' xml:space="preserve"' * (value != value.strip())
        return f' t="inlineStr"><is><t{space}>{_escaped(value[:_LONGEST_TEXT])}</t></is></c>'
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v></c>'
    if isinstance(value, date | time | timedelta):
        value = to_excel(value)  # type: ignore[no-untyped-call]
    if not math.isfinite(value):
        return "/>"
    return f' t="n"><v>{repr(float(value)).removesuffix(".0")}</v></c>'


def _writer(
    sheet: Sheet, content: Content, addresses: references.Addresses, row: int, column: int
) -> Callable[[int, int], str]:
    """Gives, for a row and column that hold this content, what follows the cell's address."""
    style = f' s="{sheet.book.style_id(content.style)}"'
    if not content.is_formula:
        fixed = style + constant(content.value)
        return lambda row, column: fixed
    table = content.table
    references.use(sheet, content, row, column)
    xml = f"{style}><f>{_escaped(content.value[1:])}</f><v/></c>"
    if not table:
        return lambda row, column: xml
    at, first = addresses.resolver(xml, table), table.first
    if table.across:
        return lambda row, column: at(column - first)
    return lambda row, column: at(row - first)


def _row_format(sheet: Sheet, row: int) -> str:
    own = dict(sheet.ws.row_dimensions[row]) if row in sheet.ws.row_dimensions else {}
    if height := sheet.height(row):
        own |= {"ht": f"{height:g}", "customHeight": "1"}
    return "".join(f' {key}="{value}"' for key, value in own.items())


def _escaped(text: str) -> str:
    return escape(text, quote=False).replace("\r", "&#13;")
