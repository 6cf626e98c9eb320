"""Opens a saved workbook, changes it as a user would, and recalculates it in another program."""

import io
import re
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from functools import cached_property, lru_cache
from pathlib import Path

import ironcalc
import openpyxl
from lxml import etree
from openpyxl.cell.cell import ERROR_CODES
from openpyxl.utils import coordinate_to_tuple, get_column_letter
from openpyxl.utils.datetime import to_excel

from tests.support.office import libreoffice

_RESULT = re.compile(rb"(</f>|<f [^>]*/>)<v>[^<]*</v>")


def iron(data):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "book.xlsx").write_bytes(data)
        return ironcalc.load_from_xlsx(str(Path(folder, "book.xlsx")), "en", "UTC", "en")


def rewritten(data, change, compression=zipfile.ZIP_DEFLATED):
    """The file with `change(name, content)` applied to each of its parts."""
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(result, "w", compression) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return result.getvalue()


class Opened:
    """A workbook in a user's hands. Saving drops every stored result.

    `set` and `type` cost next to nothing. `book` and `saved` take openpyxl through every cell.
    """

    def __init__(self, data):
        self._data = data
        self._typed = defaultdict(dict)  # by sheet, then row and column, until `book` is loaded

    @cached_property
    def book(self):
        book = openpyxl.load_workbook(io.BytesIO(self._data))
        for sheet, cells in self._typed.items():
            for (row, column), value in cells.items():
                book[sheet].cell(row, column).value = value
        self._typed = None
        return book

    def put(self, sheet, row, column, value):
        if self._typed is None:
            self.book[sheet].cell(row, column).value = value
        else:
            self._typed[sheet][row, column] = value
        return self

    def set(self, **named):
        book = self.book if self._typed is None else _read_only(self._data)
        for name, value in named.items():
            ((sheet, address),) = book.defined_names[name].destinations
            self.put(sheet, *coordinate_to_tuple(address.replace("$", "")), value)
        return self

    def type(self, sheet, entry, **cells):
        """Types in an input table's row: 0 is the first, and None the first empty one."""
        if self._typed is None:
            filled = {at: cell.value for at, cell in self.book[sheet]._cells.items()}
        else:
            filled = _cells(self._data, sheet) | self._typed[sheet]
        head = min(r for (r, c), v in filled.items() if c == 1 and v in ("Region", "Grower"))
        columns = {title: column for (row, column), title in filled.items() if row == head}
        row = max(filled)[0] + 1 if entry is None else head + 1 + entry
        for title, value in cells.items():
            title = title.replace("_", " ")
            if title not in columns:
                columns[title] = max(columns.values()) + 1
                self.put(sheet, head, columns[title], title)
            self.put(sheet, row, columns[title], value)
        return self

    def saved(self):
        data = io.BytesIO()
        self.book.save(data)
        # Excel gives an empty cell no type, and IronCalc reads openpyxl's as 0.
        return rewritten(data.getvalue(), lambda _, xml: xml.replace(b' t="n"></c>', b"/>"))

    def recalculated(self, engine="ironcalc", areas=None):
        data, typed = (self.saved(), {}) if self._typed is None else (self._data, self._typed)
        if engine == "libreoffice":
            return stored(libreoffice(_without_results(data, typed)), areas)
        return Values(_in_ironcalc(data, typed), areas)


@lru_cache(16)
def _read_only(data):
    return openpyxl.load_workbook(io.BytesIO(data), data_only=True, read_only=True)


@lru_cache(64)
def _cells(data, sheet):
    cells = (cell for row in _read_only(data)[sheet] for cell in row if hasattr(cell, "row"))
    return {(cell.row, cell.column): cell.value for cell in cells}


def _without_results(data, typed):
    """The file with the entries typed in, and no stored result for a program to fall back on."""
    edited = {_read_only(data)[sheet]._worksheet_path: cells for sheet, cells in typed.items()}

    def change(name, xml):
        xml = _RESULT.sub(rb"\1", xml) if name.startswith("xl/worksheets/") else xml
        return _typed_in(xml, edited[name]) if name in edited else xml

    return rewritten(data, change, zipfile.ZIP_STORED)


def _typed_in(xml, cells):
    tree = etree.fromstring(xml)
    rows = tree.find("{*}sheetData")

    def added(parent, tag, **attributes):
        return etree.SubElement(parent, f"{{{tree.nsmap[None]}}}{tag}", attributes)

    def found(parent, tag, r):
        known = parent.find(f"*[@r='{r}']")
        if known is None:
            known = added(parent, tag, r=r)
            parent[:] = sorted(parent, key=lambda child: (len(child.get("r")), child.get("r")))
        return known

    for (row, column), value in cells.items():
        cell = found(found(rows, "row", str(row)), "c", f"{get_column_letter(column)}{row}")
        cell[:] = []
        cell.attrib.pop("t", None)
        kind, value = _kind(value)
        if kind == "f":
            added(cell, "f").text = value[1:]
        elif kind == "inlineStr":
            text = added(added(cell, "is"), "t")
            text.text = value
            text.set("{http://www.w3.org/XML/1998/namespace}space", "preserve")
        elif kind:
            added(cell, "v").text = str(int(value) if kind == "b" else value)
        if kind and kind != "f":
            cell.set("t", kind)
    return etree.tostring(tree)


def _kind(value):
    """An entry's type, as a file names it, and its value."""
    if value is None or value == "":
        return None, None
    if isinstance(value, str):
        is_formula = len(value) > 1 and value.startswith("=")
        return "f" if is_formula else "e" if value in ERROR_CODES else "inlineStr", value
    if isinstance(value, bool):
        return "b", value
    return "n", float(to_excel(value) if isinstance(value, date) else value)


@lru_cache(16)
def _imported(data):
    """IronCalc reads its own format five times as fast."""
    return iron(_without_results(data, {})).to_bytes()


def _in_ironcalc(data, typed):
    model = ironcalc.load_from_bytes(_imported(data), "en")
    titles = [sheet["name"] for sheet in model.get_worksheets_properties()]
    enter = {
        None: lambda *at: model.clear_cell_contents(*at[:-1]),
        "f": model.update_cell_with_formula,
        "e": model.set_user_input,
        "inlineStr": model.update_cell_with_text,
        "b": model.update_cell_with_bool,
        "n": model.update_cell_with_number,
    }
    for sheet, cells in typed.items():
        for at, entry in cells.items():
            kind, value = _kind(entry)
            enter[kind](titles.index(sheet), *at, value)
    model.evaluate()
    sheets = {}
    for index, title in enumerate(titles):
        _, bottom, _, right = model.get_sheet_dimensions(index)
        sheets[title] = [
            [model.get_cell_value(index, row, column) for column in range(1, right + 1)]
            for row in range(1, bottom + 1)
        ]
    return sheets


def stored(data, areas=None):
    """The results that the file holds, which is all that a preview shows."""
    return _Stored(data, areas)


@lru_cache(64)
def _stored(data, sheet):
    return list(_read_only(data)[sheet].values)


class _Sheets(Mapping):
    """Reads a sheet only when it is asked for: most of a plan is working that few tests look at."""

    def __init__(self, data):
        self.data, self.read = data, {}

    def __getitem__(self, title):
        if title not in self.read:
            self.read[title] = [*map(list, _stored(self.data, title))]
        return self.read[title]

    def __iter__(self):
        return (ws.title for ws in _read_only(self.data))

    def __len__(self):
        return len(_read_only(self.data).worksheets)


class Values:
    def __init__(self, sheets, areas):
        self.sheets, self.areas = sheets, areas

    def at(self, sheet, row, column):
        rows = self.sheets[sheet]
        value = (
            rows[row - 1][column - 1] if row <= len(rows) and column <= len(rows[row - 1]) else ""
        )
        return "" if value is None else value

    def __getitem__(self, name):
        """A named value or column, less the blanks at its end."""
        area = self.areas[name]
        values = [
            self.at(area.sheet, row, column)
            for row in range(area.top, area.bottom + 1)
            for column in range(area.left, area.right + 1)
        ]
        while values and values[-1] == "":
            values.pop()
        return values

    def rows(self, table, *keys):
        return [list(row) for row in zip(*(self[f"{table}_{key}"] for key in keys), strict=True)]

    def text(self, sheet):
        return "\n".join(v for row in self.sheets[sheet] for v in row if isinstance(v, str) and v)

    def errors(self):
        return [
            (sheet, number, value)
            for sheet, rows in self.sheets.items()
            for number, row in enumerate(rows, 1)
            for value in row
            if isinstance(value, str)
            and value.startswith("#")
            and value.isupper()
            and value[1:2].isalpha()
        ]


class _Stored(Values):
    def __init__(self, data, areas):
        super().__init__(_Sheets(data), areas)
        self.data = data

    def errors(self):
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            suspects = {
                ws.title: self.sheets[ws.title]
                for ws in _read_only(self.data)
                if b't="e"' in archive.read(ws._worksheet_path)
            }
        return Values(suspects, self.areas).errors()
