"""About: a guide to the sheets, and what a later build needs to recognise this workbook."""

from dataclasses import replace

from harvest_xl.records import schema
from harvest_xl.workbook.keeping import checksums, sheet_map
from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Book, Column, Sheet
from harvest_xl.workbook.planning import result_names

# In the order of the tabs.
REPORTS = {
    "Summary": "What should we do?",
    "What if": "Cost and risk at other rates and policies. Choose the region here.",
    "Capacity": "What do we buy, and when?",
    "Planting": "Where would more crop be lost least?",
    "Harvesters": "The adopted rate, shared out by harvester.",
    "Grower rates": "The same, by grower.",
    "Checks": "How far to trust the rate.",
}
INPUTS = {
    "Seasons": "Your records: each year's crop and season.",
    "Regions": "Your costs, policy and plant.",
    "Growers": "Your growers and their crops.",
    "Settings": "Currency and weight labels, and the fixed figures.",
}
WORKING = {
    "About": "This guide.",
    "Model": "Working: each region's statistics and rates.",
    "Outlook": "Working: next year's crop and season, and the size that pays.",
    "Steps": "Working: the steps that pay in each plan year.",
    "Orders": "Working: each first order in cash, and what would flip it.",
    "Decisions": "Working: the plan in words.",
    "Cash": "Working: the chosen region's plan, and other orders.",
    "New vines": "Working: what more crop would lose.",
    "Shares": "Working: the rate to share out among growers.",
    "Solver": "Working: the search for the best rate.",
    "Outcomes": "Working: recovery, risk and cost at each rate.",
    "Picked": "Working: the chosen region and its charts.",
    "Statistics": "Working: the figures behind the checks.",
    "Findings": "Working: the checks in words.",
    "Years": "Working: each region's years in order.",
    "Season rows": "Working: Seasons, checked row by row.",
    "Grower rows": "Working: Growers, checked row by row.",
    sheet_map.TITLE: "Working: where each figure lies, for the next update.",
}
SHEETS = REPORTS | INPUTS | WORKING


def write(book: Book, header_rows: dict[str, int]) -> None:
    """Comes last, as it sums up the other sheets."""
    sums = [_checksum(book, title, header_rows.get(title)) for title in SHEETS]
    sheet = book.add_sheet("About", [30, 62])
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
        "The working sheets are hidden. To see one, right-click any tab and choose Unhide, or "
        "Show Sheet in LibreOffice.",
        theme.NOTE,
    )
    columns = [
        Column("sheet", "Sheet", list(SHEETS)),
        Column("purpose", "What it holds", list(SHEETS.values())),
        Column("checksum", "Sum", sums, style=replace(theme.UNIT, wrap=False)),
    ]
    controls.rule_filled_rows(sheet, sheet.table("built", len(SHEETS), columns), "sheet")
    sheet.ws.column_dimensions["C"].hidden = True  # lets an update tell of changes that it loses
    sheet.ws.print_area = f"A1:B{sheet.row - 1}"
    _results(sheet)
    for name in (schema.FORMAT_NAME, schema.SHEETS_NAME, schema.CHECKSUMS_NAME):
        book.define(name)
    sheet_map.write(book)


def _checksum(book: Book, title: str, header_row: int | None) -> str | None:
    if not (sheet := book.sheets.get(title)):
        return None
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
