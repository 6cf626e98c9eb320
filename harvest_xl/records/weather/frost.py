"""Daily minimums to a table of season lengths."""

import csv
import io
from collections import defaultdict
from dataclasses import dataclass
from datetime import date, timedelta

from harvest_xl.records.report import InputError, Report, year_spans
from harvest_xl.records.weather.minimums import Weather

LOOK_BACK = 30  # days before the start in which a frost already ends the season
LONGEST = 120  # days after the start; a season with no frost by then counts as this long
MOST_MISSING = 5


@dataclass(frozen=True)
class Threshold:
    degrees: float
    unit: str

    def __str__(self) -> str:
        return f"{self.degrees:g} °{self.unit}"

    def in_unit(self, unit: str) -> float:
        """The warmest reading that is a frost. 28 °F is recorded as −2.2 °C or as −2.22 °C."""
        if unit == self.unit:
            return self.degrees
        exact = (self.degrees - 32) / 1.8 if unit == "C" else self.degrees * 1.8 + 32
        return max(exact, round(exact, 1), round(exact, 2))


@dataclass(frozen=True)
class Season:
    start: date
    frost: date | None
    days: int
    note: str


def seasons(
    name: str, weather: Weather, month: int, day: int, threshold: Threshold, report: Report
) -> list[Season]:
    """A season for each year that the record covers. The other years are named in the report."""
    limit = threshold.in_unit(weather.unit)
    first, last = min(weather.minimums), max(weather.minimums)
    found, left_out = [], defaultdict(list)
    for year in range(max(first.year - 1, 2), min(last.year + 2, 9998)):
        start = date(year, month, day)
        window = [start + timedelta(offset) for offset in range(-LOOK_BACK, LONGEST + 1)]
        if not first.year <= year <= last.year and (window[-1] < first or window[0] > last):
            continue
        frost = next((d for d in window if weather.minimums.get(d, limit + 1) <= limit), None)
        missing = [d for d in window if d <= (frost or d) and d not in weather.minimums]
        if len(missing) <= MOST_MISSING and (frost or window[-1] <= last):
            found.append(_season(start, frost, len(missing)))
        elif missing[0] < first or missing[-1] > last or len(missing) == len(window):
            left_out["the record does not cover the autumn"].append(year)
        else:
            left_out[f"more than {MOST_MISSING} days are missing before the frost"].append(year)
    for cause, years in left_out.items():
        report.note(name, f"left out, as {cause}: {year_spans(years)}.")
    if not found:
        raise InputError(
            f"{name}: no year's autumn is covered; its minimums run from {first} to {last}. "
            "Download whole years for a station that records temperature."
        )
    if not any(season.frost for season in found):
        report.note(name, "no year has a frost. Check --start, --threshold and --unit.")
    return found


def _season(start: date, frost: date | None, missing: int) -> Season:
    notes = [f"{missing} day{'s' * (missing > 1)} missing from the record"] if missing else []
    if frost is None:
        notes.append(f"no frost within {LONGEST} days")
    elif frost <= start:
        notes.append("frost on or before the start")
    days = max((frost - start).days, 0) if frost else LONGEST
    return Season(start, frost, days, " and ".join(notes))


def as_csv(found: list[Season], region: str | None = None) -> str:
    # A leading space keeps a spreadsheet from taking a name for a formula.
    name = [" " * (region[0] in "=+-@") + region] if region else []
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["Year", "Start", "Frost", "Days", "Note"] + ["Region"] * len(name))
    writer.writerows([s.start.year, s.start, s.frost, s.days, s.note, *name] for s in found)
    return text.getvalue()
