"""Tells whether the fixed content of one of our sheets has been changed, which no update keeps."""

import zlib
from collections.abc import Collection, Iterable
from typing import Any

from lxml import etree

from harvest_xl.records.files.grid import text_of
from harvest_xl.xlsx import markup, sheets
from harvest_xl.xlsx.addresses import At
from harvest_xl.xlsx.saved import SavedSheet

_MOST_CHARTS = 12
_SPACES = {"m": markup.MAIN[1:-1]}
_CONSTANTS = etree.XPath("m:sheetData/m:row/m:c[*][not(m:f)]", namespaces=_SPACES)
_FORMULAS = etree.XPath("count(m:sheetData/m:row/m:c/m:f)", namespaces=_SPACES)


def content(
    cells: Iterable[tuple[int, int, bool, Any]], inputs: Collection[At], last_row: int | None
) -> list[str]:
    """Each of the cells is a row, a column, whether it holds a formula, and its value."""
    return [
        "=" if is_formula else text_of(value)
        for row, column, is_formula, value in cells
        if (is_formula or value not in (None, ""))
        and (row, column) not in inputs
        and row <= (last_row or row)
    ]


def saved_content(sheet: SavedSheet, inputs: Collection[At], among: list[At] | None) -> list[str]:
    if inputs or among is not None:
        cells = ((at, sheet.cells[at]) for at in (sheet.cells if among is None else among))
        return content(((*at, c.formula is not None, c.value) for at, c in cells), inputs, None)
    root = markup.parse(sheet.book.parts.read(sheet.path))  # a working sheet is too large to keep
    values = (sheets.value_of(element, sheet.book.strings) for element in _CONSTANTS(root))
    return [text_of(value) for value in values if value not in (None, "")] + ["="] * int(
        _FORMULAS(root)
    )


def checksum(texts: list[str], charts: int) -> str:
    """The same after a save by another program. Part of the format."""
    return _checksums(texts, [charts])[0]


def matches(texts: list[str], recorded: str) -> bool:
    """Whatever has become of the charts, which are known by other means."""
    return recorded in _checksums(texts, range(_MOST_CHARTS + 1))


def _checksums(texts: list[str], charts: Iterable[int]) -> list[str]:
    start = zlib.crc32(f"({sorted(texts)!r}, ".encode())
    return [f"#{zlib.crc32(b'%d)' % count, start):08x}" for count in charts]
