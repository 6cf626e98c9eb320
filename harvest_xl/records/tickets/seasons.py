"""Adds up the loads of all the ticket files: each year's Tons and Start, and growers' crops."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import chain, pairwise
from operator import attrgetter
from statistics import median_high, median_low

from harvest_xl.records.account import Reason, Role
from harvest_xl.records.files.grid import folded
from harvest_xl.records.report import Report, Topic, rows_named, some, year_spans
from harvest_xl.records.schema import GROWERS, LAST_DELIVERY, SEASONS, Extra, Row
from harvest_xl.records.tables.table import Crops, Table
from harvest_xl.records.tickets import overlaps
from harvest_xl.records.tickets.loads import (
    Day,
    Delivery,
    Load,
    Tickets,
    by_account,
    leave_out,
    weight,
)
from harvest_xl.records.values.numbers import tidy

Days = dict[date, Day]  # in order

STILL_PICKING = "If that harvest is still going on, use harvest-xl status instead."
_YEAR = 365.2425
# Loads stand apart if so many days part them from the rest, and they weigh at most such a share.
_APART = ((2, 0.002), (4, 0.02), (7, 0.05))
_FEW_LOADS, _FEW_LOADS_APART = 2, (7, 0.25)
_STRAY_YEAR = 0.02  # of the usual crop
_STRAY = Reason(Role.FILTERED, "as too little for a year's crop")


@dataclass
class Delivered(Table):
    """Seasons that were added up from tickets."""

    loads: dict[tuple[str, int], Days] = field(default_factory=dict)  # by region and year

    def leave_out(self, region: str, year: int, reason: Reason) -> None:
        _leave_out(self.loads[region, year], year, reason)


def last_delivery(season: Row) -> date | None:
    """The planner may have typed anything there."""
    last = season.extras.get(LAST_DELIVERY, Extra(None)).value
    return date.fromordinal(last.toordinal()) if isinstance(last, date) else None


def add_up(sources: list[Tickets], others: list[Table], report: Report) -> list[Table]:
    """The seasons, and the growers' latest crops. Loads of no region are only accounted for."""
    report.stage("Adding up the tickets")
    files = some(list(dict.fromkeys(source.file for source in sources)), 3)
    seasons, crops = Delivered(SEASONS, files, None, []), Crops(GROWERS, files, None, [])
    for region, days in overlaps.once(sources, report).items():
        known = [r for t in others for r in t.rows if r.values["region"] == region]
        by_year = _by_year(days, known)
        for year, own in by_year.items():
            each = by_account(_loads(own)) if sources[1:] else {}
            parts = {account: weight(loads) for account, loads in each.items()}
            for account, tons in (parts or {sources[0].account: _tons(own)}).items():
                account.tons[year] = account.tons.get(year, 0) + tons
        with report.about(*(source.place for source in sources if region in source.loads)):
            by_year = _without_strays(by_year, known, files, region, report) if region else {}
            if not by_year:
                continue
            seasons.rows += _seasons(by_year, files, region, report)
            seasons.loads |= {(region, year): own for year, own in by_year.items()}
            latest = _crops(by_year[max(by_year)], files, region, max(by_year), report)
            crops.rows += latest
            count = sum(map(_count, by_year.values()))
            whose = f"; growers' crops are their deliveries of {max(by_year)}, not forecasts."
            report.note(
                files,
                f"{count:,} load{'s' * (count > 1)} added up for {region}, {year_spans(by_year)}"
                + (whose if latest else "."),
            )
    if any(row.extras for row in seasons.rows):
        seasons.extra_headers.append(LAST_DELIVERY)
    return [seasons, crops]


def _loads(days: Days) -> Iterator[Load]:
    return chain.from_iterable(days.values())


def _tons(days: Days) -> float:
    return tidy(math.fsum(day.tons for day in days.values()))


def _count(days: Days) -> int:
    return sum(map(len, days.values()))


def _leave_out(days: Days, year: int, reason: Reason) -> None:
    leave_out(_loads(days), reason)
    for account, loads in by_account(_loads(days)).items():
        account.tons[year] -= weight(loads)
        if abs(account.tons[year]) < 1e-6:
            del account.tons[year]


def _by_year(days: Days, known: list[Row]) -> dict[int, Days]:
    """Seasons part half a year from the thick of the harvest, so one may cross New Year."""
    turn = 2j * math.pi / _YEAR
    pull = sum(abs(own.tons) * cmath.exp(turn * day.toordinal()) for day, own in days.items())
    thick = cmath.phase(pull) / turn.imag

    def count(day: date) -> int:
        return round((day.toordinal() - thick) / _YEAR)

    seasons: dict[int, Days] = defaultdict(dict)
    given: Counter[tuple[int, int, int]] = Counter()
    for day, loads in days.items():
        seasons[count(day)][day] = loads
        for year, times in Counter(filter(None, map(attrgetter("year"), loads))).items():
            given[year, day.year, count(day)] += times
    # A season has the year of its start, unless a column or the other records name it otherwise.
    vintages = []
    if any(year != own for year, own, _ in given):
        vintages = [year - n for year, own, n in given.elements() if abs(year - own) <= 1]
    started = [r.values for r in known if "start" in r.values and "tons" in r.values]
    shifts = (
        vintages
        or [values["year"] - count(values["start"]) for values in started]
        or [_span(own)[0].year - n for n, own in seasons.items()]
    )
    return {n + median_low(shifts): own for n, own in seasons.items()}


def _without_strays(
    by_year: dict[int, Days], known: list[Row], files: str, region: str, report: Report
) -> dict[int, Days]:
    """A mistyped year, or the first loads of a harvest, would pass for a failed crop."""
    tons = {year: _tons(days) for year, days in by_year.items()}
    usual, count = median_high(tons.values()), median_high(map(_count, by_year.values()))
    recorded = {
        r.values["year"]: r.values["tons"] for r in known if {"year", "tons"} <= {*r.values}
    }
    # A new year that comes alone has only the records to be judged by.
    if alone := len(tons) == 1 and bool(recorded) and recorded.keys().isdisjoint(tons):
        usual = median_high(recorded.values())
    kept: dict[int, Days] = {}
    for year, days in by_year.items():
        few = _count(days) <= _FEW_LOADS and (alone or count >= 10) and tons[year] < usual / 4
        if tons[year] < 0:
            report.problem(files, f"the loads of {region} {year} add up to less than nothing.")
        elif few or tons[year] < usual * _STRAY_YEAR:
            _leave_out(days, year, _STRAY)
            is_next = year - 1 == max([*kept, *recorded], default=0)
            report.note(
                files,
                f"{region} {year} is left out, as its loads, from {min(days)}, come to only "
                f"{tons[year]:,g}: {rows_named(load.row for load in _loads(days))}. Check their "
                "dates, or add that year to Seasons." + (f" {STILL_PICKING}" if is_next else ""),
                Topic.DOUBT if is_next else Topic.REMARK,
            )
        else:
            kept[year] = days
    return kept


def _span(days: Days) -> tuple[date, date]:
    """The first and the last day of the harvest proper."""
    weighed = [(day, loads.tons, len(loads)) for day, loads in days.items()]
    return _edge(weighed), _edge(weighed[::-1])


def first_day(deliveries: Iterable[Delivery]) -> date:
    """The Start of one region's harvest, which stray early loads do not set."""
    days = defaultdict(list)
    for delivery in deliveries:
        days[delivery.day].append(delivery.tons)
    return _edge([(day, sum(tons), len(tons)) for day, tons in sorted(days.items())])


def _edge(days: list[tuple[date, float, int]]) -> date:
    """The first of the days, once any loads that stand apart are passed over."""
    gaps = [abs((b[0] - a[0]).days) for a, b in pairwise(days)]
    usual, total = median_low(gaps or [1]), sum(tons for _, tons, _ in days)
    edge, so_far, count = days[0][0], 0.0, 0
    for (_, tons, loads), (following, _, _), gap in zip(days, days[1:], gaps, strict=False):
        so_far, count = so_far + tons, count + loads
        rules = [*_APART, _FEW_LOADS_APART] if count <= _FEW_LOADS else _APART
        if gap >= 2 * usual and any(gap >= n and so_far <= share * total for n, share in rules):
            edge = following
    return edge


def _seasons(by_year: dict[int, Days], files: str, region: str, report: Report) -> list[Row]:
    dated = [day for days in by_year.values() for day in days]
    # A sum for each year or month has a date too, but not the one on which picking began.
    monthly = all(d.day == 1 for d in dated) or all((d + timedelta(1)).day == 1 for d in dated)
    rows, early, late = [], Days(), Days()
    for year, days in by_year.items():
        row = Row(files, {"region": region, "year": year, "tons": _tons(days)})
        start, end = _span(days)
        if not monthly and (start < end or days[start][0].ticket):
            row.values["start"], row.extras[LAST_DELIVERY] = start, Extra(end, "yyyy-mm-dd")
            early |= {day: loads for day, loads in days.items() if day < start}
            late |= {day: loads for day, loads in days.items() if day > end}
        rows.append(row)
    for days, when, field_name in ((early, "early", "Start"), (late, "late", LAST_DELIVERY)):
        if days:
            report.note(
                files,
                f"{region}'s stray {when} loads count in Tons, but do not set the {field_name}: "
                f"{some(list(map(str, days)), 5)}. They come to {_tons(days):,.6g}, in "
                f"{rows_named(load.row for load in _loads(days))}.",
                Topic.DOUBT if days is late else Topic.REMARK,  # they may have outlasted the frost
            )
    return rows


def namer(days: Days, spelling: dict[str, str]) -> dict[tuple[str, str], str]:
    """One name for each grower and number as written. Namesakes are told apart by number."""
    written = dict.fromkeys(map(attrgetter("grower", "number"), _loads(days)))
    members: dict[str, set[str]] = defaultdict(set)
    for grower, number in written:
        members[folded(grower)] |= {number} - {""}
    names = {}
    for grower, number in written:
        name = f"{grower} ({number})" if number and len(members[folded(grower)]) > 1 else grower
        if folded(numbered := f"{grower} ({number})") in spelling:
            name = numbered
        names[grower, number] = spelling.setdefault(folded(name), name)
    return names


def _crops(days: Days, files: str, region: str, year: int, report: Report) -> list[Row]:
    names, crops = namer(days, {}), defaultdict(list)
    for load in _loads(days):
        crops[names[load.grower, load.number]].append(load)
    if (nameless := crops.pop("", None)) and crops:
        report.note(files, f"loads with no grower come to {weight(nameless):,g} in {year}.")
    rows = []
    for name in sorted(crops, key=folded):
        if (tons := weight(crops[name])) < 0:
            report.problem(files, f"the loads of {name} in {year} add up to less than nothing.")
        rows.append(Row(files, {"grower": name, "region": region, "tons": tons, "year": year}))
    return rows
