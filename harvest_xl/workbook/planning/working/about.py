"""About: a guide to the sheets, and what a later build needs to recognise this workbook."""

from dataclasses import replace

from harvest_xl.records import schema
from harvest_xl.workbook.keeping import checksums, sheet_map
from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet, Tab
from harvest_xl.workbook.planning import result_names


def write(book: Book, header_rows: dict[str, int]) -> None:
    """Comes last, as it sums up the other sheets."""
    sums = {title: _checksum(book, title, header_rows.get(title)) for title in book.sheets}
    sheet = book.add_sheet("About", [30, 62], tab=Tab.GUIDE, purpose="This guide.")
    sheet.print_on(1)
    sheet.title("About this workbook")
    sheet.text(
        "Type in the yellow cells, and everything else follows. It needs no macros and no add-in. "
        "The other cells are locked against slips, with no password. Each year, update this file "
        "with harvest-xl. That makes room for more, and keeps your entries, sheets and comments."
    )
    sheet.text(
        'The model is from Stuart J. Allen and Edmund W. Schuster, "Controlling the Risk for an '
        'Agricultural Harvest", Manufacturing & Service Operations Management 6(3), 2004.'
    )
    sheet.value(schema.FORMAT_NAME, schema.FORMAT_LABEL, schema.FORMAT)
    sheet.heading("The sheets")
    sheet.text(
        "Those after About are working, and hidden. To see one, right-click any tab and choose "
        "Unhide, or Show Sheet in LibreOffice.",
        theme.NOTE,
    )
    listed = {each.ws.title: each.purpose for each in book.in_tab_order()}
    listed[sheet_map.TITLE] = "Where each figure lies, for the next update."
    columns = [
        Column("sheet", "Sheet", list(listed)),
        Column("purpose", "What it holds", list(listed.values())),
        Column(
            "checksum", "Sum", list(map(sums.get, listed)), style=replace(theme.UNIT, wrap=False)
        ),
    ]
    controls.rule_filled_rows(sheet, sheet.table("built", len(listed), columns), "sheet")
    sheet.ws.column_dimensions["C"].hidden = True  # lets an update tell of changes that it loses
    sheet.ws.print_area = f"A1:B{sheet.row - 1}"
    _results(sheet)
    for name in (schema.FORMAT_NAME, schema.SHEETS_NAME, schema.CHECKSUMS_NAME):
        book.define(name)
    sheet_map.write(book)


def _checksum(book: Book, title: str, header_row: int | None) -> str:
    sheet = book.sheets[title]
    inputs = {(cell.row, cell.column) for cell in book.inputs if cell.sheet == title}
    texts = checksums.content(sheet.contents(), inputs, header_row and header_row - 1)
    return checksums.checksum(texts, len(sheet.ws._charts))  # type: ignore[attr-defined]


def _results(sheet: Sheet) -> None:
    result_names.define(sheet.book)
    sheet.heading("Results by name, for your own sheets")
    sheet.text(
        'For a region called North, type =INDEX(result_rate,MATCH("North",result_region,0)). '
        "Any name below can stand in place of result_rate.",
        theme.NOTE,
    )
    names, _, meanings = zip(*result_names.RESULTS, strict=True)
    columns = [
        Column("name", "Name", [result_names.PREFIX + name for name in names]),
        Column("meaning", "What it gives", list(meanings)),
    ]
    controls.rule_filled_rows(sheet, sheet.table("naming", len(names), columns), "name")
