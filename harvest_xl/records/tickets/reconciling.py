"""Fits what was delivered to the records that are there already."""

import difflib
import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta
from statistics import median

from harvest_xl.records.account import Reason, Role
from harvest_xl.records.files.grid import folded
from harvest_xl.records.report import Report, Topic, some
from harvest_xl.records.schema import Row
from harvest_xl.records.tables.table import Table
from harvest_xl.records.tickets.seasons import STILL_PICKING, Delivered, last_delivery
from harvest_xl.records.values import numbers

_PART = 0.5  # tickets that come to less of a year's known crop are not all of its tickets
_SLACK = timedelta(2)  # by which corrected tickets may fall short of a year's known period
_SHORT = 0.75  # a year with less of both the usual crop and the usual period may lack tickets
_WHOLE_LIST = 0.8  # growers who have this much of the crop are all of its growers
_A_PART = Reason(Role.FILTERED, "as only a part of a year that is on record")


def _crop(row: Row) -> float:
    values = row.values
    return float(values.get("tons", values.get("acres", 0) * values.get("yield", 0)))


def _key(season: Row) -> tuple[str, int]:
    return season.values["region"], season.values["year"]


def _period(season: Row) -> tuple[date, date] | None:
    start, last = season.values.get("start"), last_delivery(season)
    return (start, last) if start and last else None


def whole_seasons(
    table: Delivered, earlier: Iterable[Row], report: Report
) -> tuple[Table, set[tuple[str, int]]]:
    """Leaves out the years of which the tickets are only a part.

    Also gives the regions and years in which they lack some of the days.
    """
    known = {_key(row): row for row in earlier if "tons" in row.values}
    rows, cut = [], set()
    for row in table.rows:
        (region, year), old = _key(row), known.get(_key(row))
        if old and (cause := _lacking_days(row, old, {*table.loads[region, year]})):
            cut.add((region, year))
        elif old and _crop(row) < _PART * _crop(old):
            cause = f"come to {_crop(row):,g} of its {_crop(old):,g}"
        else:
            rows.append(row)
            continue
        table.leave_out(region, year, _A_PART)
        report.note(
            table.file,
            f"the tickets of {region} {year} {cause}, so they are not used, and its Tons and Start "
            "stay. Give all of that year's tickets together; if these are all, first clear that "
            "year's Tons on Seasons.",
            Topic.LOSS,
        )
    return replace(table, rows=rows, extra_headers=table.extra_headers if rows else []), cut


def _lacking_days(new: Row, old: Row, days: set[date]) -> str | None:
    """Says so if the tickets plainly miss a part of the period that is on record."""
    if not (now := _period(new)) or not (before := _period(old)):
        return None
    (first, last), (start, end) = now, before
    if _crop(new) == _crop(old) and first < end and start < last:
        return None  # the same tickets, whose dates the planner has corrected on Seasons
    # A day that began or ended a few tickets may be a stray among all of them.
    late = start not in days and (first > start + _SLACK or first >= end)
    early = end not in days and (last < end - _SLACK or last <= start)
    if late or early:
        return f"run from {first} to {last}, but its {_crop(old):,g} came from {start} to {end}"
    return None


def query_short_years(table: Table, seasons: list[Row], report: Report) -> None:
    """An export may begin or end in the middle of a harvest. `seasons` are those of all tables."""
    for region in dict.fromkeys(row.values["region"] for row in table.rows):
        own = [row for row in table.rows if row.values["region"] == region]
        years = {_key(s): s for s in seasons if s.values["region"] == region and _crop(s)}
        for row in (own[0], *own[1:][-1:]):
            others = [season for key, season in years.items() if key != _key(row)]
            if not others or _crop(row) >= _SHORT * (usual := median(map(_crop, others))):
                continue
            sizes = f"come to {_crop(row):,.6g}, against a usual {usual:,.6g}"
            lengths = [_length(period) for period in map(_period, others) if period]
            if lengths and (period := _period(row)):
                if _length(period) >= _SHORT * median(lengths):
                    continue
                sizes += f", and span {_length(period)} of a usual {median(lengths):.0f} days"
            report.note(
                table.file,
                f"are these all the tickets of {region} {row.values['year']}? They {sizes}. They "
                "count as the whole crop, so if there are more, give all of that year's together."
                + (f" {STILL_PICKING}" if _key(row) == max(years, default=None) else ""),
                Topic.DOUBT,
            )


def _length(period: tuple[date, date]) -> int:
    return (period[1] - period[0]).days + 1


def are_all_listed(
    regions: Iterable[str], seasons: list[Row], delivered: list[Row], growers: list[Row]
) -> bool:
    """Whether each region's latest crop is from tickets, and is the sum of its growers' crops."""
    latest = {row.values["region"]: row for row in seasons if "tons" in row.values}
    from_tickets = set(map(_key, delivered))
    listed: dict[str, float] = defaultdict(float)
    for row in growers:
        listed[row.values["region"]] += _crop(row)
    return bool(delivered) and all(
        name in latest
        and _key(latest[name]) in from_tickets
        and math.isclose(listed[name], _crop(latest[name]), rel_tol=0.01)
        for name in regions
    )


def for_growers(
    table: Table,
    listed: Iterable[Row],
    seasons: list[Row],
    cut: set[tuple[str, int]],
    report: Report,
) -> Table:
    """The rows that bring the listed growers up to date, with one note for each kind of change.

    `seasons` are those of all the tables, and `cut` is from `whole_seasons`.
    """
    new: dict[str, list[Row]] = defaultdict(list)
    old: dict[str, list[Row]] = defaultdict(list)
    for rows, by_region in ((table.rows, new), (listed, old)):
        for row in rows:
            by_region[row.values["region"]].append(row)
    made = []
    for region, rows in new.items():
        (year,) = {row.values.pop("year", None) for row in rows}
        own = [s for s in seasons if s.values["region"] == region and "tons" in s.values]
        latest = max((season.values["year"] for season in own), default=0)
        whole = max((_crop(s) for s in own if s.values["year"] == year), default=0)
        is_part = sum(map(_crop, rows)) < _PART * whole
        if year and old[region] and year < latest:
            cause = f"the deliveries end in {year}, and its records in {latest}"
        elif (region, year) in cut or (
            is_part and sum(map(_crop, old[region])) >= _WHOLE_LIST * whole
        ):
            cause = f"these are only a part of the deliveries of {year}"
        else:
            made += _updated(rows, old[region], None if is_part else year, table.file, report)
            continue
        report.note(table.file, f"the crops of {region}'s growers stay as they are, as {cause}.")
    return replace(table, rows=made)


def _updated(
    rows: list[Row], listed: list[Row], year: int | None, place: str, report: Report
) -> list[Row]:
    """With a `year`, the rows are all of that year's deliveries."""
    by_name: dict[str, list[Row]] = defaultdict(list)
    for row in listed:
        by_name[folded(row.values["grower"])].append(row)
    made, changed, added = [], [], []
    for row in rows:
        name, namesakes = row.values["grower"], by_name.pop(folded(row.values["grower"]), [])
        if not namesakes or "tons" not in row.values:
            made.append(row)
            added += [name] * (not namesakes)
            continue
        # A grower who has a row for each block keeps them, in the same proportion.
        before = sum(map(_crop, namesakes))
        for old in namesakes:
            share = _crop(old) / before if before else 1 / len(namesakes)
            values = row.values if len(namesakes) == 1 else {"region": row.values["region"]}
            own = {"grower": old.values["grower"], "tons": numbers.tidy(_crop(row) * share)}
            made.append(Row(row.place, values | own, row.extras))
        if numbers.tidy(before) != _crop(row):
            changed.append(f"{name} from {before:,g} to {_crop(row):,g}")
    if changed:
        report.note(place, f"growers' crops changed: {some(changed)}.", Topic.CHANGE)
    if added and listed:
        report.note(place, f"new growers: {some(added)}.", Topic.CHANGE)
    gone = [row for rows in by_name.values() for row in rows] if year else []
    if names := [row.values["grower"] for row in gone if _crop(row)]:
        alike = (
            f" Is {name} the same as {match}?"
            for name in names[:10]
            for match in difflib.get_close_matches(name, added[:1000], 1, 0.7)
        )
        report.note(
            place,
            f"these growers delivered nothing in {year}, so their Tons are now 0: {some(names)}. "
            f"Type a crop for any who will deliver again.{''.join(alike)}",
            Topic.CHANGE,
        )
    keys = ("grower", "region")
    return made + [Row(place, {k: row.values[k] for k in keys} | {"tons": 0.0}) for row in gone]
