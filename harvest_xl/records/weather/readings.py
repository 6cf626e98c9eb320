"""One station's rows in one table, as numbers by day."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from itertools import compress
from typing import Any

from harvest_xl.records import columns
from harvest_xl.records.account import Account, Reason, Role
from harvest_xl.records.files.grid import Rows, Unreadable, cell_at, folded, text_of
from harvest_xl.records.frames.frame import each
from harvest_xl.records.frames.roles import REMARK, Roles
from harvest_xl.records.options import Options
from harvest_xl.records.report import InputError, Report
from harvest_xl.records.values import dates, numbers
from harvest_xl.records.weather import stamps, temperatures, vocabulary
from harvest_xl.records.weather.recognition import Log
from harvest_xl.records.weather.temperatures import Unit
from harvest_xl.records.weather.vocabulary import Measure

# A unit, or a mark for an estimate or for NOAA's "suspect".
_SUFFIX = re.compile(r"(?<=\d)\s*(?:[°º] ?[CF]?|[CF℃℉*Es])$")
_NO_READING = Reason(Role.VOID, "for lack of a reading", routine=True)  # the seasons name the gaps
_NO_MINIMUM = Reason(Role.FILTERED, "as they are not minimums", routine=True)
_FLAGGED = Reason(Role.VOID, "as flagged", routine=True)
_AGAIN = Reason(Role.REPEAT, "as they repeat a reading", routine=True)


@dataclass(eq=False)
class Source:
    """One station's rows in one table."""

    log: Log
    account: Account
    key: str  # the station's ID, which stays when its name changes; "" if the table has none
    station: str
    lows: Rows = field(default_factory=list)
    highs: Rows = field(default_factory=list)

    @property
    def place(self) -> str:
        return self.account.place

    @property
    def title(self) -> str:
        """Of the readings' column, with any unit that the user added."""
        frame, low = self.log.frame, self.log.low
        given = [*frame.named("minimum"), *frame.named("temperature")]
        added = [f"({unit})" for column, unit in given if column == low and unit]
        return " ".join([frame.titles[low], *added[:1]])

    def leave_out(self, reason: Reason, rows: list[int]) -> None:
        """A line that holds a month of days counts while any of them does."""
        lines = Counter(number for number, _ in self.lows) if rows else Counter()
        if whole := [number for number, count in Counter(rows).items() if count == lines[number]]:
            self.account.leave_out(reason, whole)


@dataclass
class Readings:
    """As written, with any codes for missing ones, but in °C if the rows are in several units."""

    source: Source
    lows: dict[date, list[float]]
    highs: dict[date, float]
    flagged: dict[date, float]  # as bad, and so not among `lows`
    odd_flags: dict[date, str]  # flags whose meaning is not known
    units: set[Unit] = field(default_factory=set)  # if the rows name theirs
    hours: dict[date, list[int | None]] = field(default_factory=dict)  # of `lows`, if timed


def by_station(log: Log, account: Account, report: Report) -> list[Source]:
    """The stations that have minimums."""
    frame, sources = log.frame, dict[str, Source]()
    with Roles(frame, account, report) as roles:
        undated = [at for at, (_, cells) in enumerate(frame.rows) if not log.stamps.is_on(cells)]
        roles.remarks(undated, [])
        roles.leave(undated, REMARK)
        roles.filter()
        blank = each(temperatures.is_blank, frame.column(log.low))
        kinds = [Measure.MINIMUM] * len(blank)
        if log.element is not None:
            kinds = each(vocabulary.measure, frame.labels(log.element))
        roles.leave(compress(range(len(blank)), blank), _NO_READING)
        overfull = roles.overfull()
        names = [frame.labels(column) for column in log.station] or [frame.labels(None)]
        keys = each(folded, names[0])
        for at in roles.data():
            if kinds[at] in (Measure.MINIMUM, Measure.MAXIMUM) and at not in overfull:
                if not (source := sources.get(keys[at])):
                    name = " ".join(column[at] for column in names).strip()
                    source = sources[keys[at]] = Source(log, account, keys[at], name)
                own = source.lows if kinds[at] is Measure.MINIMUM else source.highs
                own.append(frame.rows[at])
        others = (at for at, kind in enumerate(kinds) if kind is not Measure.MINIMUM)
        roles.leave(others, _NO_MINIMUM)
    return [source for source in sources.values() if source.lows]


def read(source: Source, report: Report) -> Readings:
    log, grid, options = source.log, source.log.frame.grid, source.log.frame.options
    times = [log.stamps.of(cells) for _, cells in source.lows]
    written = dict.fromkeys(when for when, _ in times)
    day_of = stamps.reader(written, columns.date_style(log.frame, written, report))
    number = _number_reader({cell_at(cells, log.low) for _, cells in source.lows}, options)
    is_bad = cache(log.flag.is_bad) if log.flag else bool
    units, converted = _unit_reader(source, number, options)
    found = Readings(source, {}, {}, {}, {}, units)
    at_time: dict[Hashable, float] = {}
    repeats: list[tuple[int, date]] = []
    flagged, again = list[int](), list[int]()
    # With no other column, a day's many temperatures can only be those of its hours.
    untimed = log.spot and len(log.frame.titles) == len(log.stamps.day) + 1

    @cache
    def maximum(cell: Any) -> float | None:
        with suppress(ValueError):  # it only checks the minimum
            return number(cell)
        return None

    for (row, cells), (when, time) in zip(source.lows, times, strict=True):
        cell: Any = when
        try:
            day = day_of(when)
            value = number(cell := cell_at(cells, log.low))
        except dates.AmbiguousDateError:
            raise
        except ValueError as error:
            report.problem(grid.place(row), _fault(cell, error), kind=str(error))
            continue
        value = converted(value, cells, log.low)
        code = log.flag.of(cells) if log.flag else ""
        if is_bad(code) or (isinstance(cell, str) and cell.endswith("s")):
            found.flagged[day] = value
            flagged.append(row)
            continue
        if code and log.flag and log.flag.is_odd(code):
            found.odd_flags[day] = code
        if log.high is not None and (high := maximum(cell_at(cells, log.high))) is not None:
            found.highs[day] = converted(high, cells, log.high)
        values = found.lows.setdefault(day, [])
        if time is None:
            earlier = values[0] if values and not untimed else None
        else:
            earlier, at_time[day, time] = at_time.get((day, time)), value
        if earlier != value:
            values.append(value)
            if time is not None:
                found.hours.setdefault(day, []).append(stamps.hour(time))
            if earlier is not None:
                repeats.append((row, day))
        else:
            again.append(row)
    source.leave_out(_FLAGGED, flagged)
    source.leave_out(_AGAIN, again)
    _refuse_repeats(found, repeats)
    for _, cells in source.highs:
        with suppress(ValueError):
            high = converted(number(cell_at(cells, log.low)), cells, log.low)
            found.highs[day_of(log.stamps.of(cells)[0])] = high
    return found


def _unit_reader(
    source: Source, number: Callable[[Any], float], options: Options
) -> tuple[set[Unit], Callable[[float, Sequence[Any], int], float]]:
    """The units that the rows name, and what brings a row's reading to °C if there are several."""
    low, beside = source.log.low, _unit_column(source)
    in_words = cache(temperatures.in_header)

    @cache
    def in_cell(cell: Any) -> Unit | None:
        suffix = _SUFFIX.search(cell.strip()) if isinstance(cell, str) else None
        return in_words(suffix[0]) if suffix else None

    def named(cells: Sequence[Any], column: int) -> Unit | None:
        own = in_cell(cell_at(cells, column))
        return own or (None if beside is None else in_words(cell_at(cells, beside)))

    if beside is None and not any(map(in_cell, {cell_at(cells, low) for _, cells in source.lows})):
        return set(), lambda value, *_: value
    units, bare = set(), []
    for _, cells in source.lows:
        if unit := named(cells, low):
            units.add(unit)
        else:
            with suppress(ValueError):
                bare.append(number(cell_at(cells, low)))
    rest = (
        in_words(source.title)
        or (Unit[options.unit] if options.unit else None)
        or temperatures.of_the_rest(source.place, bare, units)
    )
    units |= {rest} if bare else set()

    def converted(value: float, cells: Sequence[Any], column: int) -> float:
        unit = named(cells, column) or named(cells, low) or rest
        return temperatures.celsius(value, unit) if len(units) > 1 else value

    return units, converted


def _unit_column(source: Source) -> int | None:
    """One that always says the same, and names no temperature, is about something else."""
    frame, low = source.log.frame, source.log.low
    named = [column for column, _ in frame.named("unit")] or vocabulary.named("unit", frame.titles)
    for column in sorted(named, key=lambda c: (c < low, abs(c - low))):
        first = {cell_at(cells, column): row for row, cells in reversed(source.lows)}
        said = {cell: row for cell, row in first.items() if not temperatures.is_blank(cell)}
        unknown = [cell for cell in said if not temperatures.in_header(cell)]
        if unknown and len(said) > 1:
            raise InputError(
                f"{frame.grid.place(said[unknown[0]])}: {text_of(unknown[0])!r} is not a unit of "
                f"temperature. Write C or F, or rename the column {frame.titles[column]!r}."
            )
        if said and not unknown:
            return column
    return None


def _number_reader(written: set[Any], options: Options) -> Callable[[Any], float]:
    def bare(cell: Any) -> Any:
        return _SUFFIX.sub("", cell.strip()) if isinstance(cell, str) else cell

    written = set(map(bare, written))
    # No temperature runs into thousands, so a comma in one can only be a decimal mark.
    commas = any(numbers.doubtful_mark(cell) == "," and "9,999" not in cell for cell in written)
    mark = numbers.decimal_mark(written) or options.decimal or ("," if commas else ".")
    # Some services write −2.2 as −2.1999998.
    return cache(lambda cell: round(numbers.parse(bare(cell), mark), 4))


def _fault(cell: Any, error: ValueError) -> str:
    if isinstance(cell, Unreadable):
        return f"a cell {cell.cause}."
    text = " ".join(map(text_of, cell)) if isinstance(cell, tuple) else text_of(cell)
    return f"{text!r} {error}."


def _refuse_repeats(found: Readings, repeats: list[tuple[int, date]]) -> None:
    """Only an hourly record may repeat itself, on the night when the clocks go back."""
    source, count = found.source, sum(map(len, found.lows.values())) - len(repeats)
    if not repeats or (count > 3 * len(found.lows) and len(repeats) < count / 100):
        return
    log, frame, (row, day) = source.log, source.log.frame, repeats[0]
    doubt = f"{frame.grid.place(row)}: {day} is repeated with another minimum"
    if len(repeats) < count / 2 or count == 1:
        raise InputError(f"{doubt}." + f" So are {len(repeats) - 1:,} more." * (len(repeats) > 1))
    meaning = "time" if log.spot and not log.stamps.time else "station"
    doubt += ", as most days are, so a column must give the station or the time."
    others = [c for c in range(len(frame.titles)) if c not in (log.low, log.high, *log.stamps.day)]
    if not others or frame.given(meaning) is not None:
        raise InputError(doubt)
    raise InputError(frame.which_column(doubt, meaning, others))
