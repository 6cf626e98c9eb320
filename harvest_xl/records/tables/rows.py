"""A grid under its header, as rows of checked values."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial
from typing import Any

from harvest_xl.records import columns
from harvest_xl.records.columns import NUMERIC, Options
from harvest_xl.records.files.grid import Grid, Unreadable, cell_at, printable, text_of
from harvest_xl.records.report import InputError, Report
from harvest_xl.records.schema import GROWERS, SEASONS, Extra, Field, Kind, Row, Table
from harvest_xl.records.tables import headers, measures
from harvest_xl.records.tables.body import data_rows
from harvest_xl.records.tables.headers import Header
from harvest_xl.records.values import dates, numbers

# Given a row number, a column and the cell, keeps what a richer reader knows of that cell.
ExtraReader = Callable[[int, int, Any], Extra | None]


def plain_extra(row: int, column: int, cell: Any) -> Extra | None:
    if isinstance(cell, Unreadable) or not text_of(cell):
        return None
    if isinstance(cell, str):
        is_plain_number = re.fullmatch(r"-?(?:0|[1-9]\d{0,8})(?:\.\d{1,2})?", cell)
        return Extra(float(cell) if is_plain_number else printable(cell).strip())
    return Extra(cell)


def extra_columns(grid: Grid, header: Header) -> dict[int, str]:
    """The columns that are the user's own, each with a header that no other has."""
    from openpyxl.utils import get_column_letter

    titles = grid.rows[header.index][1]
    filled = {c for _, cells in grid.rows[header.index :] for c, x in enumerate(cells) if x != ""}
    taken = {name for f in header.layout.fields for name in (f.key, f.header.casefold())}
    extras = {}
    for column in sorted(
        filled - {*header.columns.values(), *header.unit_columns * ("tons" in header.columns)}
    ):
        letter, title = get_column_letter(column + 1), cell_at(titles, column)
        title = "" if isinstance(title, Unreadable) else text_of(title)
        if not title or title.casefold() in taken:
            title = f"{title or 'Column'} {letter}"
        taken.add(title.casefold())
        extras[column] = title
    return extras


def read(
    grid: Grid, header: Header, options: Options, report: Report, extra: ExtraReader = plain_extra
) -> Table:
    layout = header.layout
    body = data_rows(grid, header, report)
    fields = [f for f in layout.fields if f.key in header.columns]
    cells = {f.key: [(n, cell_at(row, header.columns[f.key])) for n, row in body] for f in fields}
    if layout is SEASONS:
        _drop_stamped_years(grid, fields, cells, report)
    measured = {
        f.key: measures.read(grid, header, f, body, report) for f in fields if f.kind in NUMERIC
    }
    for key, column in measured.items():
        cells[key] = [(number, cell) for (number, _), cell in zip(body, column.cells, strict=True)]
    converters = _converters(grid, header, fields, cells, options)
    own = extra_columns(grid, header)
    if layout is GROWERS and len({cell for _, cell in cells["grower"]}) < len(body):
        _refuse_several_years(grid, body, own)

    rows = []
    for index, (number, raw) in enumerate(body):
        row = Row(grid.place(number), {})
        known_problems = len(report.problems)
        for field in fields:
            cell, convert = cells[field.key][index][1], converters[field.key]
            if field.key in measured:
                convert = partial(convert, scale=measured[field.key].scales[index])
            elif field.kind is Kind.DATE:
                if "year" not in row.values:
                    continue
                convert = partial(convert, year=row.values["year"], start=row.values.get("start"))
            try:
                if (value := columns.read_cell(field, cell, convert)) is not None:
                    row.values[field.key] = value
            except dates.AmbiguousDateError:
                raise columns.ambiguous_date(row.place, cell) from None
            except ValueError as error:
                remedy = f"Correct them, or if this column is not {field.header}, rename it."
                report.problem(row.place, str(error), remedy)
        if layout.required.key in row.values:
            found = ((title, extra(number, c, cell_at(raw, c))) for c, title in own.items())
            row.extras = {title: value for title, value in found if value}
            rows.append(row)
        elif len(report.problems) == known_problems:
            report.problem(row.place, f"{layout.required.header} is blank.")
    given = {key for row in rows for key in row.values}
    units = {key: column.unit for key, column in measured.items() if key in given}
    return Table(layout, grid.file, grid.sheet, rows, list(own.values()), units)


def _drop_stamped_years(
    grid: Grid, fields: list[Field], cells: dict[str, list[tuple[int, Any]]], report: Report
) -> None:
    """Excel stamps 25-Sep with the year in which it was typed, so a column has only that year."""
    many_years = len({text_of(cell) for _, cell in cells["year"]}) > 2
    for field in fields:
        stamps = [cell.year for _, cell in cells[field.key] if isinstance(cell, date)]
        if field.kind is Kind.DATE and many_years and len(stamps) > 2 and len(set(stamps)) == 1:
            report.note(
                grid.place(),
                f"every {field.header} date is in {stamps[0]}, so each takes its row's year.",
            )
            cells[field.key] = [
                (n, " ".join(cell.ctime().split()[1:3]) if isinstance(cell, date) else cell)
                for n, cell in cells[field.key]
            ]


def _converters(
    grid: Grid,
    header: Header,
    fields: list[Field],
    cells: dict[str, list[tuple[int, Any]]],
    options: Options,
) -> dict[str, Callable[..., Any]]:
    def of_kinds(*kinds: Kind) -> list[Any]:
        return [cell for f in fields if f.kind in kinds for _, cell in cells[f.key]]

    mark = options.decimal or numbers.decimal_mark(of_kinds(*NUMERIC))
    order = options.dates or dates.order_of(of_kinds(Kind.DATE))
    converters: dict[str, Callable[..., Any]] = {}
    for field in fields:
        title = text_of(grid.rows[header.index][1][header.columns[field.key]])
        if field.kind is Kind.NAME:
            converters[field.key] = columns.to_name
        elif field.kind is Kind.YEAR:
            converters[field.key] = partial(columns.to_year, field=field)
        elif field.kind is Kind.DATE:
            own_order = dates.order_of(cell for _, cell in cells[field.key])
            converters[field.key] = partial(
                columns.to_date, order=own_order or order, day_zero=grid.day_zero
            )
        else:
            own_mark = columns.choose_mark(grid, field, cells[field.key], mark)
            percent = "%" in title and columns.in_percent(field, cells[field.key], own_mark)
            converters[field.key] = partial(
                columns.to_number, field=field, mark=own_mark, percent=percent
            )
    return converters


def _refuse_several_years(
    grid: Grid, body: list[tuple[int, Sequence[Any]]], own: dict[int, str]
) -> None:
    """Deliveries by grower and year would otherwise count each grower once a year."""
    for column, title in own.items():
        if headers.normal(title) == "year" and len({cell_at(r, column) for _, r in body}) > 1:
            raise InputError(
                f"{grid.place()}: it lists growers for several years. Give one row a grower, "
                "or add the tons up by year for a Seasons table."
            )
