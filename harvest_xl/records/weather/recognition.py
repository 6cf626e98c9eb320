"""Tells whether a grid holds weather, and which of its columns to read."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from statistics import StatisticsError, correlation, fmean
from typing import Any

from harvest_xl.records.columns import Options, which_column
from harvest_xl.records.files.grid import Grid, cell_at, text_of
from harvest_xl.records.report import InputError
from harvest_xl.records.weather import flags, forms, stamps, temperatures, vocabulary
from harvest_xl.records.weather.flags import Flag
from harvest_xl.records.weather.forms import Body
from harvest_xl.records.weather.stamps import Stamps
from harvest_xl.records.weather.vocabulary import Measure

_SAMPLED_ROWS = 1000


@dataclass
class Log:
    """A table of weather, and what its columns hold."""

    body: Body
    stamps: Stamps
    low: int
    high: int | None
    flag: Flag | None
    station: list[int]  # an ID, a name or both
    element: int | None = None  # in a long table, which has a row for each thing measured
    spot: bool = False  # `low` holds the temperature at a moment, not a minimum
    guessed: bool = False  # `low` is known only by its values

    def described(self) -> str:
        titles = self.body.titles
        day = ", ".join(repr(titles[column]) for column in self.stamps.day)
        low = repr(titles[self.low])
        if self.element is not None:
            return f"read {day} as the date and {low} in the rows of minimums"
        if self.spot:
            return f"read {day} as the date and each day's lowest {low} as the minimum"
        check = ", as it is the lowest of the temperatures (if not, head the right column Minimum)"
        return f"read {day} as the date and {low} as the minimum{check * self.guessed}"


def recognise(grid: Grid, options: Options, among_tables: bool = False) -> Log | None:
    """None if the grid is not weather. Weather whose minimum is in doubt raises a Question."""
    dated: list[tuple[Body, Stamps]] = []
    for body in forms.bodies(grid):
        weighed = any(_given(body, options, key) is not None for key in ("tons", "gross", "grower"))
        if among_tables and (weighed or vocabulary.is_about_crops(body.titles)):
            return None
        when = stamps.find(body, options)
        if when and (not among_tables or stamps.is_daily(body, when.day)):
            if log := _by_name(body, when, options):
                # Loads are many a day too, but a logger's readings have their times.
                untimed = when.of(body.rows[0][1])[1] is None and body.titles[2:]
                return None if among_tables and log.spot and untimed else log
            if among_tables or stamps.is_daily(body, when.day) or not dated:
                dated.append((body, when))
    if not dated:
        return None
    body, when = max(dated, key=lambda pair: len(pair[0].titles))
    series = _temperature_like(body, when)
    if pair := _lowest_and_highest(body, series):
        log = _log(body, when, options, *pair)
        log.guessed = True
        return log
    thermal = any(vocabulary.is_temperature(body.titles[column]) for column in series)
    if among_tables and not (thermal or (series and options.start)):
        return None
    raise InputError(
        which_column(
            f"{grid.place()}: no columns for a date and a daily minimum were found, only the date. "
            "The minimum must be the air's, such as NOAA's TMIN.",
            "minimum",
            body.titles,
        )
    )


def undated(grid: Grid) -> InputError:
    """For a grid that had to be weather, and is not."""
    if not (titles := max((body.titles for body in forms.bodies(grid)), key=len, default=None)):
        return InputError(f"{grid.place()}: it holds no dates or temperatures, only words.")
    doubt = f"{grid.place()}: no columns for a date and a daily minimum were found."
    return InputError(which_column(doubt, "date", titles))


def _given(body: Body, options: Options, meaning: str) -> int | None:
    return body.headed(options.columns[meaning]) if meaning in options.columns else None


def _by_name(body: Body, when: Stamps, options: Options) -> Log | None:
    def best(measure: Measure) -> list[int]:
        ranks = {
            column: vocabulary.clarity(title)
            for column, title in enumerate(body.titles)
            if vocabulary.measure(title) is measure and column not in when.day + when.time
        }
        filled = {c: rank for c, rank in ranks.items() if _has_readings(body, c)} or ranks
        return [column for column, rank in filled.items() if rank == max(filled.values())]

    element = vocabulary.named("element", body.titles)
    value = vocabulary.named("value", body.titles)
    low, spot = _given(body, options, "minimum"), _given(body, options, "temperature")
    if element and value and low in (None, value[0]) and spot is None:
        log = _log(body, when, options, value[0], None)
        log.element = element[0]
        return log
    if low is None and spot is None:
        lows = best(Measure.MINIMUM)
        if not any(_has_readings(body, column) for column in lows) and _is_hourly(body, when):
            spot = _only(body, best(Measure.TEMPERATURE), "temperature")
        low = _only(body, lows, "minimum") if spot is None else None
    if low is not None:
        unit = temperatures.in_header(body.titles[low])
        highs = [c for c in best(Measure.MAXIMUM) if temperatures.in_header(body.titles[c]) is unit]
        twin = [c for c in highs if _stem(body.titles[c]) == _stem(body.titles[low])]
        alone = len(highs) == 1 and low in best(Measure.MINIMUM)
        return _log(body, when, options, low, highs[0] if alone else next(iter(twin), None))
    if spot is None:
        return None
    log = _log(body, when, options, spot, None)
    log.spot = True
    return log


def _stem(title: str) -> str:
    return vocabulary.plain(title).replace("max", "min")


def _only(body: Body, columns: list[int], meaning: str) -> int | None:
    """One reading may stand twice, in °C and in °F."""
    titles = [body.titles[column] for column in columns]
    if len(set(map(temperatures.in_header, titles))) < len(titles):
        if len(set(titles)) < len(titles):
            titles = [f"column {column + 1}" for column in columns]
        doubt = f"{body.grid.place()}: several columns could be the air's {meaning}."
        raise InputError(which_column(doubt, meaning, titles))
    return columns[0] if columns else None


def _log(body: Body, when: Stamps, options: Options, low: int, high: int | None) -> Log:
    def first(meaning: str, fits: Callable[[int], bool] = lambda _: True) -> list[int]:
        return [c for c in vocabulary.named(meaning, body.titles) if fits(c)][:1]

    def repeats(column: int) -> bool:  # an ID may also number the rows
        cells = [cell_at(cells, column) for _, cells in body.rows[:_SAMPLED_ROWS]]
        is_long = vocabulary.named("element", body.titles)
        return len(set(cells)) <= len(cells) / 2 or bool(is_long)

    station = (first("station") + first("name") + first("label", repeats))[:2]
    if (chosen := _given(body, options, "station")) is not None:
        station = [chosen]
    if (chosen := _given(body, options, "maximum")) is not None:
        high = chosen
    return Log(body, when, low, high, flags.find(body, low, _given(body, options, "flag")), station)


def _has_readings(body: Body, column: int) -> bool:
    return any(not temperatures.is_blank(cell_at(cells, column)) for _, cells in body.rows)


def _is_hourly(body: Body, when: Stamps) -> bool:
    """The temperature at one hour of the day, or the day's mean, is no minimum."""
    days = [when.of(cells)[0] for _, cells in body.rows[:_SAMPLED_ROWS]]
    return len(days) > 3 * len(set(days))


def _temperature_like(body: Body, when: Stamps) -> dict[int, dict[int, float]]:
    """The columns that drift as temperatures do, each with its values by row."""
    found = {}
    for column in set(range(len(body.titles))) - {*when.day, *when.time}:
        by_row = {
            row: value
            for row, cells in body.rows[:_SAMPLED_ROWS]
            if when.is_on(cells) and (value := _figure(cell_at(cells, column))) is not None
        }
        values = list(by_row.values())
        counting = sum(later - earlier in (0, 1) for earlier, later in pairwise(values))
        if (
            len(values) >= 28
            and values.count(0) < len(values) / 3
            and counting < 0.95 * len(values)
        ):
            with suppress(StatisticsError):
                if correlation(values[1:], values[:-1]) > 0.6:
                    found[column] = by_row
    return found


def _figure(cell: Any) -> float | None:
    with suppress(ValueError):
        if not temperatures.is_code(value := float(text_of(cell).replace(",", "."))):
            return value
    return None


def _lowest_and_highest(body: Body, series: dict[int, dict[int, float]]) -> tuple[int, int] | None:
    """A day's minimum and maximum move together, one under the other, with any mean midway."""
    air = [c for c in series if vocabulary.measure(body.titles[c]) is not Measure.OTHER]
    if len(air) not in (2, 3):
        return None
    rows = sorted(set.intersection(*(set(series[column]) for column in air)))
    values = {column: [series[column][row] for row in rows] for column in air}
    with suppress(StatisticsError):
        means = {column: fmean(values[column]) for column in air}
        low, *middle, high = sorted(air, key=means.__getitem__)
        span = means[high] - means[low]
        if (
            vocabulary.measure(body.titles[low]) is Measure.UNKNOWN
            and all(0.4 * span < means[column] - means[low] < 0.6 * span for column in middle)
            and fmean(a < b for a, b in zip(values[low], values[high], strict=True)) > 0.98
            and correlation(values[low], values[high]) > 0.7
        ):
            return low, high
    return None
