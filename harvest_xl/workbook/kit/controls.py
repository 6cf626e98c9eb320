"""Cells that the user types in, and formats that follow the figures."""

import math
from typing import Any

from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.bounds import Bounds, within
from harvest_xl.workbook.kit.layout import Sheet, Table

REFUSAL_TITLE = "Please check"  # also tells our validations from a planner's
RULE_MARK = '"harvest-xl"'  # in the formula of a conditional format, as every program keeps that


def validate(sheet: Sheet, cells: str, message: str, **rule: Any) -> None:
    validation = DataValidation(
        allow_blank=True, showErrorMessage=True, errorTitle=REFUSAL_TITLE, error=message, **rule
    )
    validation.add(cells)
    sheet.ws.add_data_validation(validation)


def validate_number(sheet: Sheet, cells: str, label: str, allowed: Bounds) -> None:
    message = f"{label} must be {allowed}."
    if allowed.high == math.inf:
        operator = "greaterThanOrEqual" if allowed.ends else "greaterThan"
        validate(sheet, cells, message, type="decimal", operator=operator, formula1=allowed.low)
    elif allowed.ends:
        validate(sheet, cells, message, type="decimal", formula1=allowed.low, formula2=allowed.high)
    else:
        validate(
            sheet, cells, message, type="custom", formula1=within(cells.split(":")[0], allowed)
        )


def number_input(
    sheet: Sheet,
    name: str,
    label: str,
    value: Any,
    allowed: Bounds,
    number_format: str = theme.GENERAL,
    unit: str | None = None,
    at: int = 2,
) -> None:
    cell = sheet.value(name, label, value, number_format, unit, theme.INPUT, at)
    validate_number(sheet, cell.coordinate, "This", allowed)


def _rule_rows(sheet: Sheet, table: Table, key: str, test: str, **look: Any) -> None:
    """Formats each row for which `test` holds, with {} standing for its cell in column `key`."""
    cell = f"${get_column_letter(table.places[key])}{table.first}"
    last = f"{get_column_letter(table.end)}{table.first + table.count - 1}"
    formula = f"AND({test.format(cell)},ISTEXT({RULE_MARK}))"
    rule = FormulaRule([formula], **look)  # type: ignore[no-untyped-call]
    sheet.ws.conditional_formatting.add(f"A{table.first}:{last}", rule)


def rule_filled_rows(sheet: Sheet, table: Table, key: str) -> None:
    """A line under each row that is in use, so that the spare ones stay invisible."""
    _rule_rows(sheet, table, key, '{}<>""', border=_underline())


def highlight(sheet: Sheet, table: Table, key: str, start: str) -> None:
    """Marks the rows whose cell in column `key` starts with this text."""
    fill = PatternFill("solid", bgColor=f"FF{theme.TINT}")
    _rule_rows(
        sheet, table, key, _starts(start), font=Font(bold=True), fill=fill, border=_underline()
    )


def alert(sheet: Sheet, table: Table, key: str, start: str) -> None:
    """Like `highlight`, for rows that need attention."""
    font, fill = (
        Font(color=f"FF{theme.ALERT}"),
        PatternFill("solid", bgColor=f"FF{theme.ALERT_FILL}"),
    )
    _rule_rows(sheet, table, key, _starts(start), font=font, fill=fill, border=_underline())


def _starts(start: str) -> str:
    return f'LEFT({{}},{len(start)})="{start}"'


def _underline() -> Border:
    return Border(bottom=Side("thin", color=f"FF{theme.RULE}"))
