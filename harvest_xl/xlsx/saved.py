"""A saved workbook: its sheets, names and tables. Each part is parsed only when it is needed."""

import itertools
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from openpyxl.utils.escape import unescape

from harvest_xl.xlsx import markup, sheets, tokens
from harvest_xl.xlsx.addresses import At, Box
from harvest_xl.xlsx.markup import LINK_ID, MAIN, Element
from harvest_xl.xlsx.parts import Link, Parts
from harvest_xl.xlsx.tokens import Kind, Token

WORKBOOK = "xl/workbook.xml"
_CELLS_BEGIN = re.compile(rb"<((?:\w+:)?sheetData>)")

Spot = tuple[str, At]  # a sheet's title, and a cell on it


class Range(NamedTuple):
    sheet: str
    box: Box


@dataclass(eq=False)
class SavedSheet:
    book: "SavedBook"
    entry: Element  # among the workbook's tabs
    link: Link

    @property
    def title(self) -> str:
        return str(self.entry.get("name"))

    @property
    def path(self) -> str:
        return self.link.target

    @property
    def root(self) -> Element:
        return self.book.parts.xml(self.path)

    @cached_property
    def frame(self) -> Element:
        """A copy of its XML without the cells, which is far quicker to parse."""
        xml = self.book.parts.read(self.path)
        if (opening := _CELLS_BEGIN.search(xml)) and (end := xml.rfind(opening[1])) > opening.end():
            xml = xml[: opening.end()] + b"</" + xml[end:]
        return markup.parse(xml)

    @cached_property
    def cells(self) -> dict[At, sheets.Cell]:
        return sheets.read(self.root, self.book.strings)

    @cached_property
    def _rows(self) -> sheets.Rows:
        return sheets.Rows(self.root, self.cells)

    def put(self, at: At, cell: sheets.Cell) -> None:
        if array := cell.array:
            cell.array = Box.at(at).sized(*array.shape)
        self._rows.put(at, cell.element)
        self.cells[at] = cell

    def made(self, at: At, style: int) -> sheets.Cell:
        """The cell at this address. If there was none, it has this format."""
        if at not in self.cells:
            self.put(at, sheets.Cell(markup.new(MAIN + "c", r="", s=str(style)), None))
        return self.cells[at]

    def linked(self, kind: str) -> list[Element]:
        parts = self.book.parts
        return [parts.xml(link.target) for link in parts.links(self.path, kind)]

    def tables_and_pivots(self) -> list[Box]:
        tables = [Box.of(table.get("ref")) for table in self.linked("table")]
        return tables + [_pivot_box(pivot) for pivot in self.linked("pivotTable")]

    def apart_from_list(self, header_row: int) -> list[Box]:
        """Pivot tables, and tables that stand clear of the list that begins in column A."""
        tables = [Box.of(table.get("ref")) for table in self.linked("table")]
        gap = next(n for n in itertools.count(2) if not self.filled(Box.at((header_row, n))))
        return [box for box in self.tables_and_pivots() if box not in tables or box.left >= gap]

    def not_records(self, header_row: int) -> list[Box]:
        """What lies about a list without being of it: those, and the totals rows of tables."""
        totalled = (t for t in self.linked("table") if int(t.get("totalsRowCount", 0)))
        boxes = (Box.of(table.get("ref")) for table in totalled)
        return self.apart_from_list(header_row) + [box._replace(top=box.bottom) for box in boxes]

    def value(self, at: At) -> Any:
        return cell.value if (cell := self.cells.get(at)) else None

    def filled(self, box: Box) -> list[At]:
        rows, columns = box.shape
        inside = box.cells() if rows * columns < len(self.cells) else filter(box.holds, self.cells)
        return [at for at in inside if at in self.cells and self.cells[at].is_filled]


@dataclass(eq=False)
class Name:
    element: Element
    scope: str | None  # the title of the only sheet that knows it

    @property
    def name(self) -> str:
        return str(self.element.get("name"))

    @property
    def formula(self) -> str:
        return self.element.text or ""


class SavedBook:
    def __init__(self, parts: Parts) -> None:
        self.parts, self.root = parts, parts.xml(WORKBOOK)
        links = {link.id: link for link in parts.links(WORKBOOK)}
        entries = self.root.findall(f"{MAIN}sheets/{MAIN}sheet")
        self.sheets = [
            SavedSheet(self, e, links[e.get(LINK_ID)]) for e in entries if e.get(LINK_ID)
        ]
        self._by_title = {sheet.title.casefold(): sheet for sheet in self.sheets}
        scopes = {str(index): entry.get("name") for index, entry in enumerate(entries)}
        self.names = [
            Name(element, scopes.get(element.get("localSheetId")))
            for element in self.root.iterfind(f"{MAIN}definedNames/{MAIN}definedName")
        ]
        self._by_name = {(name.scope, name.name.casefold()): name for name in self.names}

    def __getitem__(self, title: str) -> SavedSheet:
        return self._by_title[title.casefold()]

    def __contains__(self, title: str) -> bool:
        return title.casefold() in self._by_title

    def cell(self, spot: Spot) -> sheets.Cell:
        return self[spot[0]].cells[spot[1]]

    def run_of(self, token: Token) -> list[SavedSheet]:
        """The sheets that a reference such as Jan:Dec!B2 reads."""
        ends = token.sheet.split(":")
        if len(ends) != 2 or token.is_foreign or not all(end in self for end in ends):
            return []
        first, last = sorted(self.sheets.index(self[end]) for end in ends)
        return self.sheets[first : last + 1]

    def part(self, kind: str) -> Element:
        """One of which a workbook has at most one, such as its styles. None if it has none."""
        return next(
            (self.parts.xml(link.target) for link in self.parts.links(WORKBOOK, kind)), None
        )

    @cached_property
    def strings(self) -> list[str]:
        table = self.part("sharedStrings")
        return [] if table is None else list(map(sheets.text_in, table.iterfind(MAIN + "si")))

    @property
    def counts_from_1904(self) -> bool:
        return any(markup.is_true(e.get("date1904")) for e in self.root.iter(MAIN + "workbookPr"))

    def name(self, name: str, home: str | None = None) -> Name | None:
        """What the name means in a formula on the sheet `home`."""
        scope = self[home].title if home and home in self else None
        key = name.casefold()
        return self._by_name.get((scope, key)) or self._by_name.get((None, key))

    def named(self, name: str, home: str | None = None) -> Range | None:
        """The cells, if the name stands for nothing but one range."""
        pieces = tokens.split(found.formula) if (found := self.name(name, home)) else []
        is_plain = len(pieces) == 1 and pieces[0].kind is Kind.RANGE
        return self.range(pieces[0]) if is_plain else None

    def values(self, area: Range | None) -> list[Any]:
        return [self[area.sheet].value(at) for at in area.box.cells()] if area else []

    def range(self, token: Token, home: str | None = None, at: At | None = None) -> Range | None:
        """The cells of this workbook that a token in the cell `at` of `home` stands for."""
        title = token.sheet or home
        if token.is_foreign:
            return None
        if token.kind is Kind.RANGE and title and title in self:
            return Range(self[title].title, Box.of(token.body))
        if token.kind is Kind.NAME and self.name(token.body, title):
            return self.named(token.body, title)
        if token.kind in (Kind.TABLE, Kind.NAME) and (found := self.table(token, home, at)):
            box = _in_table(found[1], token.body.partition("[")[2][:-1], at)
            return Range(found[0], box) if box else None
        return None

    def table(self, token: Token, home: str | None, at: At | None) -> tuple[str, Element] | None:
        """The table that a token refers to, after its sheet's title."""
        name = token.body.partition("[")[0].casefold()
        for sheet, table in self._tables:
            is_around = not name and sheet == home and at and Box.of(table.get("ref")).holds(at)
            if is_around or table.get("displayName").casefold() == name:
                return sheet, table
        return None

    @cached_property
    def _tables(self) -> list[tuple[str, Element]]:
        return [(sheet.title, table) for sheet in self.sheets for table in sheet.linked("table")]


def _pivot_box(pivot: Element) -> Box:
    """With its filters, which stand above it and an empty row."""
    location = pivot.find(MAIN + "location")
    box, filters = Box.of(location.get("ref")), int(location.get("rowPageCount", 0))
    if not filters:
        return box
    right = box.left + 3 * int(location.get("colPageCount", 1)) - 2
    return box._replace(top=max(box.top - filters - 1, 1), right=max(box.right, right))


def _in_table(table: Element, inside: str, at: At | None) -> Box | None:
    """The cells that Table[inside] stands for."""
    top, left, bottom, right = Box.of(table.get("ref"))
    first = top + int(table.get("headerRowCount", 1))
    last = bottom - int(table.get("totalsRowCount", 0))
    bands = {
        "#all": (top, bottom),
        "#data": (first, last),
        "#headers": (top, top),
        "#totals": (bottom, bottom),
        "#this row": (at[0], at[0]) if at else (first, last),
    }
    titles = table.iterfind(f"{MAIN}tableColumns/{MAIN}tableColumn")
    places = {unescape(column.get("name")).casefold(): n for n, column in enumerate(titles, left)}
    items = re.findall(r"\[((?:'.|[^\]])*)\]", inside.casefold()) or [inside.casefold()]
    rows = [row for item in items if item in bands for row in bands[item]] or [first, last]
    named = [re.sub("'(.)", r"\1", item) for item in items if item and item not in bands]
    if not places.keys() >= set(named):
        return None
    columns = [places[title] for title in named] or [left, right]
    return Box(min(rows), min(columns), max(rows), max(columns))
