"""Turns the [references] and names in a formula's text, as `layout` lists them, into addresses."""

import re
from collections.abc import Callable
from html import escape

from openpyxl.utils import get_column_letter

from harvest_xl.workbook.kit.layout import Book, Cell, Content, FormulaError, Sheet, Table, quoted

_REFERENCE = re.compile(r"\[((?:\w+\.)?\w+(?:-1|:)?)\]")
_QUOTED = re.compile("\"[^\"]*\"|'[^']*'")  # a text, or a sheet's name
_NAME = re.compile(r"(?<![\w.])[a-z_]\w*")


def names_in(formula: str) -> list[str]:
    return _NAME.findall(_REFERENCE.sub("", _QUOTED.sub("", formula)))


def use(sheet: Sheet, content: Content, row: int, column: int) -> None:
    """Defines the names that the formula in this cell uses, or says which does not exist."""
    book, home = sheet.book, content.table
    names = names_in(content.value)
    unknown = [name for name in names if name not in book.areas]
    code = content.value if home else _QUOTED.sub("", content.value)
    for reference in dict.fromkeys(_REFERENCE.findall(code)):
        name, key, _ = _parts(reference)
        table = book.tables.get(name) if name else home
        if not (home and table and key in table.places):
            unknown.append(f"[{reference}]")
    if unknown:
        user = f"cell {Cell(sheet.ws.title, row, column).coordinate}"
        if home:
            place = row if home.across else column
            user = f"column {next(key for key, at in home.places.items() if at == place)}"
        raise FormulaError(f"sheet {sheet.ws.title}, {user}: there is no {unknown[0]}")
    for name in names:
        if name not in book.workbook.defined_names:
            book.define(name)


def _parts(reference: str) -> tuple[str, str, str]:
    """The table's name, the column's key, and the "-1" or ":" after it."""
    name, _, rest = reference.rpartition(".")
    key = rest.removesuffix("-1").removesuffix(":")
    return name, key, rest[len(key) :]


class Addresses:
    """Each reference's address in every entry of a table, worked out once for all its columns."""

    def __init__(self, book: Book) -> None:
        self._tables = book.tables
        self._known: dict[Table, dict[str, list[str]]] = {}

    def resolver(self, xml: str, home: Table) -> Callable[[int], str]:
        """Gives `xml` as it stands in an entry of the table, by the entry's index."""
        pieces = _REFERENCE.split(xml.replace("%", "%%"))
        known = self._known.setdefault(home, {})
        for text in {*pieces[1::2]} - known.keys():
            known[text] = self._addresses(home, *_parts(text))
        form, columns = "%s".join(pieces[::2]), [known[text] for text in pieces[1::2]]
        return lambda index: form % tuple([column[index] for column in columns])

    def _addresses(self, home: Table, name: str, key: str, how: str) -> list[str]:
        table = self._tables[name] if name else home
        sheet = "" if table.sheet == home.sheet else f"{quoted(table.sheet)}!"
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
