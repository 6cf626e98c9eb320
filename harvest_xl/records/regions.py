"""Gives each row its region, where a table names none or spells it another way."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from harvest_xl.records.files.grid import folded, text_of
from harvest_xl.records.report import Question, Report, some
from harvest_xl.records.schema import GROWERS, REGIONS, SEASONS, Row, Table
from harvest_xl.records.tables import areas, headers
from harvest_xl.records.tables.tickets import Tickets
from harvest_xl.records.tables.weighings import Load

UNNAMED_REGION = "My region"
_ASKED_SINGLY = 10  # more growers of no known region than this get one question
_LENGTHS = {"frost", "days", "mean_days", "typical_days"}


def name_all(
    tables: list[Table], region: str | None, homes: Mapping[str, str], report: Report
) -> dict[str, str]:
    """`region` is for rows that have none. Returns the regions, and where each first is."""
    _name_by_sheet(tables, report)
    for_all = folded(region or "") == areas.ALL
    region = None if for_all else region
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
    # Where no region has season lengths of its own, one table of them can only be for all.
    timed = [t for t in tables if any(r.values.keys() & _LENGTHS for r in t.rows)]
    for_all = for_all or (len(timed) == 1 and _is_unnamed(timed[0]))

    for table in sorted(tables, key=lambda t: isinstance(t, Tickets)):
        fallback = region or (next(iter(places)) if len(places) == 1 else None)
        if _is_unnamed(table) and not fallback and table.rows:
            _find_region(table, tables, list(places), for_all, homes, report)
        unnamed = _is_unnamed(table)
        for row in table.rows:
            name = row.values.pop("region", fallback)
            if name is None and not unnamed:
                report.problem(row.place, "Region is blank. Fill it in on every row.")
            elif name is not None and folded(name) not in spelling:
                known = some(list(places), 20) or "none"
                report.problem(row.place, f"unknown region {name!r}. The regions are: {known}.")
            elif name is not None:
                row.values["region"] = spelling[folded(name)]
        table.rows = [row for row in table.rows if "region" in row.values]
    return places


def _is_unnamed(table: Table) -> bool:
    return not any("region" in row.values for row in table.rows)


def _name_by_sheet(tables: list[Table], report: Report) -> None:
    """Sheets of one file that give the same years' tons with no Region are one region each."""
    unnamed = [t for t in tables if t.layout is SEASONS and _is_unnamed(t)]
    uses = Counter(
        key
        for t in unnamed
        for key in {(t.file, r.values["year"]) for r in t.rows if "tons" in r.values}
    )
    for table in unnamed:
        if table.sheet and any(
            "tons" in row.values and uses[table.file, row.values["year"]] > 1 for row in table.rows
        ):
            report.note(f"{table.file}, sheet {table.sheet}", "the sheet's name is its region.")
            for own in tables:
                for row in own.rows if (own.file, own.sheet) == (table.file, table.sheet) else ():
                    row.values["region"] = text_of(table.sheet)


def _find_region(
    table: Table,
    tables: list[Table],
    names: list[str],
    for_all: bool,
    homes: Mapping[str, str],
    report: Report,
) -> None:
    """For a table with no Region column, among several regions."""
    if _by_title(table, names, report) or _by_area(table, names):
        return
    if isinstance(table, Tickets) and _by_grower(table, tables, names, homes, report):
        return
    can_share = (
        table.layout is SEASONS
        and not isinstance(table, Tickets)
        and not any("tons" in row.values for row in table.rows)
    )
    if can_share and for_all:
        report.note(table.file, f"it names no region, and is used for each: {some(names)}.")
        table.rows = [
            replace(row, values=row.values | {"region": name})
            for name in names
            for row in table.rows
        ]
        return
    doubt = f"{table.file}: which region is it for?"
    message = f"{doubt} Add a Region column, or --region NAME{', or --region all' * can_share}."
    choices = {name: name for name in names} | ({"Every region": areas.ALL} if can_share else {})
    report.problems.append(Question.of(message, "region", doubt, choices))


def _by_title(table: Table, names: list[str], report: Report) -> bool:
    for title in (table.sheet or "", Path(table.file).stem):
        found = [n for n in names if f" {headers.words(n)} " in f" {headers.words(title)} "]
        if len(found) == 1:
            report.note(table.file, f"it has no Region column, and by its name is {found[0]}'s.")
            for row in table.rows:
                row.values["region"] = found[0]
            return True
    return False


def _by_area(table: Table, names: list[str]) -> bool:
    """The growers' County is their region if the regions are those counties."""
    known = set(map(folded, names))
    for title in table.extra_headers:
        if areas.TITLES.fullmatch(headers.normal(title)) and all(
            title in row.extras and folded(row.extras[title].value) in known for row in table.rows
        ):
            for row in table.rows:
                row.values["region"] = text_of(row.extras[title].value)
            return True
    return False


def _by_grower(
    tickets: Tickets,
    tables: list[Table],
    names: list[str],
    given: Mapping[str, str],
    report: Report,
) -> bool:
    """Each load goes to the region in which its grower is listed."""
    listed: dict[str, set[str]] = defaultdict(set)
    for row in (row for table in tables if table.layout is GROWERS for row in table.rows):
        if "region" in row.values:
            listed[folded(row.values["grower"])].add(row.values["region"])
    ((first, loads),) = tickets.loads
    growers = dict.fromkeys(load.grower for load in loads)
    homes = {g: min(own) for g in growers if len(own := listed[folded(g)]) == 1}
    # Where strangers brought most of it, the file may be another region's altogether.
    if len(set(homes.values())) < 2 and 2 * sum(x.grower in homes for x in loads) <= len(loads):
        return False
    homes = {g: given[folded(g)] for g in growers if folded(g) in given} | homes
    strangers = list({folded(g): g for g in growers if g not in homes}.values())
    for group in [strangers] if len(strangers) > _ASKED_SINGLY else [[g] for g in strangers]:
        number = next(load.row for load in loads if load.grower == group[0])
        who = some([grower or "(blank)" for grower in group])
        doubt = f"{tickets.file}, row {number}: which region do the loads of {who} belong to?"
        message = f"{doubt} List each grower in one region on Growers, or add a Region column."
        choices = {name: dict.fromkeys(map(folded, group), name) for name in names}
        report.problems.append(Question.of(message, "homes", doubt, choices))
    by_region: dict[str, list[Load]] = defaultdict(list)
    for load in (load for load in loads if load.grower in homes):
        by_region[homes[load.grower]].append(load)
    tickets.loads = [(Row(first.place, {"region": name}), own) for name, own in by_region.items()]
    tickets.rows = [row for row, _ in tickets.loads]
    report.note(tickets.file, "it has no Region column, so each load goes to its grower's region.")
    return True
