"""The other programs calculate for themselves. Otherwise they would confirm any stored result."""

from datetime import date

import pytest

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.layout import Book
from harvest_xl.workbook.kit.package import Draft
from tests.support import engines


@pytest.fixture(scope="module")
def forged():
    book = Book("Shop")
    sheet = book.add_sheet("Till", [10] * 3)
    sheet.value("price", "Price", 3, style=theme.INPUT)
    sheet.value("doubled", "Doubled", "=2*price")
    data = Draft(book).finish().data
    return engines.rewritten(data, lambda _, xml: xml.replace(b"<v>6</v>", b"<v>7</v>"))


@pytest.mark.libreoffice
def test_libreoffice_ignores_a_stored_result(forged):
    assert engines.stored(forged).at("Till", 2, 2) == 7
    assert engines.stored(engines.libreoffice(forged)).at("Till", 2, 2) == 6


def test_each_kind_of_entry_arrives(forged, engine):
    book = engines.Opened(forged).set(price=None)
    entries = [" 1 ", 2.5, True, "#N/A", date(2025, 1, 1), '=IF(ISBLANK(B1),"blank",1)']
    for column, entry in reversed(list(enumerate(entries, 1))):
        book.put("Till", 4, column, entry)
    values = book.recalculated(engine)
    assert values.at("Till", 2, 2) == 0
    assert values.sheets["Till"][3] == [" 1 ", 2.5, True, "#N/A", 45658, "blank"]
    assert values.errors() == [("Till", 4, "#N/A")]
