"""About: a guide to the sheets, and what a later build needs to recognise this workbook."""

from harvest_xl.records import schema
from harvest_xl.records.tables.own_workbook import checksum
from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Book, Column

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
}
SHEETS = REPORTS | INPUTS | WORKING


def write(book: Book, header_rows: dict[str, int]) -> None:
    """Comes last, as it sums up the other sheets."""
    sums = [
        checksum(
            book.sheets[title].contents(),
            len(book.sheets[title].ws._charts),  # type: ignore[attr-defined]
            {(cell.row, cell.column) for cell in book.inputs if cell.sheet == title},
            header_rows[title] - 1 if title in header_rows else None,
        )
        if title != "About"
        else None
        for title in SHEETS
    ]
    sheet = book.add_sheet("About", [30, 62, 13])
    sheet.title("About this workbook")
    sheet.text(
        "Type in the yellow cells, and everything else follows. It needs no macros and no add-in. "
        "The other cells are locked against slips, with no password. Each year, run harvest-xl "
        "build with this file as its input, to keep your entries and make room for more."
    )
    sheet.text(
        'The model is from Stuart J. Allen and Edmund W. Schuster, "Controlling the Risk for an '
        'Agricultural Harvest", Manufacturing & Service Operations Management 6(3), 2004.'
    )
    sheet.value(schema.FORMAT_NAME, schema.FORMAT_LABEL, schema.FORMAT)
    sheet.gap()
    columns = [
        Column("sheet", "Sheet", list(SHEETS)),
        Column("purpose", "What it holds", list(SHEETS.values())),
        Column("checksum", "Checksum", sums, style=theme.UNIT),
    ]
    controls.rule_filled_rows(sheet, sheet.table("built", len(SHEETS), columns), "sheet")
    sheet.text(
        "The checksums let the next build tell you of changes that it cannot keep.", theme.NOTE
    )
    for name in (schema.FORMAT_NAME, schema.SHEETS_NAME, schema.CHECKSUMS_NAME):
        book.define(name)
