"""Fits what was delivered to the records that are there already."""

import difflib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from harvest_xl.records.files.grid import folded
from harvest_xl.records.report import Report, Topic, some
from harvest_xl.records.schema import Row, Table
from harvest_xl.records.values import numbers

_PART = 0.5  # tickets that come to less of a year's known crop are not all of its tickets
_WHOLE_LIST = 0.8  # growers who have this much of the crop are all of its growers


def _crop(row: Row) -> float:
    values = row.values
    return float(values.get("tons", values.get("acres", 0) * values.get("yield", 0)))


def whole_seasons(table: Table, earlier: Iterable[Row], report: Report) -> Table:
    """Leaves out the years of which the tickets are only a part."""
    known = {(row.values["region"], row.values["year"]): _crop(row) for row in earlier}
    rows = []
    for row in table.rows:
        region, year = row.values["region"], row.values["year"]
        if _crop(row) < _PART * known.get((region, year), 0):
            report.note(
                table.file,
                f"the tickets of {region} {year} come to {_crop(row):,g} of its "
                f"{known[region, year]:,g}, so its Tons and Start stay. Give all of a year's "
                "tickets together; if these are all, clear that year's Tons first.",
            )
        else:
            rows.append(row)
    return replace(table, rows=rows, extra_headers=table.extra_headers if rows else [])


def for_growers(table: Table, listed: Iterable[Row], seasons: list[Row], report: Report) -> Table:
    """The rows that bring the listed growers up to date, with one note for each kind of change.

    `seasons` are those of all the tables.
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
        elif is_part and sum(map(_crop, old[region])) >= _WHOLE_LIST * whole:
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
