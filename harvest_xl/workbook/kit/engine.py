"""Calculates a workbook with formualizer, and stores each result beside its formula.

formualizer's own `recalculate_xlsx_bytes` does both, but refuses past 100,000 formulas.
"""

import math
import re
from collections.abc import Collection
from datetime import date, time, timedelta
from html import escape
from typing import Any

import formualizer
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import to_excel

from harvest_xl.workbook.kit import sheet_xml
from harvest_xl.workbook.kit.layout import Area, Book

Values = list[list[Any]]  # a sheet from A1 on; an error is a dict

_FORMULA_CELL = re.compile(rb'(<c r="([A-Z]+)(\d+)"[^>]*)>(<f>[^<]*</f>)<v(?: ?/>|></v>)')
# The largest plan passes formualizer's own limits, which are meant for strangers' files.
_NO_LIMITS = dict.fromkeys(("max_input_bytes", "max_expanded_bytes", "max_part_bytes"), 2**40)
_ERRORS = {"Div": "#DIV/0!", "Na": "#N/A", "Name": "#NAME?", "Num": "#NUM!", "Ref": "#REF!"}


class CalculationError(Exception):
    """One of the book's own formulas gives an error. The argument says where."""


def calculate(book: Book, draft: bytes, users_sheets: Collection[str]) -> dict[str, Values]:
    """`users_sheets` may hold the user's own formulas, whose errors are not ours to refuse."""
    settings = formualizer.EvaluationConfig()
    settings.range_expansion_limit = 0  # a range is one link, not one for each of its cells
    settings.enable_parallel = False  # which takes more time than it saves
    config = formualizer.WorkbookConfig(eval_config=settings, enable_changelog=False)
    workbook = formualizer.Workbook.from_bytes(draft, config=config, load_limits=_NO_LIMITS)
    workbook.evaluate_all()
    values = {}
    for title, sheet in book.sheets.items():
        whole = formualizer.RangeAddress(title, 1, 1, *sheet.extent)
        values[title] = workbook.sheet(title).get_values(whole)
        if title not in users_sheets:
            for number, row in enumerate(values[title], 1):
                if dict in map(type, row):
                    raise CalculationError(f"Row {number} of the sheet {title}")
    return values


def enter(xml: bytes, area: Area, value: str | float) -> bytes:
    """Puts a number or a text, never a formula, into a cell that has only its format."""
    empty = rb'(<c r="%s" s="\d+")/>' % area.address.replace("$", "").encode()
    return re.sub(empty, lambda cell: cell[1] + sheet_xml.constant(value).encode(), xml)


def store(xml: bytes, values: Values) -> bytes:
    def with_result(cell: re.Match[bytes]) -> bytes:
        opening, column, row, formula = cell.groups()
        kind, text = _typed(values[int(row) - 1][column_index_from_string(column.decode()) - 1])
        return b'%s t="%s">%s<v>%s</v>' % (opening, kind, formula, text.encode())

    return _FORMULA_CELL.sub(with_result, xml)


def _typed(value: Any) -> tuple[bytes, str]:
    if isinstance(value, float):
        if not math.isfinite(value):
            return b"e", "#NUM!"
        return b"n", repr(value or 0).removesuffix(".0")
    if isinstance(value, str):
        return b"str", value and escape(value, quote=False)
    if isinstance(value, bool):
        return b"b", str(int(value))
    if isinstance(value, dict):
        return b"e", _ERRORS.get(value["kind"], "#VALUE!")
    if isinstance(value, date | time | timedelta):
        value = to_excel(value)  # type: ignore[no-untyped-call]
    return _typed(float(value or 0))
