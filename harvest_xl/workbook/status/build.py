"""Puts the status workbook together."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count

from harvest_xl.records.schema import SETTINGS, Records
from harvest_xl.workbook.kit import package, theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, Tab
from harvest_xl.workbook.kit.package import Built
from harvest_xl.workbook.refusal import errors_refused
from harvest_xl.workbook.status import page
from harvest_xl.workbook.status.harvests import Harvest, setting
from harvest_xl.workbook.status.typed import READ_BACK, Typed, prefix

_WORDS = ("currency", "weight_unit", "weight_units", "season_end", "plan_note")
_MONTHS = "January February March April May June July August September October November December"
# Text in quotes, a [column] of the same table, or a name, which may be that of a [table.column].
_TOKEN = re.compile(r'"[^"]*"|\[\w+\]|(?<![\w.])[a-z_]\w*')


def build(records: Records, harvests: Sequence[Harvest], typed: Typed) -> Built:
    book = Book("Harvest status")
    _settings(book, records)
    works = [book.add_sheet(f"Working {n + 1}", [44] + [14] * 8) for n in range(len(harvests))]
    typed_sheet = book.add_sheet("Typed earlier", [14, 24, 10, 24, 12])
    for index, (harvest, work) in enumerate(zip(harvests, works, strict=True)):
        sheet = book.add_sheet(_title(book, harvest.region), page.WIDTHS, tab=Tab.REPORT)
        with _own_names(book, prefix(index), sheet, work):
            page.write(sheet, work, harvest, typed)
        for name in READ_BACK:
            book.define(prefix(index) + name)
    typed.put_by(typed_sheet, len(harvests))
    for position, sheet in enumerate(book.in_tab_order()):
        book.workbook.move_sheet(sheet.ws.title, position - book.workbook.index(sheet.ws))
        sheet.ws.sheet_state = "visible" if sheet.tab is Tab.REPORT else "hidden"
        sheet.ws.oddFooter.center.text = "&A, page &P"  # type: ignore[union-attr]
    with errors_refused():
        return package.Draft(book).finish()


def _settings(book: Book, records: Records) -> None:
    sheet = book.add_sheet("From the plan", [30, 30])
    for key in _WORDS:
        cell = sheet.value(key, SETTINGS[key].header, '=""')
        if words := setting(records, key):
            sheet.put_text(cell.row, cell.column, words, theme.BODY)
    is_whole = str(setting(records, "all_listed")).strip().casefold() == "yes"
    sheet.value("all_listed", SETTINGS["all_listed"].header, int(is_whole))
    sheet.value("reserve", SETTINGS["reserve"].header, setting(records, "reserve"), theme.PERCENT)
    sheet.table("month", 12, [Column("name", "Month", _MONTHS.split())])


def _title(book: Book, region: str) -> str:
    """A tab's name that Excel allows. It keeps History for itself."""
    name = re.sub(r"[][\\/?*:'\"]", " ", region).strip()
    name = name.encode("utf-16-le")[:52].decode("utf-16-le", "ignore").strip() or "Region"
    taken = {"history", *map(str.casefold, book.sheets)}
    titles = (f"{name} ({n})" if n > 1 else name for n in count(1))
    return next(title for title in titles if title.casefold() not in taken)


@contextmanager
def _own_names(book: Book, start: str, *sheets: Sheet) -> Iterator[None]:
    """Puts `start` before each name that the block lays out, so that all pages can use it."""
    shared = {*book.areas, *book.tables}
    yield
    own = {*book.areas, *book.tables} - shared
    for name in own & book.workbook.defined_names.keys():
        del book.workbook.defined_names[name]
    book.areas = {start * (name in own) + name: area for name, area in book.areas.items()}
    book.tables = {start * (name in own) + name: table for name, table in book.tables.items()}
    for content in {c for sheet in sheets for row in sheet.rows.values() for c in row.values()}:
        if content.is_formula:
            content.value = _TOKEN.sub(lambda t: start * (t[0] in own) + t[0], content.value)
