"""Dates as people write them, with no guess at the order of day and month."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Any

from harvest_xl.records.files.grid import DAY_ZERO, text_of

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, None)
}
_TIME = re.compile(r"(?:t|,?\s+)\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?$")
_FILLER = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\bof\b")
_ISO = re.compile(r"\d{4}-\d\d-\d\d")
_NUMERIC = re.compile(r"(\d{1,2}) ?[-/.] ?(\d{1,2})(?: ?[-/.] ?(\d{2}|\d{4})|\.)?")


class AmbiguousDateError(ValueError):
    """A date such as 10/09/2020, where nothing shows which part is the month."""


def _bare(cell: Any) -> str:
    return _FILLER.sub("", _TIME.sub("", text_of(cell).casefold())).strip(" ,'")


def without_time(cell: Any) -> Any:
    """The cell without its time of day, so that a day's cells are alike and are read once."""
    if isinstance(cell, datetime):
        return cell.date()
    if isinstance(cell, float):
        return cell // 1
    return _TIME.sub("", cell.strip().lower()) if isinstance(cell, str) and ":" in cell else cell


def order_of(cells: Iterable[Any]) -> str | None:
    """ "dmy" or "mdy" as these cells show it, or None if none of them does."""
    votes: Counter[str] = Counter()
    for cell in cells:
        if isinstance(cell, str) and not _ISO.fullmatch(cell):
            match = _NUMERIC.fullmatch(_bare(cell))
            if match and (int(match[1]) > 12) != (int(match[2]) > 12):
                votes["dmy" if int(match[1]) > 12 else "mdy"] += 1
    return votes.most_common(1)[0][0] if votes else None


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
        raise
    except (ValueError, OverflowError):
        like = {"dmy": " with the day first", "mdy": " with the month first"}.get(order or "", "")
        raise ValueError(f"is not a date{like}") from None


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
