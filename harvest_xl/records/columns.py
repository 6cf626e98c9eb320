"""Turns cells into checked values. How marks and dates are read is decided by whole columns."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date
from typing import Any, NamedTuple

from harvest_xl.records import limits
from harvest_xl.records.files.grid import Unreadable, is_missing, text_of
from harvest_xl.records.frames.frame import Frame
from harvest_xl.records.options import Options, column_choice, joined
from harvest_xl.records.report import InputError, Question, Report, Topic
from harvest_xl.records.schema import RATE_CHOICES, SEASONS, Field, Kind
from harvest_xl.records.values import dates, numbers

__all__ = ["Options", "column_choice", "joined"]  # released under these names

NUMERIC = (Kind.NUMBER, Kind.SHARE, Kind.RATE_CHOICE)
_EXAMPLES = {"dmy": "25/09/2025", "mdy": "09/25/2025", "ymd": "25/09/30 for 2025"}


class Fault(NamedTuple):
    """Stands for a value that could not be read. It is a problem only if its row is data."""

    cause: str
    field: str
    kind: str

    def tell(self, place: str, report: Report) -> None:
        remedy = f"Correct them, or if this column is not {self.field}, rename it."
        report.problem(place, self.cause, remedy, (self.field, self.kind))


def choose_mark(frame: Frame, field: Field, cells: Mapping[Any, int], elsewhere: str | None) -> str:
    """`cells` come each with a row. `elsewhere` is the option's mark, or the whole table's."""
    if mark := numbers.decimal_mark(cells) or elsewhere:
        return mark
    for cell, at in cells.items():
        if mark := numbers.doubtful_mark(cell):
            if field.allowed.high < 1000:
                return mark
            if mark == "," and frame.grid.delimiter != ";":  # decimal commas come with semicolons
                return "."
            doubt = (
                f"{frame.place(at)}: in {field.header} {text_of(cell)!r}, the '{mark}' may mark "
                "thousands or decimals."
            )
            raise InputError(
                Question.of(
                    f"{doubt} Say which is the decimal mark: --decimal point or --decimal comma.",
                    "decimal",
                    f"{doubt} Which is the decimal mark?",
                    {"The point, as in 1,234.5": ".", "The comma, as in 1.234,5": ","},
                )
            )
    return "."


def date_style(
    frame: Frame,
    cells: Iterable[Any],
    report: Report,
    elsewhere: str | None = None,
    years: Mapping[Any, int | None] = {},
) -> dates.Style:
    """`elsewhere` is the order that the table's other dates show."""
    distinct = [cell for cell in dict.fromkeys(cells) if cell != ""]
    style = dates.style_of(distinct, frame.options.dates, frame.grid.day_zero, years)
    if frame.options.dates and style.order != "ymd":
        with suppress(dates.AmbiguousDateError):
            if dates.style_of(distinct, None, style.day_zero, years).order == "ymd":
                text = "its dates seem to have the year first, but are read as you said."
                report.note(frame.grid.place(), text, Topic.DOUBT)
    if style.swapped:
        report.note(
            frame.grid.place(),
            "a spreadsheet seems to have swapped day and month for days 1 to 12, so those dates "
            "are swapped back. Check them, and if you can, give the file as it was exported.",
            Topic.DOUBT,
        )
    return style._replace(order=style.order or elsewhere)


@contextmanager
def asking_the_order(frame: Frame) -> Iterator[None]:
    """Makes a question of a date that can be read in several ways."""
    try:
        yield
    except dates.AmbiguousDateError as error:
        cell, *orders = error.args
        text = text_of(cell)
        row = next((n for n, cells in frame.rows if any(text in str(c) for c in cells)), None)
        doubt = (
            f"{frame.grid.place(row)}: {text!r} may have the "
            f"{' or the '.join(dates.ORDERS[order] for order in orders)} first, and no other date "
            "shows which."
        )
        remedy = f"Add {' or '.join(f'--dates {order}' for order in orders)}."
        choices = {
            f"The {dates.ORDERS[order]}, as in {_EXAMPLES[order]}": order for order in orders
        }
        question = Question.of(f"{doubt} {remedy}", "dates", f"{doubt} Which comes first?", choices)
        question.place = frame.grid.place() if "ymd" in orders else None
        raise InputError(question) from None


def read_cell(field: Field, cell: Any, convert: Callable[[Any], Any]) -> Any:
    """The cell's value, None for a blank, or a Fault."""
    if isinstance(cell, Unreadable):
        return Fault(f"{field.header} {cell.cause}.", field.header, cell.cause)
    if cell is None or not text_of(cell) or (field.kind is not Kind.NAME and is_missing(cell)):
        return None
    try:
        return convert(cell)
    except dates.AmbiguousDateError:
        raise
    except ValueError as error:
        return Fault(f"{field.header} {text_of(cell)[:60]!r} {error}.", field.header, str(error))


def to_name(cell: Any) -> str:
    if len(name := text_of(cell)) > limits.NAME_LENGTH:
        raise ValueError(f"is longer than {limits.NAME_LENGTH} characters")
    return name


def to_year(cell: Any, field: Field = SEASONS["year"]) -> int:
    if isinstance(cell, date):
        return cell.year
    # Also 2019/20 for a season that crosses New Year, and 2,019 from a number format.
    match = re.fullmatch(r"'?(\d)[,. '’]?(\d{3})(?:[.,]0*|[-/–](\d\d|\d{4}))?\*?", text_of(cell))
    if not match or not field.allowed.holds(year := int(match[1] + match[2])):
        raise ValueError("is not a year, such as 2024")
    if (end := int(match[3] or 0)) > 12 and (end - year) % 100 > 1:  # up to 12, it may be a month
        raise ValueError("is several years. If this row is their total, write Total")
    return year


def to_number(cell: Any, field: Field, mark: str, scale: float = 1, percent: bool = False) -> Any:
    """With `percent`, 85 stands for 85%."""
    if field.kind is Kind.RATE_CHOICE:
        choice = text_of(cell).capitalize().removesuffix(" rate")
        if choice in RATE_CHOICES:
            return choice
        if not re.search(r"\d", choice):
            raise ValueError(f"must be {', '.join(RATE_CHOICES)} or a number")
    if "%" in str(cell) and field.allowed.high > 1:
        raise ValueError("cannot be a percentage")
    value = numbers.parse(cell, mark)
    value = value if scale == 1 else numbers.tidy(value * scale)
    if percent and "%" not in str(cell):
        value = round(value / 100, 15)
    if not field.allowed.holds(value):
        raise ValueError(f"must be {field.allowed}")
    return value
