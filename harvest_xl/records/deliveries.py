"""Adds up the loads of all the ticket files: each year's Tons and Start, and growers' crops."""

import cmath
import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache
from itertools import pairwise
from statistics import median_high, median_low

from harvest_xl.records import overlaps
from harvest_xl.records.files.grid import folded
from harvest_xl.records.report import Report, some, year_spans
from harvest_xl.records.schema import GROWERS, LAST_DELIVERY, SEASONS, Extra, Row, Table
from harvest_xl.records.tables.adding_up import Crops
from harvest_xl.records.tables.tickets import Tickets
from harvest_xl.records.tables.weighings import Load
from harvest_xl.records.values import numbers

_YEAR = 365.2425
# Loads stand apart if so many days part them from the rest, and they weigh at most such a share.
_APART = ((2, 0.002), (4, 0.02), (7, 0.05))
_FEW_LOADS, _FEW_LOADS_APART = 2, (7, 0.25)
_STRAY_YEAR = 0.02  # of the usual crop


@dataclass
class Delivered(Table):
    """Seasons that were added up from tickets."""

    days: dict[str, set[date]] = field(default_factory=dict)  # on which each region had loads


def last_delivery(season: Row) -> date | None:
    """The planner may have typed anything there."""
    last = season.extras.get(LAST_DELIVERY, Extra(None)).value
    return date.fromordinal(last.toordinal()) if isinstance(last, date) else None


def add_up(tables: list[Table], report: Report) -> list[Table]:
    """The tables with the tickets' seasons and crops in place of the last ticket file."""
    sources = [table for table in tables if isinstance(table, Tickets)]
    if not sources:
        return tables
    report.stage("Adding up the tickets")
    others = [table for table in tables if not isinstance(table, Tickets)]
    files = some(list(dict.fromkeys(table.file for table in sources)), 3)
    seasons, crops = Delivered(SEASONS, files, None, []), Crops(GROWERS, files, None, [])
    for region, loads in overlaps.once(sources, report).items():
        known = [r for t in others for r in t.rows if r.values["region"] == region]
        by_year = _without_stray_years(_by_year(loads, known), known, files, region, report)
        if not by_year:
            continue
        seasons.rows += _seasons(by_year, files, region, report)
        seasons.days[region] = {load.day for load in loads}
        latest = _crops(by_year[max(by_year)], files, region, max(by_year), report)
        crops.rows += latest
        count = sum(map(len, by_year.values()))
        whose = f"; growers' crops are their deliveries of {max(by_year)}, not forecasts."
        report.note(
            files,
            f"{count:,} load{'s' * (count > 1)} added up for {region}, {year_spans(by_year)}"
            + (whose if latest else "."),
        )
    if any(row.extras for row in seasons.rows):
        seasons.extra_headers.append(LAST_DELIVERY)
    at = max(i for i, table in enumerate(tables) if isinstance(table, Tickets)) + 1 - len(sources)
    # The one fixed Start of `frost` must not replace the real ones, whichever is named first.
    while at < len(others) and _is_from_frost(others[at]):
        at += 1
    return [*others[:at], seasons, crops, *others[at:]]


def _is_from_frost(table: Table) -> bool:
    starts = {f"{row.values['start']:%m-%d}" for row in table.rows if "start" in row.values}
    return (
        len(starts) == 1
        and not any("tons" in row.values for row in table.rows)
        and (any("frost" in row.values for row in table.rows))
    )


def _by_day(loads: list[Load]) -> dict[date, list[float]]:
    days = defaultdict(list)
    for load in loads:
        days[load.day].append(load.tons)
    return dict(sorted(days.items()))


def _by_year(loads: list[Load], known: list[Row]) -> dict[int, list[Load]]:
    """Seasons part half a year from the thick of the harvest, so one may cross New Year."""
    turn = 2j * math.pi / _YEAR
    days = _by_day(loads)
    pull = sum(abs(sum(tons)) * cmath.exp(turn * day.toordinal()) for day, tons in days.items())
    thick = cmath.phase(pull) / turn.imag

    @cache
    def count(day: date) -> int:
        return round((day.toordinal() - thick) / _YEAR)

    seasons: dict[int, list[Load]] = defaultdict(list)
    for load in loads:
        seasons[count(load.day)].append(load)
    # A season has the year of its start, unless a column or the other records name it otherwise.
    given = Counter((x.year, x.day.year, count(x.day)) for x in loads if x.year)
    vintages = [year - n for year, own, n in given.elements() if abs(year - own) <= 1]
    if all(year == own for year, own, _ in given):
        vintages = []
    started = [r.values for r in known if "start" in r.values and "tons" in r.values]
    shifts = (
        vintages
        or [values["year"] - count(values["start"]) for values in started]
        or [_span(own)[0].year - n for n, own in seasons.items()]
    )
    shift = median_low(shifts)
    return {n + shift: own for n, own in sorted(seasons.items())}


def _tons(loads: list[Load]) -> float:
    return numbers.tidy(math.fsum(load.tons for load in loads))


def _without_stray_years(
    by_year: dict[int, list[Load]], known: list[Row], files: str, region: str, report: Report
) -> dict[int, list[Load]]:
    """A mistyped year, or the first loads of a harvest, would pass for a failed crop."""
    tons = {year: _tons(loads) for year, loads in by_year.items()}
    usual, count = median_high(tons.values()), median_high(map(len, by_year.values()))
    recorded = {
        r.values["year"]: r.values["tons"] for r in known if {"year", "tons"} <= {*r.values}
    }
    # A new year that comes alone has only the records to be judged by.
    if alone := len(tons) == 1 and bool(recorded) and recorded.keys().isdisjoint(tons):
        usual = median_high(recorded.values())
    kept = {}
    for year, loads in by_year.items():
        few = len(loads) <= _FEW_LOADS and (alone or count >= 10) and tons[year] < usual / 4
        if tons[year] < 0:
            report.problem(files, f"the loads of {region} {year} add up to less than nothing.")
        elif few or tons[year] < usual * _STRAY_YEAR:
            report.note(
                files,
                f"{region} {year} is left out, as its loads, from {min(x.day for x in loads)}, "
                f"come to only {tons[year]:,g}. Check their dates, or add that year to Seasons.",
            )
        else:
            kept[year] = loads
    return kept


def _span(loads: list[Load]) -> tuple[date, date]:
    """The first and the last day of the harvest proper."""
    days = list(_by_day(loads).items())
    return _edge(days), _edge(days[::-1])


def _edge(days: list[tuple[date, list[float]]]) -> date:
    """The first of the days, once any loads that stand apart are passed over."""
    gaps = [abs((b - a).days) for (a, _), (b, _) in pairwise(days)]
    usual, total = median_low(gaps or [1]), sum(sum(tons) for _, tons in days)
    edge, so_far, count = days[0][0], 0.0, 0
    for (_, tons), (following, _), gap in zip(days, days[1:], gaps, strict=False):
        so_far, count = so_far + sum(tons), count + len(tons)
        rules = [*_APART, *[_FEW_LOADS_APART] * (count <= _FEW_LOADS)]
        if gap >= 2 * usual and any(gap >= n and so_far <= share * total for n, share in rules):
            edge = following
    return edge


def _seasons(by_year: dict[int, list[Load]], files: str, region: str, report: Report) -> list[Row]:
    days = {load.day for loads in by_year.values() for load in loads}
    # A sum for each year or month has a date too, but not the one on which picking began.
    monthly = all(day.day == 1 for day in days) or all((d + timedelta(1)).day == 1 for d in days)
    rows, early = [], []
    for year, loads in by_year.items():
        row = Row(files, {"region": region, "year": year, "tons": _tons(loads)})
        start, end = _span(loads)
        if not monthly and (start < end or loads[0].ticket):
            row.values["start"], row.extras[LAST_DELIVERY] = start, Extra(end, "yyyy-mm-dd")
            early += sorted({load.day for load in loads if load.day < start})
        rows.append(row)
    if early:
        report.note(
            files,
            f"{region}'s stray early loads count in Tons, but do not set the Start: "
            f"{some([str(day) for day in early], 5)}.",
        )
    return rows


def _crops(loads: list[Load], files: str, region: str, year: int, report: Report) -> list[Row]:
    as_written: dict[tuple[str, str], list[Load]] = defaultdict(list)
    for load in loads:
        as_written[load.grower, load.number].append(load)
    members: dict[str, set[str]] = defaultdict(set)
    for grower, number in as_written:
        members[folded(grower)] |= {number} - {""}
    crops: dict[str, tuple[str, list[Load]]] = {}
    for (grower, number), own in as_written.items():
        name = f"{grower} ({number})" if number and len(members[folded(grower)]) > 1 else grower
        crops.setdefault(folded(name), (name, []))[1].extend(own)
    if (nameless := crops.pop("", None)) and crops:
        report.note(files, f"loads with no grower come to {_tons(nameless[1]):,g} in {year}.")
    rows = []
    for _, (name, own) in sorted(crops.items()):
        if (tons := _tons(own)) < 0:
            report.problem(files, f"the loads of {name} in {year} add up to less than nothing.")
        rows.append(Row(files, {"grower": name, "region": region, "tons": tons, "year": year}))
    return rows
