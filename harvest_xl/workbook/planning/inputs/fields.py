"""The format's fields as cells: how each is shown, and the cell of a setting."""

from collections.abc import Mapping
from typing import Any

from harvest_xl.records.schema import SETTINGS, Kind
from harvest_xl.workbook.kit import theme
from harvest_xl.workbook.kit.bounds import within
from harvest_xl.workbook.kit.controls import number_input
from harvest_xl.workbook.kit.layout import Sheet
from harvest_xl.workbook.kit.phrases import say

INPUT_FORMATS = {
    Kind.NAME: None,
    Kind.YEAR: theme.PLAIN,
    Kind.DATE: theme.DATE,
    Kind.NUMBER: theme.GENERAL,
    Kind.SHARE: theme.FINE_PERCENT,
    Kind.RATE_CHOICE: theme.GENERAL,
}


def setting(
    sheet: Sheet, key: str, settings: Mapping[str, Any], unit: str | None = None, at: int = 2
) -> None:
    """The cell of one of the format's settings, with what the planner last typed in it."""
    field = SETTINGS[key]
    value = settings.get(key, field.default)
    if number_format := INPUT_FORMATS[field.kind]:
        number_input(sheet, key, field.header, value, field.allowed, number_format, unit, at)
    else:
        sheet.value(key, field.header, value, None, unit, theme.INPUT, at)


def good_setting(key: str) -> str:
    return within(key, SETTINGS[key].allowed)


def bad_entry(key: str, sheet: str = "") -> tuple[str, str]:
    """Like `bad_setting`, for one that may be left blank."""
    is_bad, words = bad_setting(key, sheet)
    return f'IFERROR(AND(TRIM({key})<>"",{is_bad}),TRUE)', words


def bad_setting(key: str, sheet: str = "") -> tuple[str, str]:
    """A branch for `cases` that says what a setting must be, and on which sheet if elsewhere."""
    field, where = SETTINGS[key], f"On {sheet}, " if sheet else ""
    return f"NOT({good_setting(key)})", say(f"{where}{field.header} must be {field.allowed}.")
