"""Dates as people write them, with no guess at the order of day and month."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from harvest_xl.records.files.grid import DAY_ZERO, text_of

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
)
_MONTHS = {
    name[:length]: number
    for names in _MONTH_NAMES
    for number, name in enumerate(names.split(), 1)
    for length in (3, 4, None)
    if name[:length] != "jui"  # June or July
}
_TIME = re.compile(r"(?:t|,?\s+)\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?$")
_FILLER = re.compile(
    r"\b(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|of\b|de\b)|(?<=\d)(?:st|nd|rd|th)\b"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_NUMERIC = re.compile(r"(\d{1,2}) ?[-/.] ?(\d{1,2})(?: ?[-/.] ?(\d{2}|\d{4})|\.)?")
ORDERS = {"dmy": "day", "mdy": "month", "ymd": "year"}  # with what comes first
# A way to read a column wins if it has enough dates, and they then jump so many times less far.
_ENOUGH, _SMOOTHER = 5, 4
_SAMPLED = 3000


class AmbiguousDateError(ValueError):
    """A date such as 10/09/2020, where nothing shows which part is the month.

    Its arguments are the cell and the orders that it may have.
    """


class Style(NamedTuple):
    """How a column writes its dates."""

    order: str | None
    day_zero: date = DAY_ZERO
    swapped: bool = False  # a spreadsheet took the day for the month wherever it could

    def read(self, cell: Any, after: date | None = None) -> date:
        day = parse(cell, self.order, after, self.day_zero)
        if self.swapped and day.day <= 12 and _numeric(cell) is None:
            return date(day.year, day.day, day.month)
        return day


def _bare(cell: Any) -> str:
    return _FILLER.sub("", _TIME.sub("", text_of(cell).casefold())).strip(" ,'")


def without_times(cells: Sequence[Any]) -> list[Any]:
    """The cells without their times of day, so that a day's cells are alike and are read once."""
    # Cutting at the minutes leaves few that differ.
    cut = [c[: c.find(":") + 1] or c if type(c) is str else _without_time(c) for c in cells]
    bare = {c: _without_time(f"{c}00") if str(c).endswith(":") else c for c in set(cut)}
    return list(map(bare.__getitem__, cut))


def _without_time(cell: Any) -> Any:
    if isinstance(cell, datetime):
        return cell.date()
    if isinstance(cell, float):
        return cell // 1
    return _TIME.sub("", cell.strip().lower()) if isinstance(cell, str) else cell


def _numeric(cell: Any) -> re.Match[str] | None:
    is_text = isinstance(cell, str) and not _ISO.fullmatch(cell)
    return _NUMERIC.fullmatch(_bare(cell)) if is_text else None


def order_of(cells: Iterable[Any]) -> str | None:
    """ "dmy" or "mdy" as these cells show it, or None if none of them does."""
    votes: Counter[str] = Counter()
    for match in filter(None, map(_numeric, cells)):
        if (int(match[1]) > 12) != (int(match[2]) > 12):
            votes["dmy" if int(match[1]) > 12 else "mdy"] += 1
    return votes.most_common(1)[0][0] if votes else None


def style_of(
    cells: Sequence[Any], asked: str | None, day_zero: date, years: Mapping[Any, int | None] = {}
) -> Style:
    """`cells` are a column's distinct ones, in order, and `years` those of their rows.

    `asked` gives way only where the column cannot be in that order.
    """
    cells = [cell for cell in cells if not isinstance(cell, tuple)]  # those are in parts
    short = [cell for cell in cells if _numeric(cell)]
    written = [match for match in map(_numeric, short) if match]
    style = Style(order_of(short) or (asked if asked != "ymd" else None), day_zero)
    may_be_ymd = asked in (None, "ymd") and {len(match[3] or "") for match in written} == {2}
    if may_be_ymd and _has_year_first(short, style, years, bool(asked)):
        return Style("ymd", day_zero)
    return style._replace(swapped=_is_swapped(cells, written, style))


def _has_year_first(
    cells: list[Any], style: Style, years: Mapping[Any, int | None], asked: bool
) -> bool:
    """For dates such as 21/09/23. Where their order and their number of years disagree, ask."""
    first = _read_all(cells, style._replace(order="ymd"))
    last = _read_all(cells, style._replace(order=style.order or "mdy"))
    if len(first) <= 0.9 * len(cells):
        return False
    fits = [sum(d.year == years.get(c) for c, d in own.items()) for own in (first, last)]
    if asked or fits[0] > fits[1] or len(last) < len(first) / 2:
        return True
    if fits[1] or _jumps(last.values()) <= _jumps(first.values()):
        return False
    is_smoother = _SMOOTHER * _jumps(first.values()) < _jumps(last.values())
    seasons, otherwise = (len({day.year for day in own.values()}) for own in (first, last))
    # One date a year, such as each 1 October, looks just like the days of one month.
    if is_smoother and seasons <= otherwise < len(last) and len(first) >= _ENOUGH:
        return True
    if is_smoother or 2 * seasons <= otherwise:
        others = [style.order] if style.order else ["dmy", "mdy"]
        raise AmbiguousDateError(cells[0], "ymd", *others)
    return False


def _is_swapped(cells: Sequence[Any], written: list[re.Match[str]], style: Style) -> bool:
    """Excel, set to the other order, makes wrong dates of days 1 to 12 and leaves the rest text."""
    if len(written) == len(cells):
        return False
    cells = cells[:_SAMPLED]
    plain = _read_all(cells, style)
    typed = [day for cell, day in plain.items() if _numeric(cell) is None]
    moved = sum(day.day <= 12 and day.day != day.month for day in typed)
    bears_the_marks = (
        bool(written)
        and all(day.day <= 12 for day in typed)
        and all(max(int(match[1]), int(match[2])) > 12 for match in written)
    )
    if moved < (1 if bears_the_marks else _ENOUGH) or all(day.day <= 12 for day in plain.values()):
        return False
    before = _jumps(plain.values(), 365)
    if not bears_the_marks and before < _SMOOTHER * len(plain):  # none could be so much smoother
        return False
    after = _jumps(_read_all(cells, style._replace(swapped=True)).values(), 365)
    if bears_the_marks:  # and a sort since then would have hidden the jumps
        return after < before * (2 if moved >= _ENOUGH else 1)
    return _SMOOTHER * after < before


def _read_all(cells: Iterable[Any], style: Style) -> dict[Any, date]:
    days = {}
    for cell in cells:
        with suppress(ValueError):
            days[cell] = style.read(cell)
    return days


def _jumps(days: Iterable[date], year: int | None = None) -> int:
    """The days from each to the next, or those between their times of a `year`."""
    gaps = (abs((b - a).days) for a, b in pairwise(days))
    return sum(min(gap % year, -gap % year) if year else gap for gap in gaps)


def parse(
    cell: Any, order: str | None, after: date | None = None, day_zero: date = DAY_ZERO
) -> date:
    """The cell's date. One that lacks its year or its century is the first on or after `after`.

    `day_zero` is the grid's. A ValueError completes the sentence "<cell> ...".
    """
    if isinstance(cell, date):
        return cell.date() if isinstance(cell, datetime) else cell
    try:
        if isinstance(cell, str) and _ISO.fullmatch(cell):
            return date.fromisoformat(cell)
        year, month, day = _parts(_bare(cell), order, day_zero)
        if year is None:
            if after is None:
                raise ValueError
            year = after.year + ((month, day) < (after.month, after.day))
        elif year < 100:
            earliest = after.year - 50 if after else date.today().year - 99
            year = earliest + (year - earliest) % 100
        return date(year, month, day)
    except AmbiguousDateError:
        raise AmbiguousDateError(cell, "dmy", "mdy") from None
    except (ValueError, OverflowError):
        like = f" with the {ORDERS[order]} first" if order else ""
        raise ValueError(f"is not a date{like}") from None


def in_either_order(cell: Any) -> date | None:
    """For telling dates from other cells, before their column's order is known."""
    for order in ("dmy", "mdy"):
        with suppress(ValueError):
            return parse(cell, order)
    return None


def _parts(text: str, order: str | None, day_zero: date) -> tuple[int | None, int, int]:
    if re.fullmatch(r"\d{5}(?:[.,]\d+)?", text):
        day = day_zero + timedelta(int(text[:5]))
        return day.year, day.month, day.day
    if match := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text) or re.fullmatch(
        r"(\d{4})[-/. ](\d{1,2})[-/. ](\d{1,2})", text
    ):
        return int(match[1]), int(match[2]), int(match[3])
    if match := _NUMERIC.fullmatch(text):
        first, second = int(match[1]), int(match[2])
        if order == "ymd" and match[3]:
            return first, second, int(match[3])
        if order is None and first != second and max(first, second) <= 12:
            raise AmbiguousDateError
        year = int(match[3]) if match[3] else None
        return (year, second, first) if order == "dmy" else (year, first, second)
    (word,) = re.findall(r"[^\W\d]+", text)
    digits = re.findall(r"\d+", text)
    if word not in _MONTHS or len(digits) not in (1, 2):
        raise ValueError
    if len(digits[0]) == 4:
        digits.reverse()
    return (int(digits[1]) if digits[1:] else None), _MONTHS[word], int(digits[0])
