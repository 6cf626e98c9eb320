"""A table's frame to rows of checked values: first each row's role, then the values of the data."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from typing import Any

from harvest_xl.records import columns, limits, schema
from harvest_xl.records.account import Account
from harvest_xl.records.columns import NUMERIC, Fault
from harvest_xl.records.files.grid import Unreadable, folded, printable
from harvest_xl.records.frames import headers, measures, totals
from harvest_xl.records.frames.frame import each, label_of
from harvest_xl.records.frames.headers import Header
from harvest_xl.records.frames.measures import Measured
from harvest_xl.records.frames.roles import REMARK, Roles
from harvest_xl.records.report import InputError, Report
from harvest_xl.records.schema import GROWERS, REGIONS, SEASONS, Extra, Field, Kind, Row
from harvest_xl.records.tables import adding_up, places
from harvest_xl.records.tables.table import Table
from harvest_xl.records.values import dates, numbers

# Given a row number, a column and the cell, keeps what a richer reader knows of that cell.
ExtraReader = Callable[[int, int, Any], Extra | None]

_LIMITS = {
    SEASONS.name: (limits.SEASON_PARTS, "rows of seasons"),
    REGIONS.name: (limits.REGIONS, "regions"),
    GROWERS.name: (limits.GROWERS, "growers"),
}
_NOTE = re.compile(r"(?i)(?:source|notes?)\b.*:|[*#]|(?:generated|printed|exported|page) ")


def _plain_extra(row: int, column: int, cell: Any) -> Extra | None:
    if not label_of(cell):
        return None
    if isinstance(cell, str):
        is_plain_number = re.fullmatch(r"-?(?:0|[1-9]\d{0,8})(?:\.\d{1,2})?", cell)
        return Extra(float(cell) if is_plain_number else printable(cell).strip())
    return Extra(cell)


def extra_columns(header: Header) -> dict[int, str]:
    """The columns that are the user's own, each with a header that no other has."""
    from openpyxl.utils import get_column_letter

    frame, extras = header.frame, {}
    filled = {c for _, cells in frame.header + frame.rows for c, x in enumerate(cells) if x != ""}
    used = {*header.columns.values(), *(header.unit_columns if "tons" in header.columns else ())}
    taken = {name for f in header.layout.fields for name in (f.key, f.header.casefold())}
    for column in sorted(filled - used):
        title = frame.titles[column] if column < len(frame.titles) else ""
        if not title or title.casefold() in taken:
            title = f"{title or 'Column'} {get_column_letter(column + 1)}"
        taken.add(title.casefold())
        extras[column] = title
    return extras


def read(
    header: Header,
    account: Account,
    report: Report,
    known: Collection[str] = (),
    extra: ExtraReader = _plain_extra,
) -> list[Table]:
    """The table, and the growers' crops if it gives those too. `known` are others' regions."""
    header.refuse_rivals()
    frame, layout, own = header.frame, header.layout, extra_columns(header)
    with Roles(frame, account, report) as roles:
        roles.remarks(_unkeyed(header), header.columns.values())
        filled = _fill_down(header, roles)
        filtered = roles.filter()
        picked = places.keep_wanted(header, roles, known) if places.is_open(header) else []
        limits.enforce(frame.grid.place(), len(roles.data()), *_LIMITS[layout.name])
        unkeyed, groups = _unkeyed(header), _groups(header)
        apart = (
            adding_up.telling_apart(header, roles, groups, own, filtered) if header.titled else {}
        )
        measured = _measured(header, roles, unkeyed)
        names = [frame.labels(column) for column in apart]
        blank = [at for at in roles.data() if not all(column[at] for column in names)]
        if layout is SEASONS:
            labels = totals.Labels(groups, names, unkeyed, blank, guessed=filled)
        else:
            labels = totals.Labels([], groups + names, unkeyed, guessed=True)
        totals.find(roles, labels, infer=header.titled)
        if layout is SEASONS and header.titled and groups:
            adding_up.query_repeats(roles, groups + names, [*own, *header.unit_columns])
        _refuse_headings(header, roles)
        with columns.asking_the_order(frame):
            rows = _typed(header, roles, measured, own, extra)
    if layout is GROWERS and len({row.values["grower"] for row in rows}) < len(rows):
        _refuse_several_years(header, roles, own)
    given = {key for row in rows for key in row.values}
    units = {layout[key]: column.unit for key, column in measured.items() if key in given}
    grid = frame.grid
    table = Table(
        layout, grid.file, grid.sheet, rows, [*own.values()], units, account, picked=picked
    )
    for row in rows if layout is SEASONS else ():
        if "tons" in (values := row.values):
            account.tons[values["year"]] = account.tons.get(values["year"], 0) + values["tons"]
    return adding_up.add_up(
        table, list(apart.values()), adding_up.grower_column(header, apart), report
    )


def _unkeyed(header: Header) -> list[int]:
    """The rows that lack their year or their name."""
    key = header.layout.required.key
    found = []
    for at, (cell, label) in enumerate(zip(header.cells(key), header.labels(key), strict=True)):
        if header.layout is SEASONS:
            has_key = re.match(r"'?\d", label) is not None
        else:
            is_note = _NOTE.match(label) and sum(c != "" for c in header.frame.rows[at][1]) == 1
            has_key = label not in ("", header.title(key)) and not is_note
        if not has_key and not isinstance(cell, Unreadable):
            found.append(at)
    return found


def _fill_down(header: Header, roles: Roles) -> bool:
    """A region or a year may be written only on the first row of its block. True if a year is."""
    at, titles = header.columns, header.frame.titles
    if not header.titled or header.layout is REGIONS:
        return False
    if "region" in at and (header.layout is SEASONS or at["region"] == 0):
        roles.fill_down(at["region"], totals.sure)
    has_parts = at.get("region", -1) > at.get("year", 0) or any(map(headers.is_part, titles))
    return "year" in at and has_parts and roles.fill_down(at["year"], totals.sure)


def _groups(header: Header) -> list[list[str]]:
    """The columns of the region and of the year or the grower, with one spelling for each."""
    spelling: dict[str, str] = {}

    def spelt(label: str, is_year: bool) -> str:
        with suppress(ValueError):
            label = str(columns.to_year(label)) if is_year else label
        return spelling.setdefault(folded(label), label)

    keys = [key for key in ("region", "year", "grower") if key in header.columns]
    found = [each(partial(spelt, is_year=key == "year"), header.labels(key)) for key in keys]
    return [column for column in found if any(column)]


def _measured(header: Header, roles: Roles, unkeyed: list[int]) -> dict[str, Measured]:
    fields = [f for f in header.layout.fields if f.key in header.columns and f.kind in NUMERIC]
    rows = sorted(set(roles.data()) - set(unkeyed))
    mark = numbers.decimal_mark(header.cells(f.key)[at] for f in fields for at in rows)
    found = {f.key: measures.read(header, f, roles, rows, mark) for f in fields}
    if key := next((key for key in ("tons", "acres") if key in found), None):
        measures.weigh(header, roles, found[key], is_weight=key == "tons")
    return found


def _refuse_headings(header: Header, roles: Roles) -> None:
    """A name between two blocks of data may be a region's, and they must not be pooled unseen."""
    data = roles.data()
    for at, reason in roles.left.items() if data and "region" not in header.columns else ():
        first, *rest = [*filter(None, map(label_of, header.frame.rows[at][1]))] or [""]
        if reason is REMARK and data[0] < at < data[-1] and not rest and not _NOTE.match(first):
            cause = f"is {first[:60]!r} a region? Add a Region column, or delete it."
            roles.problem(at, cause, kind="heading")


def _typed(
    header: Header,
    roles: Roles,
    measured: Mapping[str, Measured],
    own: Mapping[int, str],
    extra: ExtraReader,
) -> list[Row]:
    frame, required, report = header.frame, header.layout.required, roles.report
    values = {key: column.values for key, column in measured.items()}
    fields = [f for f in header.layout.fields if f.key in header.columns]
    for field in fields:
        if field.kind in (Kind.NAME, Kind.YEAR):
            convert = columns.to_name if field.kind is Kind.NAME else columns.to_year
            read = partial(columns.read_cell, field, convert=convert)
            values[field.key] = each(read, header.cells(field.key))
        elif field.kind is Kind.DATE:
            values[field.key] = _dates(header, field, roles, values)
    rows, overfull = [], roles.overfull()
    for at in (at for at in roles.data() if at not in overfull):
        row = Row(frame.place(at), {})
        faults = [fault for f in fields if isinstance(fault := values[f.key][at], Fault)]
        for fault in faults:
            fault.tell(row.place, report)
        row.values = {f.key: v for f in fields if (v := values[f.key][at]) not in (None, *faults)}
        if required.key in row.values:
            found = ((t, extra(roles.number(at), c, frame.column(c)[at])) for c, t in own.items())
            row.extras = {title: value for title, value in found if value}
            rows.append(row)
        elif not faults:
            report.problem(row.place, f"{required.header} is blank.")
    return rows


def _dates(
    header: Header, field: Field, roles: Roles, values: Mapping[str, list[Any]]
) -> list[Any]:
    """A season's start, or its frost. 25-Sep takes the row's year."""
    frame, years = header.frame, values["year"]
    cells = {at: header.cells(field.key)[at] for at in roles.data() if isinstance(years[at], int)}
    stamps = [cell.year for cell in cells.values() if isinstance(cell, date)]
    # Excel stamps 25-Sep with the year in which it was typed, so a column has only that year.
    if len({years[at] for at in cells}) > 2 and len(stamps) > 2 and len(set(stamps)) == 1:
        roles.note(f"every {field.header} date is in {stamps[0]}, so each takes its row's year.")
        cells = {at: c.ctime()[4:10] if isinstance(c, date) else c for at, c in cells.items()}
    elsewhere = dates.order_of(header.cells("start") + header.cells("frost"))
    by_cell = {cell: years[at] for at, cell in cells.items()}
    style = columns.date_style(frame, by_cell, roles.report, elsewhere, by_cell)
    starts = values.get("start") or [None] * len(years)

    def to_date(cell: Any, at: int) -> date:
        year, start = years[at], starts[at]
        after = date(year, 1, 1)
        if isinstance(start, date):
            after = start - timedelta(schema.EARLIEST_FROST)
        if abs((day := style.read(cell, after)).year - year) > 1:
            raise ValueError(f"is not in or next to the row's year, {year}")
        return day

    return [
        columns.read_cell(field, cells.get(at), partial(to_date, at=at)) for at in range(len(years))
    ]


def _refuse_several_years(header: Header, roles: Roles, own: Mapping[int, str]) -> None:
    """Deliveries by grower and year would otherwise count each grower once a year."""
    for column, title in own.items():
        if headers.normal(title) == "year" and len(roles.values(header.frame.labels(column))) > 1:
            raise InputError(
                f"{header.frame.grid.place()}: it lists growers for several years. Give one row a "
                "grower, or add the tons up by year for a Seasons table."
            )
