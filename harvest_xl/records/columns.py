"""Turns cells into checked values. How marks and dates are read is decided by whole columns."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from datetime import date, timedelta
from typing import Any

from harvest_xl.records import limits
from harvest_xl.records.files.grid import Grid, Unreadable, is_missing, text_of
from harvest_xl.records.report import InputError, Question
from harvest_xl.records.schema import EARLIEST_FROST, LAYOUTS, RATE_CHOICES, Field, Kind
from harvest_xl.records.values import dates, numbers
from harvest_xl.records.weather.threshold import Threshold

NUMERIC = (Kind.NUMBER, Kind.SHARE, Kind.RATE_CHOICE)
Cells = Sequence[tuple[int, Any]]  # (row number, cell)


@dataclass(frozen=True)
class Options:
    """The user's answers to what a file may leave open."""

    decimal: str | None = None
    dates: str | None = None
    region: str | None = None
    item: str | None = None
    state: str | None = None
    station: str | None = None
    unit: str | None = None  # of temperature: F or C
    start: tuple[int, int] | None = None  # the month and day, for weather in a year with no Start
    threshold: Threshold | None = None
    weather_for: str | None = None  # a region, or "all"
    encoding: str | None = None  # of text files that are not Unicode
    # The header of the column for each meaning, such as {"tons": "Net wt"}.
    columns: Mapping[str, str] = dataclass_field(default_factory=dict)
    # The regions of growers whom tickets name and the records do not place.
    homes: Mapping[str, str] | None = None

    def answered(self, question: Question, answer: Any) -> "Options":
        """`answer` is the value of one of the question's choices."""
        if question.option == "columns":
            answer = joined([*self.columns.items(), *answer.items()])
        elif question.option == "homes":
            answer = {**(self.homes or {}), **answer}
        return replace(self, **{question.option: answer})

    def headers(self, meaning: str) -> list[str]:
        """Those given for the meaning, the latest first. Each file may have its own."""
        given = [title for key, title in self.columns.items() if key.partition(" ")[0] == meaning]
        return given[::-1]


def joined(choices: Iterable[tuple[str, str]]) -> dict[str, str]:
    """As `Options.columns`. A meaning's earlier headers stay, under keys such as "tons 1"."""
    columns: dict[str, str] = {}
    for meaning, title in choices:
        if meaning in columns:
            columns[f"{meaning.partition(' ')[0]} {len(columns)}"] = columns.pop(meaning)
        columns[meaning] = title
    return columns


# What `Options.columns` can name, beside the input tables' own columns.
_OTHER_MEANINGS = (
    *("date", "ticket", "gross", "tare", "unit"),
    *("minimum", "maximum", "station", "temperature", "month", "day", "yday", "time", "flag"),
)
_ALSO = {"weight": "tons", "net": "tons", "tmin": "minimum", "min": "minimum", "tmax": "maximum"}


def column_choice(text: str) -> tuple[str, str]:
    """The meaning and the header in MEANING=HEADER. A ValueError says what is wrong."""
    fields = [field for layout in LAYOUTS for field in layout.fields]
    meanings = {f.header.casefold(): f.key for f in fields} | {m: m for m in _OTHER_MEANINGS}
    meaning, _, header = text.partition("=")
    key = (meanings | _ALSO).get(" ".join(re.split(r"[\s_-]+", meaning.strip().casefold())))
    if not key or not header.strip():
        raise ValueError(
            f'is not MEANING=HEADER, as in "tons=Net wt". The meanings are: {", ".join(meanings)}'
        )
    return key, header.strip()


def which_column(doubt: str, meaning: str, titles: Sequence[Any]) -> Question:
    """Asks for a column that was not found. `doubt` is a sentence that begins with the place."""
    names = list(dict.fromkeys(text_of(t) for t in titles if isinstance(t, str) and text_of(t)))
    listing = ", ".join(name[:60] for name in names[:60]) + ", ..." * (len(names) > 60)
    return Question.of(
        f"{doubt} Its headers are: {listing}. Say which with --column {meaning}=HEADER.",
        "columns",
        f"{doubt} Which column holds the {meaning.replace('_', ' ')}?",
        {name: {meaning: name} for name in names},
    )


def choose_mark(grid: Grid, field: Field, cells: Cells, elsewhere: str | None) -> str:
    """A column's decimal mark. `elsewhere` is the option's, or the one the whole table shows."""
    if mark := numbers.decimal_mark(cell for _, cell in cells) or elsewhere:
        return mark
    for number, cell in cells:
        if mark := numbers.doubtful_mark(cell):
            if field.allowed.high < 1000:
                return mark
            if mark == "," and grid.delimiter != ";":  # decimal commas come with semicolons
                return "."
            doubt = (
                f"{grid.place(number)}: in {field.header} {text_of(cell)!r}, the '{mark}' may mark "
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


def in_percent(field: Field, cells: Cells, mark: str) -> bool:
    """Whether a column headed with % holds 85, or 0.85 that a format shows as 85%."""
    for _, cell in cells if field.kind is Kind.SHARE else ():
        with suppress(ValueError):
            if "%" not in str(cell) and abs(numbers.parse(cell, mark)) >= field.allowed.high:
                return True
    return False


def ambiguous_date(place: str, cell: Any) -> InputError:
    doubt = (
        f"{place}: {text_of(cell)!r} may have the day or the month first, and no other date "
        "shows which."
    )
    return InputError(
        Question.of(
            f"{doubt} Add --dates dmy or --dates mdy.",
            "dates",
            f"{doubt} Which comes first?",
            {"The day, as in 25/09/2025": "dmy", "The month, as in 09/25/2025": "mdy"},
        )
    )


def read_cell(field: Field, cell: Any, convert: Callable[[Any], Any]) -> Any:
    """The cell's value, or None for a blank. A ValueError gives the cause in a sentence."""
    if isinstance(cell, Unreadable):
        raise ValueError(f"{field.header} {cell.cause}.")
    if cell is None or not text_of(cell) or (field.kind is not Kind.NAME and is_missing(cell)):
        return None
    try:
        return convert(cell)
    except dates.AmbiguousDateError:
        raise
    except ValueError as error:
        raise ValueError(f"{field.header} {text_of(cell)[:60]!r} {error}.") from None


def to_name(cell: Any) -> str:
    if len(name := text_of(cell)) > limits.NAME_LENGTH:
        raise ValueError(f"is longer than {limits.NAME_LENGTH} characters")
    return name


def to_year(cell: Any, field: Field) -> int:
    if isinstance(cell, date):
        return cell.year
    # Also 2019/20 for a season that crosses New Year, and 2,019 from a number format.
    match = re.fullmatch(r"'?(\d)[,. '’]?(\d{3})(?:[.,]0*|[-/–]\d\d(?:\d\d)?)?\*?", text_of(cell))
    if not match or not field.allowed.holds(year := int(match[1] + match[2])):
        raise ValueError("is not a year, such as 2024")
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


def to_date(cell: Any, order: str | None, day_zero: date, year: int, start: date | None) -> date:
    """A season's start, or its frost if `start` is given. 25-Sep takes the row's year."""
    after = start - timedelta(EARLIEST_FROST) if start else date(year, 1, 1)
    value = dates.parse(cell, order, after, day_zero)
    if abs(value.year - year) > 1:
        raise ValueError(f"is not in or next to the row's year, {year}")
    return value
