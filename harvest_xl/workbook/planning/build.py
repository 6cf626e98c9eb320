"""Puts the planning workbook together."""

from harvest_xl.records.schema import LAYOUTS, Records
from harvest_xl.workbook import package, theme
from harvest_xl.workbook.layout import Book
from harvest_xl.workbook.package import Built
from harvest_xl.workbook.planning import (
    about,
    capacity,
    checks,
    findings,
    grower_rates,
    grower_rows,
    harvesters,
    inputs,
    model,
    picked,
    planting,
    season_rows,
    settings,
    statistics,
    summary,
    what_if,
    years,
)
from harvest_xl.workbook.planning.sizes import Sizes


def build(records: Records) -> Built:
    book, sizes = Book("Harvest plan"), Sizes.of(records)
    header_rows = inputs.write(book, records, sizes)
    settings.write(book, records.settings)
    for working in (season_rows, grower_rows, model, years, statistics, findings):
        working.write(book, sizes)
    picked.write(book)
    summary.write(book, sizes)
    what_if.write(book, records)
    capacity.write(book, records.settings)
    planting.write(book, sizes, records.settings)
    harvesters.write(book, sizes, records.settings)
    grower_rates.write(book, sizes)
    checks.write(book, sizes)
    about.write(book, header_rows)

    groups = (
        (about.REPORTS, theme.PLUM),
        (about.INPUTS, theme.ORANGE),
        (about.WORKING, theme.RULE),
    )
    for position, (title, colour) in enumerate((t, c) for titles, c in groups for t in titles):
        ws = book.sheets[title].ws
        book.workbook.move_sheet(title, position - book.workbook.index(ws))
        ws.sheet_properties.tabColor = f"FF{colour}"
        ws.oddFooter.center.text = "&A, page &P"  # type: ignore[union-attr]
    return package.Draft(book).finish(users_sheets=[layout.name for layout in LAYOUTS])
