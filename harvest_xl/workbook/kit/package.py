"""A laid-out book to the bytes of an xlsx, with every result and every chart's data stored.

openpyxl stores neither, and without them Protected View and phones show blanks.
"""

import io
import re
import textwrap
import zipfile
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from openpyxl.writer.excel import ExcelWriter
from openpyxl.xml.constants import (
    ARC_CONTENT_TYPES,
    ARC_SHARED_STRINGS,
    ARC_STYLE,
    ARC_WORKBOOK_RELS,
    REL_NS,
    SHARED_STRINGS,
    SHEET_MAIN_NS,
)

from harvest_xl.workbook.kit import charts, engine, sheet_xml
from harvest_xl.workbook.kit.layout import Area, Book, Sheet

Parts = dict[str, bytes]

CHART_MARK = "harvest-xl chart"  # begins its name, and tells it from a planner's
_EPOCH = datetime(2000, 1, 1)  # stands for every timestamp, so that equal input gives equal bytes
_EFFORT = 3  # zlib's usual 6 takes twice as long, for a file an eighth smaller
_SHARED_STRINGS_ENTRIES = {
    ARC_CONTENT_TYPES: f'<Override PartName="/{ARC_SHARED_STRINGS}" '
    f'ContentType="{SHARED_STRINGS}"/>',
    ARC_WORKBOOK_RELS: f'<Relationship Id="rIdText" Type="{REL_NS}/sharedStrings" '
    'Target="sharedStrings.xml"/>',
}
_FONT_ORDER = b"b i strike condense extend outline shadow u vertAlign sz color name family".split()


@dataclass
class Built:
    """A finished workbook, and its calculated values by name."""

    book: Book
    values: dict[str, engine.Values]
    parts: Parts

    @property
    def data(self) -> bytes:
        return _zipped(self.parts, zipfile.ZIP_DEFLATED)

    def read(self, area: Area) -> list[Any]:
        rows = self.values[area.sheet]
        return [
            "" if (value := rows[row][column]) is None else value
            for row in range(area.top - 1, area.bottom)
            for column in range(area.left - 1, area.right)
        ]

    def __getitem__(self, name: str) -> list[Any]:
        return self.read(self.book.areas[name])


class Draft:
    """A book's parts, with no results yet. It can be finished many times."""

    def __init__(self, book: Book) -> None:
        cells = {title: sheet_xml.rows(sheet) for title, sheet in book.sheets.items()}
        links = {title: sheet_xml.links(sheet) for title, sheet in book.sheets.items()}
        properties = book.workbook.properties
        properties.creator, properties.created, properties.modified = "harvest-xl", _EPOCH, _EPOCH
        written = io.BytesIO()
        ExcelWriter(book.workbook, zipfile.ZipFile(written, "w")).save()
        parts = _unzipped(written.getvalue())
        parts[ARC_STYLE] = re.sub(rb"<font>(.*?)</font>", _in_schema_order, parts[ARC_STYLE])
        for path in (path for path in parts if path.startswith("xl/drawings/")):
            parts[path] = parts[path].replace(b'name="Chart', f'name="{CHART_MARK}'.encode())
        self.book = book
        self.paths = {title: sheet.ws.path[1:] for title, sheet in book.sheets.items()}
        for title, path in self.paths.items():
            sheet = book.sheets[title]
            parts[path] = sheet_xml.filled(parts[path], sheet, cells.pop(title), links[title])
        # Packed, since memory peaks while it is calculated, and the largest is 90 MB of XML.
        self._data = _zipped(parts, zipfile.ZIP_DEFLATED, effort=1)

    def finish(
        self, entries: Mapping[str, str | float] | None = None, users_sheets: Collection[str] = ()
    ) -> Built:
        """`entries` go into named cells that the book left empty."""
        book, paths = self.book, self.paths
        data = self._with(entries) if entries else self._data
        values = engine.calculate(book, data, users_sheets)
        parts = _unzipped(data)
        built = Built(book, values, parts)
        for title, path in paths.items():
            stored = engine.store(parts[path], values[title])
            parts[path] = _fit_rows(stored, book.sheets[title], built)
        for path in parts:
            if path.startswith("xl/charts/"):
                parts[path] = charts.with_data(parts[path], book, built.read)
        _share_strings(parts, paths.values())
        return built

    def _with(self, entries: Mapping[str, str | float]) -> bytes:
        parts = _unzipped(self._data)
        for name, value in entries.items():
            area = self.book.areas[name]
            path = self.paths[area.sheet]
            parts[path] = engine.enter(parts[path], area, value)
        return _zipped(parts, zipfile.ZIP_STORED)


def _fit_rows(xml: bytes, sheet: Sheet, built: Built) -> bytes:
    """Makes each row tall enough for its text: no program does that for merged cells."""
    heights: dict[bytes, float] = {}
    for row, column, width, style in sheet.wrapped:
        (text,) = built.read(Area(sheet.ws.title, row, column, row, column))
        letters = max(int((width - 2) * 11 / style.size * (1.0 if style.bold else 1.07)), 4)
        if len(str(text)) <= letters and "\n" not in str(text):
            continue
        lines = (textwrap.wrap(line, letters) for line in str(text).split("\n"))
        height = style.height(sum(map(len, lines)))
        if height > heights.get(b"%d" % row, sheet.height(row)):
            heights[b"%d" % row] = min(height, 409)

    def fitted(tag: re.Match[bytes]) -> bytes:
        height = heights.get(tag[1])
        return re.sub(rb' ht="[^"]*"', b' ht="%g"' % height, tag[0]) if height else tag[0]

    return re.sub(rb'<row r="(\d+)"[^>]*>', fitted, xml) if heights else xml


def _share_strings(parts: Parts, sheets: Iterable[str]) -> None:
    """Moves text to the shared table, as Excel stores it: some previews show no other text."""
    known = re.findall(rb"(?s)<si>(.*?)</si>", parts.get(ARC_SHARED_STRINGS, b""))
    strings = {text: index for index, text in enumerate(known)}

    def shared(cell: re.Match[bytes]) -> bytes:
        return b't="s"><v>%d</v>' % strings.setdefault(cell[1], len(strings))

    for path in sheets:
        parts[path] = re.sub(rb'(?s)t="inlineStr"><is>(.*?)</is>', shared, parts[path])
    items = b"".join(b"<si>%s</si>" % text for text in strings)
    parts[ARC_SHARED_STRINGS] = b'<sst xmlns="%s">%s</sst>' % (SHEET_MAIN_NS.encode(), items)
    for path, entry in _SHARED_STRINGS_ENTRIES.items():
        if b"sharedStrings" not in parts[path]:
            parts[path] = parts[path].replace(b"</", entry.encode() + b"</")


def _in_schema_order(font: re.Match[bytes]) -> bytes:
    """openpyxl writes a font's properties in an order that the schema does not allow."""
    rank = {name: index for index, name in enumerate(_FONT_ORDER)}
    tags = sorted(re.findall(rb"(<(\w+)[^>]*/>)", font[1]), key=lambda t: rank.get(t[1], len(rank)))
    return b"<font>" + b"".join(tag for tag, _ in tags) + b"</font>"


def _unzipped(data: bytes) -> Parts:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _zipped(parts: Parts, compression: int, effort: int = _EFFORT) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name in sorted(parts, key=lambda name: (name != ARC_CONTENT_TYPES, name)):
            member = zipfile.ZipInfo(name, _EPOCH.timetuple()[:6])
            member.create_system = 0
            archive.writestr(member, parts[name], compression, effort)
    return data.getvalue()
