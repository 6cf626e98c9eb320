"""Puts the planning workbook together."""

from harvest_xl.records.schema import LAYOUTS, Records
from harvest_xl.workbook.kit import package, theme
from harvest_xl.workbook.kit.layout import Book, Tab
from harvest_xl.workbook.kit.package import Built
from harvest_xl.workbook.planning import sources
from harvest_xl.workbook.planning.inputs import record_sheets, settings
from harvest_xl.workbook.planning.reports import (
    capacity,
    checks,
    grower_rates,
    harvesters,
    planting,
    summary,
    what_if,
)
from harvest_xl.workbook.planning.reports.the_paper import sheet as the_paper
from harvest_xl.workbook.planning.sizes import Sizes
from harvest_xl.workbook.planning.working import (
    about,
    cash,
    decisions,
    findings,
    grower_rows,
    new_vines,
    orders,
    outlook,
    paper_tests,
    picked,
    picture,
    region_figures,
    remembered,
    season_rows,
    shares,
    statistics,
    steps,
    trials,
    years,
)
from harvest_xl.workbook.refusal import errors_refused


def build(records: Records) -> Built:
    """With the planner's own work, if the records were read from a planning workbook."""
    if not records.origins:
        return _build(records)
    from harvest_xl.workbook.keeping.keep import keep
    from harvest_xl.workbook.planning import upgrade

    built = keep(records, _build)
    upgrade.announce(records.origins[0], built)
    return built


def _build(records: Records) -> Built:
    book, sizes = Book("Harvest plan"), Sizes.of(records)
    header_rows = record_sheets.write(book, records, sizes)
    settings.write(book, records.settings)
    for working in (season_rows, grower_rows, region_figures, years, outlook, steps, orders):
        working.write(book, sizes)
    for working in (statistics, remembered, decisions, findings, new_vines, shares):
        working.write(book, sizes)
    picked.write(book, sizes)
    cash.write(book)
    trials.write(book)
    picture.write(book, sizes)
    paper_tests.write(book, sizes)
    summary.write(book, sizes)
    what_if.write(book, records)
    capacity.write(book, records.settings)
    planting.write(book, sizes, records.settings)
    harvesters.write(book, sizes, records.settings)
    grower_rates.write(book, sizes)
    sources.write(book, records)
    checks.write(book, sizes, len(records.trail.open_doubts))
    the_paper.write(book, sizes, records.settings)
    about.write(book, header_rows)
    _arrange_tabs(book)
    with errors_refused():
        return package.Draft(book).finish(users_sheets=[layout.name for layout in LAYOUTS])


def _arrange_tabs(book: Book) -> None:
    colours = {Tab.REPORT: theme.PLUM, Tab.INPUT: theme.ORANGE}
    for position, sheet in enumerate(book.in_tab_order()):
        ws = sheet.ws
        book.workbook.move_sheet(ws.title, position - book.workbook.index(ws))
        ws.sheet_properties.tabColor = f"FF{colours.get(sheet.tab, theme.RULE)}"
        if sheet.tab is Tab.WORKING:
            ws.sheet_state = "hidden"  # and so left out when the whole workbook is printed
        ws.oddFooter.center.text = "&A, page &P"  # type: ignore[union-attr]
