"""A reference such as Table1[Tons] stays as it is written, unless it counts what has moved."""

from collections.abc import Callable
from functools import cache

from harvest_xl.workbook.keeping import lookups, range_use, table_places
from harvest_xl.workbook.keeping.new_places import NewPlaces
from harvest_xl.workbook.keeping.range_use import Hold, Site
from harvest_xl.workbook.keeping.table_places import TablePlace
from harvest_xl.xlsx.addresses import Box
from harvest_xl.xlsx.markup import Element
from harvest_xl.xlsx.saved import Range, SavedBook
from harvest_xl.xlsx.tokens import Kind, Token

_BLIND_TO_COLUMNS = {"ROWS", "DSUM", "DAVERAGE", "DCOUNT", "DGET", "DMAX", "DMIN"}
_GIVING_ROWS = {"FILTER", "SORTBY", "UNIQUE"}


class TableReferences:
    def __init__(self, old: SavedBook, where: Callable[[], NewPlaces]) -> None:
        self._old, self._where, self.place = old, where, cache(self._place)

    def as_written(
        self, token: Token, area: Range, site: Site, hold: Hold, by_header: bool = False
    ) -> dict[Token, str] | None:
        """Its text, and that of any column number. `by_header` says that columns are found so."""
        is_name = token.kind is Kind.NAME and self._old.name(token.body, token.sheet or site.sheet)
        table = None if token.kind is Kind.RANGE else self._old.table(token, site.sheet, site.at)
        if is_name or not table or not (place := self.place(*table)):
            return None
        box, whole = area.box, Box.of(table[1].get("ref"))
        is_inside = site.sheet == area.sheet and site.at and whole.holds(site.at)
        if box.shape[0] > 1 and not is_inside:
            if range_use.reaches_anywhere(token, site):
                return None
            if hold in (Hold.ANCHORED, Hold.RIGID):
                rows = self._where().range(area.sheet, box._replace(right=box.left), Hold.ANCHORED)
                if not rows or rows.box.top - place.box.top != box.top - whole.top:
                    return None
        texts = {token: place.reference(token.text)}
        if place.keeps_order(box.left, box.right):
            return texts
        columns = [place.columns[n] for n in range(box.left, box.right + 1)]
        if len(columns) < len(place.columns) or columns[0] != place.box.left:
            return None
        if (number := lookups.column_number(token)) and 0 < int(number.text) <= len(columns):
            return texts | {number: str(columns[int(number.text) - 1] - columns[0] + 1)}
        return texts if by_header or _ignores_columns(token) else None

    def _place(self, title: str, table: Element) -> TablePlace | None:
        return table_places.place_of(self._where(), title, table)


def _ignores_columns(token: Token) -> bool:
    function, opening = token.call.function, token.call.opening
    is_outermost = not (opening and opening.call.opening)  # or another may pick from its result
    return function in _BLIND_TO_COLUMNS or (is_outermost and function in _GIVING_ROWS)
