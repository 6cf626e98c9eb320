"""Where a table that the planner made on one of our sheets, as with Ctrl+T, now lies."""

import re
from typing import NamedTuple

from openpyxl.utils.escape import unescape

from harvest_xl.workbook.keeping.new_places import NewPlaces
from harvest_xl.workbook.keeping.range_use import Hold
from harvest_xl.xlsx.addresses import LAST_ROW, Box
from harvest_xl.xlsx.markup import MAIN, Element

_COLUMN_NAME = re.compile(r"(?<=\[)(?:'.|[^\[\]'])+(?=\])")


class TablePlace(NamedTuple):
    box: Box
    columns: dict[int, int]  # the new number of each, by its old one
    renamed: dict[str, str]  # by their old names, in small letters
    holds_records: bool

    def keeps_order(self, left: int, right: int) -> bool:
        return len({self.columns[column] - column for column in range(left, right + 1)}) == 1

    def reference(self, text: str) -> str:
        """Such as Table1[Tons], with any column that was renamed."""

        def now(name: re.Match[str]) -> str:
            new = self.renamed.get(re.sub("'(.)", r"\1", name[0]).casefold())
            return re.sub(r"[\[\]#']", r"'\g<0>", new) if new else name[0]

        return _COLUMN_NAME.sub(now, text)


def place_of(where: NewPlaces, title: str, table: Element) -> TablePlace | None:
    """A table of our records takes in all the new ones, and any new columns among its own."""
    box = Box.of(table.get("ref"))
    columns = range(box.left, box.right + 1)
    old = where.old.strip_at(title, (LAST_ROW, box.left))
    new = where.new.strip(old.name) if old else None
    is_list = old and box.top == old.box.top and not where.own.moved(title, box)
    if not (is_list and old and old.entries and new and new.entries):
        moved = where.range(title, box, Hold.RIGID)
        if not moved or moved.sheet != title:
            return None
        return TablePlace(moved.box, {n: n + moved.box.left - box.left for n in columns}, {}, False)
    headers = {n: found.box.left for n in columns if (found := where.cell(title, (box.top, n)))}
    if len(headers) < len(columns):
        return None
    totals, top = int(table.get("totalsRowCount", 0)), new.box.top
    spare = max(box.bottom - totals - old.entries.last_used, 0)
    bottom = max(new.entries.last_used + spare, top + 1) + totals
    was = (unescape(column.get("name")) for column in table.find(MAIN + "tableColumns"))
    now = (str(where.new.book[title].value((top, n))) for n in headers.values())
    renamed = {a.casefold(): b for a, b in zip(was, now, strict=True) if a.split() != b.split()}
    moved_box = Box(top, min(headers.values()), bottom, max(headers.values()))
    return TablePlace(moved_box, headers, renamed, True)
