import pytest

from harvest_xl.workbook.kit.layout import Book, Column, FormulaError
from harvest_xl.workbook.kit.package import Draft


def shop(total, footer="=SUM(sale_total)"):
    book = Book("Shop")
    sheet = book.add_sheet("Till", [10] * 3)
    sheet.value("unit_price", "Price", 3)
    sheet.table("sale", 2, [Column("items", "Items", [1, 4]), Column("total", "Total", total)])
    sheet.value("takings", "Takings", footer)
    return Draft(book).finish()


def test_names_and_columns_become_addresses():
    assert shop("=[items]*unit_price")["takings"] == [15]


def test_words_in_quotes_are_only_words():
    assert shop('="no_such thing"')["sale_total"] == ["no_such thing"] * 2


@pytest.mark.parametrize("slip", ["[itmes]", "[sael.items]", "[sale.itmes:]", "unit_prise"])
def test_a_slip_names_its_sheet_and_column(slip):
    with pytest.raises(FormulaError) as caught:
        shop(f"=2*{slip}")
    assert str(caught.value) == f"sheet Till, column total: there is no {slip}"


def test_a_row_reference_outside_a_table():
    with pytest.raises(FormulaError, match=r"cell B5: there is no \[sale.items\]"):
        shop("=[items]", "=[sale.items]")


def test_a_section_that_does_not_fit_starts_a_page():
    sheet, starts = Book("Pages").add_sheet("Long", [50]), []
    for rows in (20, 15, 15, 60, 2):  # a page holds 45 rows
        starts.append(sheet.row)
        sheet.section()
        sheet.row += rows
    sheet.paginate()
    assert [each.id + 1 for each in sheet.ws.row_breaks.brk] == starts[2:]
