"""Turns the [references] and names in a formula's text, as `layout` lists them, into addresses."""

import re
from collections.abc import Callable
from html import escape

from openpyxl.utils import get_column_letter, quote_sheetname

from harvest_xl.workbook.kit.layout import Book, Cell, Content, FormulaError, Sheet, Table

_REFERENCE = re.compile(r"\[(?:(\w+)\.)?(\w+)(-1|:)?\]")
_QUOTED = re.compile("\"[^\"]*\"|'[^']*'")  # a text, or a sheet's name
_NAME = re.compile(r"(?<![\w.])[a-z_]\w*")


def names_in(formula: str) -> list[str]:
    return _NAME.findall(_REFERENCE.sub("", _QUOTED.sub("", formula)))


def use(sheet: Sheet, content: Content, row: int, column: int) -> None:
    """Defines the names that the formula in this cell uses, or says which does not exist."""
    book, home = sheet.book, content.table
    code = _QUOTED.sub("", content.value)
    names = names_in(content.value)
    unknown = [name for name in names if name not in book.areas]
    for reference in _REFERENCE.finditer(content.value if home else code):
        table = book.tables.get(reference[1]) if reference[1] else home
        if not (home and table and reference[2] in table.places):
            unknown.append(reference[0])
    if unknown:
        user = f"cell {Cell(sheet.ws.title, row, column).coordinate}"
        if home:
            place = row if home.across else column
            user = f"column {next(key for key, at in home.places.items() if at == place)}"
        raise FormulaError(f"sheet {sheet.ws.title}, {user}: there is no {unknown[0]}")
    for name in names:
        if name not in book.workbook.defined_names:
            book.define(name)


class Addresses:
    """Each reference's address in every entry of a table, worked out once for all its columns."""

    def __init__(self, book: Book) -> None:
        self._tables = book.tables
        self._known: dict[tuple[Table, str], list[str]] = {}

    def resolver(self, xml: str, home: Table) -> Callable[[int], str]:
        """Gives `xml` as it stands in an entry of the table, by the entry's index."""
        columns = []

        def field(reference: re.Match[str]) -> str:
            key = home, reference[0]
            if key not in self._known:
                self._known[key] = self._addresses(home, *reference.groups())
            columns.append(self._known[key])
            return "%s"

        form = _REFERENCE.sub(field, xml.replace("%", "%%"))
        return lambda index: form % tuple([column[index] for column in columns])

    def _addresses(self, home: Table, name: str | None, key: str, how: str | None) -> list[str]:
        table = self._tables[name] if name else home
        sheet = "" if table.sheet == home.sheet else f"{quote_sheetname(table.sheet)}!"
        sheet = escape(sheet, quote=False)
        regions = [index // home.per_region for index in range(home.count)]
        if how == ":" or table.count != home.count:
            # Absolute, so that a region's rows have one formula, which is parsed and held once.
            size, back = (table.per_region, 0) if how == ":" else (1, bool(how))
            areas = (table.area(key, n * size - back, size) for n in range(regions[-1] + 1))
            blocks = [sheet + area.address for area in areas]
            return [blocks[region] for region in regions]
        cells = (table.cell(key, index - bool(how)) for index in range(home.count))
        return [f"{sheet}{get_column_letter(column)}{row}" for row, column in cells]
