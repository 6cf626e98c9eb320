"""Joins tables on region and year. A later file's value replaces an earlier one's."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any

from harvest_xl.model.domain import LONGEST_SEASON
from harvest_xl.records import schema
from harvest_xl.records.files.grid import folded, text_of
from harvest_xl.records.report import Report, Topic
from harvest_xl.records.schema import GROWERS, LAYOUTS, REGIONS, SEASONS, Layout, Records, Row
from harvest_xl.records.tables.table import Crops, Table
from harvest_xl.records.tickets import reconciling
from harvest_xl.records.tickets.seasons import Delivered

_REPEATED = (
    "Delete the repeats. If a column tells the rows apart, head it Region to plan for each, or "
    "Variety to add them up, or keep one of its values with --where."
)


def merge(tables: list[Table], names: Mapping[str, str], report: Report) -> Records:
    """`names` are the regions, each with its first place. The settings are those implied."""
    merged: dict[str, dict[Hashable, Row]] = {layout.name: {} for layout in LAYOUTS}
    given_by: dict[tuple[Hashable, ...], tuple[Table, str]] = {}
    delivered: list[Row] = []
    cut: set[tuple[str, int]] = set()

    def all_seasons(at: int) -> list[Row]:
        later = [row for t in tables[at:] if t.layout is SEASONS for row in t.rows]
        return [*merged[SEASONS.name].values(), *later]

    for at, table in enumerate(tables):
        layout, rows = table.layout, merged[table.layout.name]
        if isinstance(table, Delivered):
            with report.about(*(own.place for own in report.accounts if own.kind == "tickets")):
                table, cut = reconciling.whole_seasons(table, rows.values(), report)
                tables[at], delivered = table, table.rows
                reconciling.query_short_years(table, all_seasons(at), report)
        elif isinstance(table, Crops):
            table = reconciling.for_growers(table, rows.values(), all_seasons(at), cut, report)
        for key, row in _keyed(table, report).items():
            old = rows.setdefault(key, Row(row.place, {}))
            _drop_outdated(layout, old, row, report)
            for field, value in row.values.items():
                earlier, place = given_by.get((layout.name, key, field), (table, ""))
                differs = field != "grower" and not _same(old.values.get(field, value), value)
                if differs and earlier.file == table.file:
                    cause = f"{layout[field].header} for {label(row)} differs from {place}."
                    report.problem(row.place, cause, kind=field)
                elif differs and not isinstance(table, Crops):
                    replaced(report, row, layout[field].header, old.values[field], value)
                old.values[field] = value
                given_by[layout.name, key, field] = table, row.place
            for header, extra in row.extras.items():
                if header in old.extras and old.extras[header].value != extra.value:
                    replaced(report, row, header, old.extras[header].value, extra.value)
            old.extras |= row.extras

    order = {name: index for index, name in enumerate(names)}
    seasons = sorted(
        merged[SEASONS.name].values(), key=lambda r: (order[r.values["region"]], r.values["year"])
    )
    regions = [
        merged[REGIONS.name].get(name) or Row(place, {"region": name})
        for name, place in names.items()
    ]
    extra_headers = {
        layout.name: list(
            dict.fromkeys(h for t in tables if t.layout is layout for h in t.extra_headers)
        )
        for layout in LAYOUTS
    }
    growers = list(merged[GROWERS.name].values())
    whole = reconciling.are_all_listed(names, seasons, delivered, growers)
    return Records(seasons, regions, growers, extra_headers, {"all_listed": "Yes"} if whole else {})


def _same(old: Any, new: Any) -> bool:
    numeric = isinstance(old, float) and isinstance(new, float)
    return math.isclose(old, new, rel_tol=1e-12) if numeric else bool(old == new)


def label(row: Row) -> str:
    return " ".join(str(row.values[k]) for k in ("region", "year", "grower") if k in row.values)


def replaced(report: Report, row: Row, header: str, old: Any, new: Any) -> None:
    now = "blank" if new is None else text_of(new)
    change = f"{header} for {label(row)} was {text_of(old)} and is now {now}."
    report.note(row.place, change, Topic.CHANGE)


def _keyed(table: Table, report: Report) -> dict[Hashable, Row]:
    rows: dict[Hashable, Row] = {}
    namesakes: Counter[tuple[str, str]] = Counter()
    for row in table.rows:
        key: Hashable = row.values["region"]
        if table.layout is SEASONS:
            key = key, row.values["year"]
        elif table.layout is GROWERS:
            name = row.values["region"], folded(row.values["grower"])
            namesakes[name] += 1
            key = name, namesakes[name]
        if key in rows:
            report.problem(
                row.place, f"{label(row)} is repeated; see {rows[key].place}.", _REPEATED, "repeat"
            )
        rows.setdefault(key, row)
    return rows


def _drop_outdated(layout: Layout, old: Row, new: Row, report: Report) -> None:
    """A season or a crop can be given in two ways. The later way must not lose to the earlier."""
    both, outdated = old.values | new.values, None
    if {"start", "frost", "days"} <= both.keys():
        if max((both["frost"] - both["start"]).days, 0) != both["days"]:
            outdated = "frost" if "days" in new.values else "days"
    elif {"acres", "yield"} <= both.keys() and new.values.keys() & {"acres", "yield"}:
        changed = any(old.values.get(k, both[k]) != both[k] for k in ("acres", "yield"))
        outdated = "tons" if changed or {"acres", "yield"} <= new.values.keys() else None
    if outdated and outdated in old.values and outdated not in new.values:
        value = old.values.pop(outdated)
        if outdated != "days" or "frost" not in old.values:  # or it only followed from the dates
            replaced(report, new, layout[outdated].header, value, None)


def settle_lengths(records: Records, report: Report) -> None:
    """Leaves each season one length: its dates if it has both, so that correcting one is enough."""
    for row in records.seasons:
        values = row.values
        if {"start", "frost"} <= values.keys():
            _drop_days(row, (values["frost"] - values["start"]).days, report)
        # Excel has no dates before 1900 and miscounts that year, so such a season keeps its days.
        if any(values[key].year <= 1900 for key in ("start", "frost") if key in values):
            start, frost = values.pop("start", None), values.pop("frost", None)
            if start and frost:
                values["days"] = max((frost - start).days, 0)


def _drop_days(row: Row, days: int, report: Report) -> None:
    if not -schema.EARLIEST_FROST <= days <= LONGEST_SEASON:
        cause = f"Frost is {abs(days)} days {'after' if days > 0 else 'before'} Start."
        report.problem(row.place, f"{cause} Check their years.", kind="years")
    elif (stated := row.values.pop("days", None)) == days + 1 and days >= 0:
        report.note(row.place, "Days counts both ends; the dates are used.")
    elif stated not in (None, days, max(days, 0)):
        cause = f"Days is {stated:g}, but Frost is {days} days after Start. Clear one."
        report.problem(row.place, cause, kind="days")
    elif days <= 0:
        report.note(row.place, f"frost came by the start in {label(row)}, which counts as 0 days.")
