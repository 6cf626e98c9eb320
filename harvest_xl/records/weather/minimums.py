"""Joins one station's files into one checked minimum a day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from itertools import pairwise
from statistics import median

from harvest_xl.records import columns
from harvest_xl.records.options import Options
from harvest_xl.records.report import InputError, Report, Topic
from harvest_xl.records.weather import bad_readings, readings, recognition, stations, temperatures
from harvest_xl.records.weather.readings import Readings, Source
from harvest_xl.records.weather.temperatures import Unit

FLAGGED = "flagged as suspect"
_ENOUGH_DAYS = 300  # to show their unit: one winter month in °F looks like a summer in °C
_SAME = 0.6  # °C; as far as rounding to whole degrees can part two copies of a reading


@dataclass
class Weather:
    name: str
    unit: str  # "F" or "C"
    minimums: dict[date, float] = field(default_factory=dict)  # in order, less bad and missing days
    partial: set[date] = field(default_factory=set)  # may have been colder than their readings
    bad: dict[date, str] = field(default_factory=dict)  # with the cause
    doubts: dict[date, str] = field(default_factory=dict)  # kept, but to be checked if a frost
    parts: list[Readings] = field(default_factory=list)

    def lacks(self, day: date) -> bool:
        return day not in self.minimums or day in self.partial

    def celsius(self, value: float) -> float:
        return (value - 32) * 5 / 9 if self.unit == "F" else value


def read(sources: list[Source], options: Options, report: Report) -> Weather:
    """`sources` are one station's. Where two give the same day, the later one counts."""
    with report.about(*(source.place for source in sources)):
        return _joined(sources, report)


def _joined(sources: list[Source], report: Report) -> Weather:
    known_problems, parts = len(report.problems), []
    for source in sources:
        report.stage(f"Checking the weather in {source.place}")
        with columns.asking_the_order(source.log.frame):
            parts.append(readings.read(source, report))
    if len(report.problems) > known_problems:
        report.raise_problems()
    units = list(_units(parts, report))
    weather = Weather(_name(sources), "F" if set(units) == {Unit.F} else "C", parts=parts)
    highs: dict[date, float] = {}
    for part, unit in zip(parts, units, strict=True):
        highs |= _add(weather, part, unit, sources, report)
    if not weather.minimums:
        raise InputError(f"{weather.name}: every minimum in it is missing.")

    if any(earlier > later for earlier, later in pairwise(weather.minimums)):
        weather.minimums = dict(sorted(weather.minimums.items()))
    celsius = cache(weather.celsius)
    lows = {day: celsius(low) for day, low in weather.minimums.items()}
    if sum(high < lows.get(day, high) for day, high in highs.items()) > len(lows) / 2:
        doubt = f"{weather.name}: most minimums are above their day's maximum. Check the headers."
        raise InputError(doubt)
    weather.bad = {day: cause for day, cause in weather.bad.items() if day not in lows}
    weather.bad |= bad_readings.bad_days(lows, highs)
    for day in weather.bad.keys() & lows.keys():
        del weather.minimums[day], lows[day]
    if not lows:
        raise InputError(f"{weather.name}: none of its minimums can be real.")
    for day in bad_readings.sudden_days(lows):
        weather.doubts[day] = "is far colder than the night before"
    return weather


def _name(sources: Iterable[Source]) -> str:
    first, *rest = dict.fromkeys(source.place for source in sources)
    return f"{first} and {len(rest)} more" if rest[1:] else " and ".join([first, *rest])


def _units(parts: list[Readings], report: Report) -> Iterator[Unit]:
    """Each part's unit. Short parts that have the same header are judged together."""
    said: dict[tuple[str, Topic], list[Source]] = defaultdict(list)
    pools: dict[str, list[Readings]] = defaultdict(list)
    for part in parts:
        pools[part.source.title] += [] if part.units else [part]
    settled: dict[str | int, tuple[Unit, str, Topic]] = {}
    for index, part in enumerate(parts):
        source, alone = part.source, len(part.lows) >= _ENOUGH_DAYS or bool(part.units)
        if len(part.units) > 1:
            units = " and ".join(sorted(unit.value for unit in part.units))
            settled[index] = Unit.C, f"converted row by row from {units}", Topic.REMARK
        if (key := index if alone else source.title) not in settled:
            values = [
                min(values, key=_lowest_real) if values[1:] else values[0]
                for each in ([part] if alone else pools[source.title])
                for values in each.lows.values()
            ]
            stated = next(iter(part.units), temperatures.in_header(source.title))
            asked = source.log.frame.options.unit
            settled[key] = temperatures.settle(source.place, values, stated, asked)
        unit, how, topic = settled[key]
        source.account.columns[source.log.low].unit = unit.value
        lows = {day: min(part.lows[day], key=_lowest_real) for day in sorted(part.lows)}
        if unit in (Unit.F, Unit.C) and (sign := temperatures.mixed(lows)):
            report.note(
                source.place,
                f"it may mix °C and °F, as {sign}. All is read as {unit.value}, which gives wrong "
                "frosts if so. Then give each unit its own file, or add a Unit column.",
                Topic.DOUBT,
            )
        station = f"{source.station}: " if source.station else ""
        text = f"{station}{source.log.described()}; minimums are in {unit.value}, {how}."
        said[text, topic].append(source)
        yield unit
    for (text, topic), sources in said.items():
        report.note(_name(sources), text, topic)


def _lowest_real(value: float) -> tuple[bool, float]:
    return temperatures.is_code(value), value


def _add(
    weather: Weather, part: Readings, unit: Unit, sources: list[Source], report: Report
) -> dict[date, float]:
    """Adds the part's minimums, and returns its maximums in °C."""

    @cache
    def convert(value: float, by_day: bool = False) -> float | None:
        found = temperatures.degrees(value, unit, by_day)
        mixed = unit is Unit.F and weather.unit == "C"
        return (found - 32) * 5 / 9 if mixed and found is not None else found

    counts: dict[date, int] = {}
    lows: dict[date, float] = {}
    timed: dict[date, dict[int, float]] = {}
    spikes, per_celsius = set(), 1.8 if weather.unit == "F" else 1
    for day, values in part.lows.items():
        if len(values) == 1:
            if (low := convert(values[0])) is not None:
                lows[day], counts[day] = low, 1
        elif real := [t for value in values if (t := convert(value, True)) is not None]:
            while bad_readings.is_spike(real, bad_readings.JUMP * per_celsius):
                real.remove(min(real))
                spikes.add(day)
            lows[day], counts[day] = min(real), len(real)
            if by_hour := {
                hour: t
                for hour, value in zip(part.hours.get(day, ()), values, strict=False)
                if hour is not None and (t := convert(value, True)) is not None
            }:
                timed[day] = by_hour
    if single := spikes | (part.flagged.keys() & lows.keys()):
        text = f"single readings, suspect or impossible, are left out on {day_spans(single)}."
        report.note(part.source.place, text)
    if all(max(by_hour) <= 12 for by_hour in timed.values()):
        timed = {}  # a 12-hour clock, whose afternoons cannot be told from its mornings
    partial = _thin_days(part.source, counts, 2 / 3 if timed else 0.9, report)
    partial |= bad_readings.without_cold_hours(timed)

    shared = (lows.keys() & weather.minimums.keys()) - partial - weather.partial
    step = _SAME * per_celsius
    if differing := [day for day in shared if abs(lows[day] - weather.minimums[day]) > step]:
        if len(differing) > max(len(shared) / 10, 3):
            doubt = (
                f"{part.source.place}: it differs from an earlier file on {len(differing):,} of "
                "the same days, so they are not one station's."
            )
            raise stations.which_station(doubt, [source.place for source in sources])
        text = f"its minimums replace an earlier file's on {day_spans(differing)}."
        report.note(part.source.place, text)
    for day in partial:
        if day not in weather.minimums:
            weather.partial.add(day)
        lows[day] = min(lows[day], weather.minimums.get(day, lows[day]))
    weather.partial -= (weather.partial & lows.keys()) - partial
    weather.minimums |= lows
    weather.bad |= {day: FLAGGED for day, v in part.flagged.items() if convert(v) is not None}
    weather.doubts |= {day: f"is flagged {code!r}" for day, code in part.odd_flags.items()}
    highs = ((day, convert(high, True)) for day, high in part.highs.items() if counts.get(day) == 1)
    return {day: weather.celsius(high) for day, high in highs if high is not None}


def _thin_days(source: Source, counts: dict[date, int], share: float, report: Report) -> set[date]:
    """The days with under that share of the usual readings, which may lack the night."""
    usual = median(counts.values() or [1])
    if source.log.spot and usual < 4:
        doubt = f"{source.place}: {source.title!r} has too few readings a day to show the minimum."
        raise recognition.which_minimum(doubt, source.log.frame, source.log.stamps)
    if source.log.spot and usual < 20:
        text = f"with {usual:g} readings a day, a short frost between two of them is missed."
        report.note(source.place, text)
    if max(counts.values(), default=1) == 1:
        return set()
    by_year = defaultdict(list)  # a logger may have been set to another interval
    for day, count in counts.items():
        by_year[day.year].append(count)
    needed = {
        year: max(median(found) * share, 3 * source.log.spot) for year, found in by_year.items()
    }
    return {day for day, count in counts.items() if count < needed[day.year]}


def day_spans(days: Iterable[date], most: int = 8) -> str:
    """As in "2022-09-12 to 2022-09-15, 2023-01-04 and 7 more days"."""
    spans: list[list[date]] = []
    for day in sorted(days):
        if spans and (day - spans[-1][-1]).days == 1:
            spans[-1].append(day)
        else:
            spans.append([day])
    text = ", ".join(f"{s[0]} to {s[-1]}" if s[1:] else str(s[0]) for s in spans[:most])
    more = sum(map(len, spans[most:]))
    return f"{text} and {more:,} more day{'s' * (more > 1)}" if more else text
