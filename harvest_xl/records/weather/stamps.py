"""Finds when each row was read: a date, a year, month and day, or a year and a day of it."""

import re
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import pairwise, product
from typing import Any

from harvest_xl.records.files.grid import cell_at, plain, text_of
from harvest_xl.records.frames.frame import Frame
from harvest_xl.records.values import dates
from harvest_xl.records.weather import vocabulary

_TRIED_ROWS, _SAMPLED_ROWS = 20, 3000
_MEANINGS = ("date", "year", "month", "day", "yday", "time")
_DIGIT = re.compile(r"\d")
_TIMED = re.compile(
    r"\s*(?:(\d{8})[T ]?(\d\d(?::?\d\d){0,2})Z?"  # 2021102806
    r"|(\d{5})([.,]\d+)"  # a spreadsheet's day number, with the time as its fraction
    r"|(.{6,}?)(?:T|,? +)(\d\d?[:h]\d\d.*|\d\d? ?[AaPp][Mm]))\s*"
)
_CLOCK = re.compile(r"(\d\d?)(?:[:h.]\d.*?|(?:\d\d){0,2}) ?(?:([ap])(?:\. ?)?m?\b.*|z)?")


@dataclass(frozen=True)
class Stamps:
    """The columns that give a row's day: one, or year and day, or year, month and day."""

    day: tuple[int, ...]
    time: tuple[int, ...] = ()

    def meanings(self) -> dict[str, int]:
        names = [("date",), ("year", "yday"), ("year", "month", "day")][len(self.day) - 1]
        timed = {"time": self.time[0]} if self.time else {}
        return dict(zip(names, self.day, strict=True)) | timed

    def is_on(self, cells: Sequence[Any]) -> bool:
        """A row with no digit for a date is a total or a remark."""
        cell = cell_at(cells, self.day[0])
        return not isinstance(cell, str) or bool(_DIGIT.search(cell))

    def of(self, cells: Sequence[Any]) -> tuple[Hashable, Hashable]:
        """The day as it is written, and what tells the day's readings apart."""
        time = tuple(cell_at(cells, column) for column in self.time) if self.time else None
        if len(self.day) > 1:
            return tuple(cell_at(cells, column) for column in self.day), time
        cell = cell_at(cells, self.day[0])
        if isinstance(cell, str) and len(cell) == 10 and cell[4] == "-":  # the usual case, at once
            return cell, time
        if isinstance(cell, datetime):
            return cell.date(), (cell.time(), time)
        if isinstance(cell, float):
            cell = text_of(cell)
        if isinstance(cell, str) and (match := _TIMED.fullmatch(cell)):
            day, clock = filter(None, match.groups())
            return day, (clock, time)
        return cell, time


@lru_cache(maxsize=10_000)
def hour(when: Any) -> int | None:
    """The hour of a time that `Stamps.of` gives, if it shows one."""
    if isinstance(when, tuple):  # a date's own midnight gives way to a column of times
        own = hour(when[0])
        return hour(when[1]) if not own and when[1:] and isinstance(when[1], tuple) else own
    if isinstance(when, time | datetime):
        return when.hour
    text = text_of(when).lower()
    if re.fullmatch(r"0?[.,]\d+", text):  # a fraction of the day
        return round(float(text.replace(",", ".")) * 24 * 60) // 60 % 24
    text = text.zfill(4) if len(text) == 3 and text.isdigit() else text
    if not (match := _CLOCK.fullmatch(text)):
        return None
    return int(match[1]) % 12 + 12 * (match[2] == "p") if match[2] else int(match[1]) % 24


def reader(written: Collection[Any], style: dates.Style) -> Callable[[Any], date]:
    """Reads the days that `Stamps.of` gives."""
    # 21001 to 21365 are the days of 2021, and not a spreadsheet's numbers for days in 1957.
    ends = {str(day)[2:] for day in written if not isinstance(day, str) or len(day) == 5}
    ordinal = {"001", "365"} <= ends and all(end <= "366" for end in ends if len(end) == 3)

    @lru_cache(maxsize=1000)  # a day's readings stand together
    def read(day: Any) -> date:
        if isinstance(day, str | int) and len(str(day)) == (5 if ordinal else 7):
            day = (str(day)[:-3], str(day)[-3:]) if str(day).isdigit() else day
        if not isinstance(day, tuple):
            return style.read(day)
        year, *rest = (re.sub(r"[.,]0*$", "", text_of(part)) for part in day)
        if len(rest) == 2:
            return dates.parse("/".join([*rest, year]), "mdy")
        first = dates.parse(f"1/1/{year}", "mdy")
        if re.fullmatch(r"\d{1,3}", rest[0]):
            found = first + timedelta(int(rest[0]) - 1)
            if found.year == first.year:
                return found
        raise ValueError("is not a year and a day of it")

    return read


def find(frame: Frame) -> Stamps | None:
    """Headers say where to look first, and the values decide."""
    given = {m: [column] for m in _MEANINGS if (column := frame.given(m)) is not None}
    at = {
        meaning: given.get(meaning) or vocabulary.named(meaning, frame.free_titles)
        for meaning in _MEANINGS
    }
    whole: list[tuple[int, ...]] = [(column,) for column in at["date"]]
    parted: list[tuple[int, ...]] = [*product(at["year"], at["month"], at["day"])]
    # Beside a month, Day is not the day of the year.
    parted += [
        (y, d) for y, d in product(at["year"], at["yday"]) if not parted or d not in at["day"]
    ]
    by_parts = given.keys() & {"month", "day", "yday"} and "date" not in given
    named = [d for d in (parted if by_parts else whole + parted) if _days(frame, d, _TRIED_ROWS)]
    found = next((day for day in named if is_daily(frame, day)), None)
    if "date" in given:
        found = whole[0]
    elif not found:
        unnamed = (day for day in _guesses(frame) if _days(frame, day, 1) and is_daily(frame, day))
        found = next(unnamed, named[0] if named else None)
    if not found:
        return None
    if not at["time"]:
        at["time"] = [c for c in range(len(frame.titles)) if _is_clock(frame, found, c)][:1]
    if at["time"]:  # beside an hour, Min is the minute
        at["time"] += [c for c in (at["time"][-1] + 1,) if _is_minute(frame, c)]
    return Stamps(found, tuple(column for column in at["time"] if column not in found))


def is_daily(frame: Frame, day: tuple[int, ...], fewest: int = 3) -> bool:
    """Whether most days follow one another."""
    if not _days(frame, day, _TRIED_ROWS):
        return False
    days = sorted(set(_days(frame, day, _SAMPLED_ROWS)))
    following = sum((later - earlier).days == 1 for earlier, later in pairwise(days))
    return len(days) >= fewest and following >= len(days) / 2


def _is_clock(frame: Frame, day: tuple[int, ...], column: int) -> bool:
    """Whether the column runs through the hours of each day."""
    rows = [cells for _, cells in frame.rows[:200]]
    texts = [text_of(cell_at(cells, column)) for cells in rows]
    if len({Stamps(day).of(cells) for cells in rows}) > len(rows) / 3:
        return False
    if all(re.fullmatch(r"\d\d?[:h]\d\d.*", text) for text in texts):
        return True
    hours = [int(text) for text in texts if text.isdecimal()]
    steps = {(later - earlier) % 24 for earlier, later in pairwise(hours)}
    return len(hours) == len(rows) and len(steps) == 1 and 18 <= max(hours) <= 24


def _is_minute(frame: Frame, column: int) -> bool:
    cells = set(map(text_of, frame.first(column, _SAMPLED_ROWS)))
    return (
        plain(cell_at(frame.titles, column)) in ("min", "mi", "mn")
        and plain(frame.titles[column - 1]) in ("hour", "hr", "hh")
        and all(cell.isdigit() for cell in cells)
    )


def _guesses(frame: Frame) -> Iterator[tuple[int, ...]]:
    columns = range(len(frame.titles))
    yield from ((column,) for column in columns)
    years = [c for c in columns if re.fullmatch(r"\d{4}(\.0)?", text_of(*frame.first(c, 1)))]
    for year, steps in product(years, ((1, 2), (-1, -2), (-2, -1), (1,))):
        if all(year + step in columns for step in steps):
            yield year, *(year + step for step in steps)


def _days(frame: Frame, day: tuple[int, ...], count: int) -> list[date]:
    """The days of the first rows, or none unless most of those rows have one."""
    stamps = Stamps(day)
    written = [stamps.of(cells)[0] for _, cells in frame.rows[:count]]
    try:
        style = dates.style_of(list(dict.fromkeys(written)), None, frame.grid.day_zero)
    except dates.AmbiguousDateError:
        style = dates.Style("ymd")
    read, days = reader(written, style._replace(order=style.order or "mdy")), []
    for cell in written:
        with suppress(ValueError):
            days.append(read(cell))
    return days if len(days) >= len(written) / 2 else []
