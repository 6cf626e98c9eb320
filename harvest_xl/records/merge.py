"""Joins tables on region and year. A later file's value replaces an earlier one's."""

from collections import Counter
from collections.abc import Hashable
from pathlib import Path
from typing import Any

from harvest_xl.records.files.grid import folded, text_of
from harvest_xl.records.report import Question, Report, Topic
from harvest_xl.records.schema import (
    GROWERS,
    LAYOUTS,
    REGIONS,
    SEASONS,
    Layout,
    Records,
    Row,
    Table,
)
from harvest_xl.records.tables import headers

UNNAMED_REGION = "My region"


def merge(tables: list[Table], region: str | None, report: Report) -> Records:
    """`region` is the name for rows that have none."""
    names = _name_regions(tables, region, report)
    merged: dict[str, dict[Hashable, Row]] = {layout.name: {} for layout in LAYOUTS}
    given_by: dict[tuple[Hashable, ...], tuple[Table, str]] = {}
    for table in tables:
        layout, rows = table.layout, merged[table.layout.name]
        for key, row in _keyed(table, report).items():
            old = rows.setdefault(key, Row(row.place, {}))
            _drop_outdated(layout, old, row, report)
            for field, value in row.values.items():
                earlier, place = given_by.get((layout.name, key, field), (table, ""))
                differs = field != "grower" and old.values.get(field, value) != value
                if differs and earlier.file == table.file:
                    header = layout[field].header
                    report.problem(row.place, f"{header} for {label(row)} differs from {place}.")
                elif differs:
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
    return Records(seasons, regions, list(merged[GROWERS.name].values()), extra_headers, {})


def label(row: Row) -> str:
    return " ".join(str(row.values[k]) for k in ("region", "year", "grower") if k in row.values)


def replaced(report: Report, row: Row, header: str, old: Any, new: Any) -> None:
    now = "blank" if new is None else text_of(new)
    change = f"{header} for {label(row)} was {text_of(old)} and is now {now}."
    report.note(row.place, change, Topic.CHANGE)


def _name_regions(tables: list[Table], region: str | None, report: Report) -> dict[str, str]:
    """Gives each row its region, in one spelling. Returns the regions and where each first is."""
    _name_by_sheet(tables, report)
    spelling: dict[str, str] = {}
    places: dict[str, str] = {}
    for table in sorted(tables, key=lambda t: t.layout is not REGIONS):
        for row in table.rows:
            if table.layout is SEASONS and region:
                row.values.setdefault("region", text_of(region))
            if table.layout is not GROWERS and (name := row.values.get("region")):
                places.setdefault(spelling.setdefault(folded(name), name), row.place)
    if not places and (first := next((t for t in tables if t.layout is SEASONS and t.rows), None)):
        spelling[folded(UNNAMED_REGION)] = UNNAMED_REGION
        places[UNNAMED_REGION] = first.file

    for table in tables:
        unnamed = not any("region" in row.values for row in table.rows)
        fallback = region or (next(iter(places)) if len(places) == 1 else None)
        if unnamed and not fallback and table.rows:
            fallback = _region_in_title(table, list(places), report)
        for row in table.rows:
            name = row.values.pop("region", fallback)
            if name is None and not unnamed:
                report.problem(row.place, "Region is blank. Fill it in on every row.")
            elif name is not None and folded(name) not in spelling:
                known = ", ".join(places) or "none"
                report.problem(row.place, f"unknown region {name!r}. The regions are: {known}.")
            elif name is not None:
                row.values["region"] = spelling[folded(name)]
        table.rows = [row for row in table.rows if "region" in row.values]
    return places


def _name_by_sheet(tables: list[Table], report: Report) -> None:
    """Sheets of one file that give the same years' tons with no Region are one region each."""
    unnamed = [
        t for t in tables if t.layout is SEASONS and not any("region" in r.values for r in t.rows)
    ]
    uses = Counter(
        key
        for t in unnamed
        for key in {(t.file, r.values["year"]) for r in t.rows if "tons" in r.values}
    )
    for table in unnamed:
        if table.sheet and any(
            uses[table.file, row.values["year"]] > 1 and "tons" in row.values for row in table.rows
        ):
            report.note(f"{table.file}, sheet {table.sheet}", "the sheet's name is its region.")
            for row in table.rows:
                row.values["region"] = text_of(table.sheet)


def _region_in_title(table: Table, names: list[str], report: Report) -> str | None:
    for title in (table.sheet or "", Path(table.file).stem):
        found = [n for n in names if f" {headers.words(n)} " in f" {headers.words(title)} "]
        if len(found) == 1:
            report.note(table.file, f"it has no Region column, and by its name is {found[0]}'s.")
            return found[0]
    doubt = f"{table.file}: which region is it for?"
    message = f"{doubt} Add a Region column, or --region NAME."
    report.problems.append(Question.of(message, "region", doubt, {name: name for name in names}))
    return None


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
            report.problem(row.place, f"{label(row)} is repeated; see {rows[key].place}.")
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
