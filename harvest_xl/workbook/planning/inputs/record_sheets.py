"""Seasons, Regions and Growers: the tables that the planner types in.

They are written as values, and `keeping` puts back any formulas of the planner's. The working
sheets read them by position through named ranges, so rows can be added, deleted, sorted or moved
without breaking a reference.
"""

from dataclasses import replace
from datetime import date
from itertools import product
from typing import Any

from openpyxl.utils import get_column_letter

from harvest_xl.records.schema import (
    GROWERS,
    LAST_DELIVERY,
    RATE_CHOICES,
    REGION_GROUPS,
    REGIONS,
    SEASONS,
    Extra,
    Field,
    Kind,
    Layout,
    Records,
    Row,
)
from harvest_xl.workbook.kit import controls, theme
from harvest_xl.workbook.kit.layout import Area, Book, Sheet, Tab
from harvest_xl.workbook.kit.phrases import say
from harvest_xl.workbook.planning.inputs.fields import INPUT_FORMATS
from harvest_xl.workbook.planning.sizes import Sizes

LAST_DELIVERIES = "seasons_last_delivery"  # named only if Seasons has that column
_WATCHED_ROWS = 2000  # past those that are read, so that an entry down there is reported
_OWN_WIDTH = 24
_COLUMNS_IN_VIEW = 9
_COLUMNS_A_PAGE = 16
_ALWAYS_OPEN = 3  # of the groups on Regions
_PURPOSES = {
    SEASONS.name: "Your records: each year's crop and season.",
    REGIONS.name: "Your costs, policy and plant.",
    GROWERS.name: "Your growers and their crops.",
}
_GUIDES = {
    SEASONS.name: "One row a region and year. Give Start and Frost, or Days. "
    "Type a new year in the first empty row.",
    REGIONS.name: "To judge an order, give Current rate, Step rate, Step capital and Crop value. "
    "A step is one more press. More columns are folded away: click the + above Longest season, "
    "or select the columns on both sides and choose Unhide.",
    GROWERS.name: "One row a grower. Give Tons, or Acres and Yield. If Tons is given, it is used.",
}
_PER_DAY, _PER_UNIT = "`per_day`", "`currency` a `weight_unit`"
_SERIES = (("tons", "`weight_units`"), ("days", "days"))
_UNITS = {
    "tons": "`weight_units`",
    "start": "first day of picking",
    "frost": "first `season_end`",
    "days": "if no dates",
    "crop_value": _PER_UNIT,
    "capacity_cost": _PER_UNIT,
    "policy": "chance to finish",
    "rho": "of crop and season",
    "current_rate": _PER_DAY,
    "step_rate": _PER_DAY,
    "step_capital": "`currency`",
    "step_upkeep": "`currency` a year",
    "running_cost": f"{_PER_UNIT} brought in",
    "working_days": "a week; 7 if blank",
    "growth": "a year; the trend if blank",
    "adopted": "today's plant if blank",
    "mean_tons": "`weight_units`",
    "sd_tons": "`weight_units`",
    "mean_days": "days",
    "sd_days": "days",
    "longest_season": "days that it can wait",
    "lead_time": "years; Capacity's if blank",
    "on_order": f"{_PER_DAY}, still to come",
    **{
        f"{end}_{series}": f"{unit}, 1 year in 10"
        for series, unit in _SERIES
        for end in ("low", "high")
    },
    **{f"typical_{series}": f"{unit}, if no records" for series, unit in _SERIES},
    "acres": "`area_units`",
    "yield": "`weight_units` per `area_unit`",
}


def write(book: Book, records: Records, sizes: Sizes) -> dict[str, int]:
    """Returns the row of each sheet's header."""
    tables = (
        (SEASONS, records.seasons, sizes.seasons),
        (REGIONS, records.regions, sizes.regions),
        (GROWERS, records.growers, sizes.growers),
    )
    return {
        layout.name: _table(book, layout, rows, records.extra_headers[layout.name], count)
        for layout, rows, count in tables
    }


def _table(book: Book, layout: Layout, rows: list[Row], own: list[str], count: int) -> int:
    prefix = layout.name.lower()
    widths = [_width(field, rows) for field in layout.fields]
    sheet = book.add_sheet(
        layout.name,
        widths + [_OWN_WIDTH] * len(own),
        layout is REGIONS,
        Tab.INPUT,
        _PURPOSES[layout.name],
    )
    sheet.ws.protection.sheet = False
    sheet.put(1, 1, layout.name, theme.TITLE)
    # On Regions they keep out of the first column, which each printed page repeats.
    left, span = 1 + (layout is REGIONS), min(len(layout.fields), _COLUMNS_IN_VIEW)
    for number, column in product((1, 2, 3), range(1, len(layout.fields) + 1)):
        if (number, column) != (1, 1):  # or they would have their column's fill
            sheet.put(number, column, None, theme.BODY)
    guide = 1 if layout is REGIONS else 2  # beside the title, to leave a row for the groups
    sheet.put(guide, left, _GUIDES[layout.name], theme.NOTE, span)
    sheet.put(guide + 1, left, f"={prefix}_status", theme.WARNING, span)
    sheet.fit(guide + 1, theme.WARNING, lines=2)
    sheet.fit(1, theme.TITLE, lines=1)
    sheet.row, units, head = 3, 4, 6
    sheet.ws.row_dimensions[units + 1].height = 3  # an empty row shows Excel's Sort where to start
    last = head + count + _WATCHED_ROWS
    letters = {
        title: get_column_letter(column)
        for column, title in enumerate([field.key for field in layout.fields] + own, 1)
    }
    book.name(f"{prefix}_corner", Area(layout.name, head, 1, head, 1))

    for column, field in enumerate(layout.fields, 1):
        values = [row.values.get(field.key) for row in rows]
        style = theme.INPUT.showing(_number_format(field, values))
        if field.kind is Kind.NAME:  # or Excel would store a region 01 as 1
            style = replace(style, number_format=theme.TEXT)
        letter = letters[field.key]
        book.style(sheet.ws.column_dimensions[letter], style)
        sheet.put(units + 1, column, None, theme.BODY)
        unit = f"={say(_UNITS[field.key])}" if field.key in _UNITS else None
        sheet.put(units, column, unit, replace(theme.UNIT, align=style.align, vertical="bottom"))
        sheet.put(head, column, field.header, replace(theme.HEADER, align=style.align))
        book.name(f"{prefix}_{field.key}", Area(layout.name, head, column, last, column))
        _validate(sheet, field, f"{letter}{head + 1}:{letter}{last}")
        for number, value in enumerate(values, head + 1):
            if value is not None:  # a blank has its column's format
                sheet.put_text(number, column, value, style)

    for column, title in enumerate(own, len(layout.fields) + 1):
        sheet.put_text(head, column, title, theme.HEADER)
        if layout is SEASONS and title == LAST_DELIVERY:
            book.name(LAST_DELIVERIES, Area(layout.name, head, column, last, column))
        for number, row in enumerate(rows, head + 1):
            if extra := row.extras.get(title):
                _put_extra(sheet, number, column, extra, letters)
    sheet.ws.freeze_panes = f"B{head + 1}"
    sheet.ws.print_title_rows = f"{head}:{head}"
    if layout is REGIONS:
        _group(sheet, rows)
    return head


def _group(sheet: Sheet, rows: list[Row]) -> None:
    """Heads Regions' groups of columns, and folds away the later ones that are not in use.

    A figure that moves the decision is never hidden. Nor is anything in an empty plan.
    """
    typed = {key for row in rows for key in row.values}
    dimensions, headings, first, folded = sheet.ws.column_dimensions, {}, 2, 0
    for place, (heading, fields) in enumerate(REGION_GROUPS.items()):
        headings[first] = heading, len(fields)
        is_unused = bool(rows) and typed.isdisjoint(field.key for field in fields)
        for column in range(first, first + len(fields)) if place >= _ALWAYS_OPEN else ():
            dimension = dimensions[get_column_letter(column)]
            dimension.outlineLevel, dimension.hidden = 1, is_unused
            folded += is_unused
        first += len(fields)
    sheet.group_headings(headings)
    always_open = 1 + sum(map(len, list(REGION_GROUPS.values())[:_ALWAYS_OPEN]))
    dimensions[get_column_letter(always_open)].collapsed = always_open + folded == first - 1
    sheet.ws.sheet_properties.outlinePr.summaryRight = False  # type: ignore[union-attr]
    sheet.ws.sheet_format.outlineLevelCol = 1
    sheet.ws.page_setup.fitToWidth = 1 if len(sheet.widths) - folded <= _COLUMNS_A_PAGE else 2
    sheet.ws.print_title_cols = "A:A"


def _width(field: Field, rows: list[Row]) -> float:
    if field.kind is Kind.NAME:
        return max([18, *(min(len(row.values.get(field.key, "")) + 4, 60) for row in rows)])
    return 16 if field.kind is Kind.DATE else 12


def _number_format(field: Field, values: list[Any]) -> str | None:
    """Thousands are parted where the figures are large enough for decimals not to matter."""
    numbers = [value for value in values if isinstance(value, float)]
    is_large = field.kind is Kind.NUMBER and min(numbers, default=0) >= 1000
    return theme.WHOLE if is_large else INPUT_FORMATS[field.kind]


def _validate(sheet: Sheet, field: Field, cells: str) -> None:
    if field.kind is Kind.DATE:
        message = f"{field.header} must be a date, with its year."
        controls.validate(sheet, cells, message, type="date", operator="greaterThan", formula1=366)
    elif field.kind is Kind.RATE_CHOICE:
        message = "That is not one of the choices. If it is a rate of your own, choose OK."
        choices = f'"{",".join(RATE_CHOICES)}"'
        controls.validate(
            sheet, cells, message, type="list", formula1=choices, errorStyle="information"
        )
    elif field.kind is not Kind.NAME:
        controls.validate_number(sheet, cells, field.header, field.allowed)


def _put_extra(sheet: Sheet, row: int, column: int, extra: Extra, letters: dict[str, str]) -> None:
    default = theme.DATE if isinstance(extra.value, date) else theme.GENERAL
    style = replace(theme.BODY, number_format=extra.number_format or default, locked=False)
    if extra.formula:
        pieces = (p if isinstance(p, str) else f"{letters[p[0]]}{row}" for p in extra.formula)
        sheet.put(row, column, "=" + "".join(pieces), style)
    else:
        sheet.put_text(
            row, column, extra.value, replace(style, wrap=len(str(extra.value)) > _OWN_WIDTH)
        )
