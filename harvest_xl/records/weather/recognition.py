"""Tells whether a grid holds weather, and which of its columns to read."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from statistics import StatisticsError, correlation, fmean
from typing import Any

from harvest_xl.records.account import Account
from harvest_xl.records.files.grid import Grid, cell_at, plain, text_of
from harvest_xl.records.frames.frame import Frame
from harvest_xl.records.options import Options
from harvest_xl.records.report import InputError, Report
from harvest_xl.records.weather import file_forms, quality_flags, stamps, temperatures, vocabulary
from harvest_xl.records.weather.quality_flags import Flag
from harvest_xl.records.weather.stamps import Stamps
from harvest_xl.records.weather.vocabulary import Measure

_SAMPLED_ROWS = 1000


@dataclass
class Log:
    """A table of weather, and what its columns hold."""

    frame: Frame
    stamps: Stamps
    low: int
    high: int | None
    flag: Flag | None
    station: list[int]  # an ID, a name or both
    element: int | None = None  # in a long table, which has a row for each thing measured
    spot: bool = False  # `low` holds the temperature at a moment, not a minimum
    guessed: bool = False  # `low` is known only by its values

    def account(self) -> Account:
        at = {
            "temperature" if self.spot else "minimum": self.low,
            "maximum": self.high,
            "flag": self.flag.column if self.flag else None,
            "station": self.station[0] if self.station else None,
        }
        known = {meaning: column for meaning, column in at.items() if column is not None}
        account = self.frame.account("weather", self.stamps.meanings() | known)
        # The answer to a later question may have replaced one of these.
        account.answers |= self.frame.answers(["minimum", "temperature", "unit"])
        return account

    def described(self) -> str:
        titles = self.frame.names
        day = ", ".join(repr(titles[column]) for column in self.stamps.day)
        low = repr(titles[self.low])
        if self.element is not None:
            return f"read {day} as the date and {low} in the rows of minimums"
        if self.spot:
            return f"read {day} as the date and each day's lowest {low} as the minimum"
        check = ", as it is the lowest of the temperatures (if not, head the right column Minimum)"
        return f"read {day} as the date and {low} as the minimum{check * self.guessed}"


def recognise(grid: Grid, options: Options, report: Report, among_tables: bool) -> Log | None:
    """None if the grid is not weather. Weather whose minimum is in doubt raises a Question."""
    dated: list[tuple[Frame, Stamps]] = []
    for frame in file_forms.frames(grid, options):
        said = frame.answers(["minimum", "temperature"])
        is_about_crops = vocabulary.is_about_crops(frame.titles)
        weighed = is_about_crops or frame.answers(["tons", "gross", "grower"])
        if among_tables and weighed and not said:
            return None
        when = stamps.find(frame)
        if when and (not among_tables or said or stamps.is_daily(frame, when.day)):
            with _accounted(frame, when, report):
                log = _by_name(frame, when)
            if log:
                # Loads are many a day too, but a logger's readings have their times.
                untimed = when.of(frame.rows[0][1])[1] is None and frame.titles[2:]
                return None if among_tables and log.spot and untimed and not said else log
            if among_tables or stamps.is_daily(frame, when.day) or not dated:
                dated.append((frame, when))
    if not dated:
        return None
    frame, when = max(dated, key=lambda pair: len(pair[0].titles))
    series = _temperature_like(frame, when)
    if pair := _lowest_and_highest(frame, series):
        return replace(_log(frame, when, *pair), guessed=True)
    thermal = any(vocabulary.is_temperature(frame.titles[column]) for column in series)
    if among_tables and not (thermal or (series and options.start)):
        return None
    doubt = f"{grid.place()}: no columns for a date and a daily minimum were found, only the date."
    with _accounted(frame, when, report):
        raise which_minimum(doubt, frame, when)


@contextmanager
def _accounted(frame: Frame, when: Stamps, report: Report) -> Iterator[None]:
    """Weather that is refused has an account too."""
    try:
        yield
    except InputError:
        report.accounts.append(frame.account("weather", when.meanings()))
        raise


def which_minimum(doubt: str, frame: Frame, when: Stamps) -> InputError:
    """Offers no maximum, nor what is known not to be the air's."""
    rest = [c for c in range(len(frame.titles)) if c not in when.day + when.time]
    kinds = {column: vocabulary.measure_in(frame, column) for column in rest}
    doubt += " The minimum must be the air's, such as NOAA's TMIN."
    offered = [column for column in rest if kinds[column] not in (Measure.MAXIMUM, Measure.OTHER)]
    if not offered:
        return InputError(f"{doubt} If a column holds it, say which with --column minimum=HEADER.")
    return InputError(frame.which_column(doubt, "minimum", offered))


def undated(grid: Grid, options: Options) -> InputError:
    """For a grid that had to be weather, and is not."""
    frames = file_forms.frames(grid, options)
    if not (frame := max(frames, key=lambda frame: len(frame.titles), default=None)):
        return InputError(f"{grid.place()}: it holds no dates or temperatures, only words.")
    doubt = f"{grid.place()}: no columns for a date and a daily minimum were found."
    return InputError(frame.which_column(doubt, "date"))


def _by_name(frame: Frame, when: Stamps) -> Log | None:
    def best(measure: Measure) -> list[int]:
        ranks = {
            column: vocabulary.clarity(title)
            for column, title in enumerate(frame.free_titles)
            if title and column not in when.day + when.time
            if vocabulary.measure_in(frame, column) is measure
        }
        filled = {c: rank for c, rank in ranks.items() if _has_readings(frame, c)} or ranks
        return [column for column, rank in filled.items() if rank == max(filled.values())]

    element = vocabulary.named("element", frame.titles)
    value = vocabulary.named("value", frame.titles)
    low, spot = frame.given("minimum"), frame.given("temperature")
    if element and value and low in (None, value[0]) and spot is None:
        return replace(_log(frame, when, value[0], None), element=element[0])
    if low is None and spot is None:
        lows = best(Measure.MINIMUM)
        if not any(_has_readings(frame, column) for column in lows) and _is_hourly(frame, when):
            spot = _only(frame, best(Measure.TEMPERATURE), "temperature")
        low = _only(frame, lows, "minimum") if spot is None else None
    if low is not None:
        unit = temperatures.in_header(frame.titles[low])
        highs = [
            c for c in best(Measure.MAXIMUM) if temperatures.in_header(frame.titles[c]) is unit
        ]
        twin = [c for c in highs if _stem(frame.titles[c]) == _stem(frame.titles[low])]
        alone = len(highs) == 1 and low in best(Measure.MINIMUM)
        return _log(frame, when, low, highs[0] if alone else next(iter(twin), None))
    return None if spot is None else replace(_log(frame, when, spot, None), spot=True)


def _stem(title: str) -> str:
    return plain(title).replace("max", "min")


def _only(frame: Frame, columns: list[int], meaning: str) -> int | None:
    """One reading may stand twice, in °C and in °F."""
    titles = [frame.titles[column] for column in columns]
    if len(set(map(temperatures.in_header, titles))) < len(titles):
        doubt = f"{frame.grid.place()}: several columns could be the air's {meaning}."
        raise InputError(frame.which_column(doubt, meaning, columns))
    return columns[0] if columns else None


def _log(frame: Frame, when: Stamps, low: int, high: int | None) -> Log:
    def first(meaning: str, fits: Callable[[int], bool] = lambda _: True) -> list[int]:
        return [c for c in vocabulary.named(meaning, frame.free_titles) if fits(c)][:1]

    def repeats(column: int) -> bool:  # an ID may also number the rows
        cells = frame.first(column, _SAMPLED_ROWS)
        is_long = vocabulary.named("element", frame.titles)
        return len(set(cells)) <= len(cells) / 2 or bool(is_long)

    station = (first("station") + first("name") + first("label", repeats))[:2]
    if (chosen := frame.given("station")) is not None:
        station = [chosen]
    if (chosen := frame.given("maximum")) is not None:
        high = chosen
    return Log(frame, when, low, high, quality_flags.find(frame, low, frame.given("flag")), station)


def _has_readings(frame: Frame, column: int) -> bool:
    return any(not temperatures.is_blank(cell_at(cells, column)) for _, cells in frame.rows)


def _is_hourly(frame: Frame, when: Stamps) -> bool:
    """The temperature at one hour of the day, or the day's mean, is no minimum."""
    days = [when.of(cells)[0] for _, cells in frame.rows[:_SAMPLED_ROWS]]
    return len(days) > 3 * len(set(days))


def _temperature_like(frame: Frame, when: Stamps) -> dict[int, dict[int, float]]:
    """The columns that drift as temperatures do, each with its values by row."""
    found = {}
    for column in set(range(len(frame.titles))) - {*when.day, *when.time}:
        by_row = {
            row: value
            for row, cells in frame.rows[:_SAMPLED_ROWS]
            if when.is_on(cells) and (value := _figure(cell_at(cells, column))) is not None
        }
        values = list(by_row.values())
        counting = sum(later - earlier in (0, 1) for earlier, later in pairwise(values))
        drifts = values.count(0) < len(values) / 3 and counting < 0.95 * len(values)
        if len(values) >= 28 and drifts:
            with suppress(StatisticsError):
                if correlation(values[1:], values[:-1]) > 0.6:
                    found[column] = by_row
    return found


def _figure(cell: Any) -> float | None:
    with suppress(ValueError):
        if not temperatures.is_code(value := float(text_of(cell).replace(",", "."))):
            return value
    return None


def _lowest_and_highest(
    frame: Frame, series: dict[int, dict[int, float]]
) -> tuple[int, int] | None:
    """A day's minimum and maximum move together, one under the other, with any mean midway."""
    air = [c for c in series if vocabulary.measure_in(frame, c) is not Measure.OTHER]
    air = [column for column in air if frame.free_titles[column] == frame.titles[column]]
    if len(air) not in (2, 3):
        return None
    rows = sorted(set.intersection(*(set(series[column]) for column in air)))
    values = {column: [series[column][row] for row in rows] for column in air}
    with suppress(StatisticsError):
        means = {column: fmean(values[column]) for column in air}
        low, *middle, high = sorted(air, key=means.__getitem__)
        span = means[high] - means[low]
        if (
            vocabulary.measure_in(frame, low) is Measure.UNKNOWN
            and all(0.4 * span < means[column] - means[low] < 0.6 * span for column in middle)
            and fmean(a < b for a, b in zip(values[low], values[high], strict=True)) > 0.98
            and correlation(values[low], values[high]) > 0.7
        ):
            return low, high
    return None
