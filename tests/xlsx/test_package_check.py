"""Each way in which a package can dangle is found, in a file that has no fault to begin with."""

import io
from functools import cache

import pytest
import xlsxwriter

from harvest_xl.xlsx.package_check import faults
from harvest_xl.xlsx.parts import Parts
from tests.support import audit

SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"


@cache
def sound():
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet("One"), book.add_format({"bold": True})
        book.add_worksheet("Two")
        book.define_name("Two!Crop", "=One!$A$2")
        sheet.add_table("A1:A3", {"columns": [{"header": "Tons"}]})
        sheet.write("A2", 77, bold)
        sheet.write_dynamic_array_formula("C1:C2", "=A2:A3")
        sheet.write_formula("C3", "=A2")
        sheet.conditional_format("A2:A3", {"type": "data_bar", "data_bar_2010": True})
        sheet.conditional_format("C1", {"type": "blanks", "format": bold})
        sheet.insert_textbox("E1", "One")
        sheet.insert_textbox("E9", "Two")
    return audit.parts(file.getvalue())


def test_a_sound_file_has_none():
    assert faults(Parts.of(sound())) == set()


@pytest.mark.parametrize(
    ("path", "was", "now", "fault"),
    [
        (SHEET, "<v>77</v>", "<v>nan</v>", "a number is stored as nan"),
        (SHEET, 's="1"', 's="9"', "a cell's format is missing"),
        (SHEET, 'cm="1"', 'cm="2"', "a cell's metadata is missing"),
        (SHEET, 't="s"><v>0', 't="s"><v>5', "a cell's text is missing"),
        (SHEET, 'dxfId="0"', 'dxfId="4"', "cfRule whose format is missing"),
        (SHEET, 'priority="2"', 'priority="1"', "have one priority"),
        (SHEET, "<x14:id>{", "<x14:id>{0", "half of a data bar"),
        (SHEET, 'ref="C1:C2"', 'ref="C1:C3"', "an array covers another formula"),
        (SHEET, '<drawing r:id="', '<drawing r:id="x', "drawing whose link is missing"),
        (SHEET, "<sheetViews>", "<drawing/><sheetViews>", "out of order"),
        (SHEET, 'Ignorable="', 'Ignorable="xr ', "a prefix that it does not declare"),
        ("xl/worksheets/_rels/sheet1.xml.rels", "table1", "table2", "table part that is missing"),
        ("xl/worksheets/_rels/sheet1.xml.rels", "table1", "table2", "no link leads to a part"),
        ("xl/tables/table1.xml", 'name="Tons"', 'name="Crop"', "not those of its header row"),
        ("xl/drawings/drawing1.xml", 'id="3"', 'id="2"', "two shapes have one id"),
        ("xl/drawings/drawing1.xml", "</xdr:wsDr>", "", "not XML"),
        ("xl/styles.xml", 'fontId="1"', 'fontId="7"', "past the last of the fonts"),
        (BOOK, 'sheetId="2"', 'sheetId="1"', "two sheets have one id"),
        (BOOK, 'localSheetId="1"', 'localSheetId="2"', "a sheet that is missing"),
    ],
)
def test_a_fault_is_found(path, was, now, fault):
    parts = sound() | {path: sound()[path].replace(was.encode(), now.encode(), 1)}
    assert any(fault in found for found in faults(Parts.of(parts)))
