"""Daily minimums to season lengths."""

import csv
import io
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import fmean

from harvest_xl.records.options import Options
from harvest_xl.records.report import InputError, Question, Report, Topic, year_spans
from harvest_xl.records.weather.minimums import Weather, day_spans
from harvest_xl.records.weather.threshold import HARD_FROST, Threshold

LOOK_BACK = 30  # days before the start in which a frost already ends the season
LONGEST = 120  # days after the start; a season with no frost by then counts as this long
MOST_MISSING = 5
_MILD = 30  # days after the start; a record that ends later with no frost ends in a mild year
_ENDS_EARLY = "the record ends before the season does"
_PARTIAL = "the coldest hours may not be on record"


@dataclass(frozen=True)
class Season:
    start: date
    frost: date | None
    missing: int  # days before the frost

    @property
    def days(self) -> int:
        return max((self.frost - self.start).days, 0) if self.frost else LONGEST

    @property
    def note(self) -> str:
        gaps = f"{self.missing} day{'s' * (self.missing > 1)} missing from the record"
        notes = [gaps] if self.missing else []
        if self.frost is None:
            notes.append(f"no frost within {LONGEST} days")
        elif self.frost <= self.start:
            notes.append("frost on or before the start")
        return " and ".join(notes)


def every_year(weather: Weather, options: Options, report: Report) -> list[Season]:
    """A season for each year that the record covers. The other years are named in the report."""
    if options.start is None:
        raise InputError(which_start(f"{weather.name}: a season needs a start.", weather))
    found = seasons(weather, yearly_starts(weather, options.start), options, report)
    if not found:
        raise InputError(no_season(weather, options))
    return list(found.values())


def yearly_starts(weather: Weather, month_day: tuple[int, int]) -> dict[int, date]:
    first, last = min(weather.minimums), max(weather.minimums)
    years = range(max(first.year - 1, 2), min(last.year + 2, 9998))
    starts = {year: date(year, *month_day) for year in years}
    return {
        year: start
        for year, start in starts.items()
        if first.year <= year <= last.year or reaches(first, last, start)
    }


def reaches(first: date, last: date, start: date) -> bool:
    """Whether a record from `first` to `last` has any of the season."""
    return (first - start).days <= LONGEST and (start - last).days <= LOOK_BACK


def seasons(
    weather: Weather, starts: Mapping[int, date], options: Options, report: Report
) -> dict[int, Season]:
    """By year. Years that the weather cannot settle are named in the report."""
    with report.about(*(part.source.place for part in weather.parts)):
        found = _seasons(weather, starts, options.threshold or HARD_FROST, report)
    for year, season in found.items():
        for part in (p for p in weather.parts if (season.frost or season.start) in p.lows):
            part.source.account.frosts[year] = season.frost
    return found


def _seasons(
    weather: Weather, starts: Mapping[int, date], threshold: Threshold, report: Report
) -> dict[int, Season]:
    report.note(weather.name, f"a frost is a minimum at or below {threshold}.")
    limit, minimums = threshold.in_unit(weather.unit), weather.minimums
    first, last = min(minimums), max(minimums)
    found, left_out, searched = {}, defaultdict(list), set()
    for year, start in starts.items():
        window = _window(start)
        frost = next((d for d in window if minimums.get(d, limit + 1) <= limit), None)
        before = [d for d in window if frost is None or d < frost]
        missing = [d for d in before if weather.lacks(d)]
        searched.update(missing)
        if len(missing) <= MOST_MISSING and (frost or window[-1] <= last):
            found[year] = Season(start, frost, len(missing))
            if frost in weather.doubts:
                doubt = f"the frost of {frost} {weather.doubts[frost]}. It counts, so check it."
                report.note(weather.name, doubt, Topic.DOUBT)
        elif _ends_early(weather, start):
            left_out[f"{_ENDS_EARLY}, with no frost by {last}"].append(year)
        elif missing[0] < first or missing[-1] > last or len(missing) == len(window):
            left_out["the record does not cover the autumn"].append(year)
        else:
            left_out[f"more than {MOST_MISSING} days are missing before the frost"].append(year)
    _name_bad_days(weather, searched, report)
    for cause, years in left_out.items():
        report.note(weather.name, f"left out, as {cause}: {year_spans(years)}.")
    if found and not any(season.frost for season in found.values()):
        check = "Check the start date, the file's unit, and how cold a frost is taken to be."
        report.note(weather.name, f"no year has a frost. {check}", Topic.DOUBT)
    return found


def _window(start: date) -> list[date]:
    return [start + timedelta(offset) for offset in range(-LOOK_BACK, LONGEST + 1)]


def _ends_early(weather: Weather, start: date) -> bool:
    """Whether a season that has no frost is on record for a good while, but not to its end."""
    last = next(reversed(weather.minimums))
    missing = sum(weather.lacks(day) for day in _window(start) if day <= last)
    return _MILD <= (last - start).days < LONGEST and missing <= MOST_MISSING


def _name_bad_days(weather: Weather, searched: set[date], report: Report) -> None:
    """Those that lie before a frost could change a season, so they come first."""
    causes = dict.fromkeys(weather.partial & searched, _PARTIAL) | weather.bad
    for cause in dict.fromkeys(causes.values()):
        days = {day for day, why in causes.items() if why == cause}
        within, outside = day_spans(days & searched, 30), day_spans(days - searched, 3)
        parts = [within, outside and f"with no effect on a season, {outside}"]
        listing = "; ".join(filter(None, parts))
        report.note(weather.name, f"counted as missing ({cause}): {listing}.")


def no_season(weather: Weather, options: Options) -> str:
    first, last = min(weather.minimums), max(weather.minimums)
    starts = yearly_starts(weather, options.start).values() if options.start else ()
    for start in starts:
        if _ends_early(weather, start):
            return (
                f"{weather.name}: {_ENDS_EARLY}: there is no frost by {last}. Add the weather up "
                f"to {start + timedelta(LONGEST)}, which may be in the next year's file."
            )
    if any(first <= _window(start)[0] and _window(start)[-1] <= last for start in starts):
        return f"{weather.name}: every autumn has too many days missing. Try another station."
    return (
        f"{weather.name}: no year's autumn is covered; its minimums run from {first} to {last}. "
        "Download whole years for a station that records temperature."
    )


def harvest_months(weather: Weather) -> tuple[int, int, int]:
    january, july = ([t for d, t in weather.minimums.items() if d.month == m] for m in (1, 7))
    return (2, 3, 4) if january and july and fmean(january) > fmean(july) else (8, 9, 10)


def which_start(doubt: str, weather: Weather, usual: date | None = None) -> Question:
    """The choices are the harvest months of the weather's hemisphere, after any `usual` start."""
    months = harvest_months(weather)
    days = [date(2001, month, day) for month in months for day in (1, 5, 10, 15, 20, 25)]
    choices = {f"{day.day} {day:%B}": (day.month, day.day) for day in days}
    if usual:
        usual -= timedelta((usual.month, usual.day) == (2, 29))
        choices = {f"{usual.day} {usual:%B}, as in other years": (usual.month, usual.day)} | choices
    return Question.of(
        f"{doubt} Add --start MM-DD, the day on which picking usually starts, such as "
        f"--start {usual or days[11]:%m-%d}.",
        "start",
        f"{doubt} On which day does picking usually start?",
        choices,
    )


def as_csv(found: list[Season], region: str | None = None) -> str:
    # A leading space keeps a spreadsheet from taking a name for a formula.
    name = [" " * (region[0] in "=+-@") + region] if region else []
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["Year", "Start", "Frost", "Days", "Note"] + ["Region"] * len(name))
    writer.writerows([s.start.year, s.start, s.frost, s.days, s.note, *name] for s in found)
    return text.getvalue()
