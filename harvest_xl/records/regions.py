"""Gives each row its region, where a table names none or spells it another way."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from harvest_xl.records.files.grid import folded, plain, text_of
from harvest_xl.records.frames import headers
from harvest_xl.records.frames.roles import ALL
from harvest_xl.records.options import Options
from harvest_xl.records.report import Place, Question, Report, some
from harvest_xl.records.schema import GROWERS, REGIONS, SEASONS
from harvest_xl.records.tables.table import Table
from harvest_xl.records.tickets.loads import Load, Tickets

UNNAMED_REGION = "My region"
_ASKED_SINGLY = 10  # more growers of no known region than this get one question
_LENGTHS = {"frost", "days", "mean_days", "typical_days"}


def name_all(
    sources: Sequence[Table | Tickets], options: Options, report: Report
) -> dict[str, str]:
    """Returns the regions, and where each first is. `options.region` is for rows that have none."""
    tables = [source for source in sources if isinstance(source, Table)]
    _name_by_sheet(tables, report)
    region = None if folded(options.region or "") in ("", ALL) else text_of(options.region)
    places = _first_places(sources, region)
    if not places:  # there are only growers, so no plan
        for table in tables:
            table.rows = []
    spelling = {folded(name): name for name in places}
    fallback = region or (next(iter(places)) if len(places) == 1 else None)
    # Where no region has season lengths of its own, one table of them can only be for all.
    timed = [t for t in tables if any(r.values.keys() & _LENGTHS for r in t.rows)]
    for_all = bool(options.region) or (len(timed) == 1 and _is_unnamed(timed[0]))

    def spelt(name: str | None, place: str, others_have: bool) -> str:
        if not (name := name or fallback) and others_have:
            report.problem(place, "Region is blank. Fill it in on every row.")
        elif name and folded(name) not in spelling:
            cause = f"unknown region {name!r}. The regions are: {some(list(places), 20) or 'none'}."
            report.problem(place, cause, kind="region")
        return spelling.get(folded(name or ""), "")

    for table in tables:
        with report.about(table.place):
            if _is_unnamed(table) and not fallback and table.rows:
                _find_region(table, list(places), for_all, report)
            named = not _is_unnamed(table)
            for row in table.rows:
                row.values["region"] = spelt(row.values.get("region"), row.place, named)
            table.rows = [row for row in table.rows if row.values["region"]]
    for tickets in (source for source in sources if isinstance(source, Tickets)):
        with report.about(tickets.place):
            if list(tickets.loads) == [""] and not fallback:
                _place_loads(tickets, tables, list(places), options.homes or {}, report)
            by_region: dict[str, list[Load]] = defaultdict(list)
            has_column = any(c.meaning == "region" for c in tickets.account.columns)
            for name, loads in tickets.loads.items():
                by_region[spelt(name, _place(loads[0]), has_column and any(tickets.loads))] += loads
            tickets.loads = dict(by_region)
    return places


def _first_places(sources: Sequence[Table | Tickets], region: str | None) -> dict[str, str]:
    """A list of growers names no new region."""
    named: list[tuple[str | None, str]] = []
    for source in sorted(sources, key=lambda s: isinstance(s, Tickets) or s.layout is not REGIONS):
        if isinstance(source, Tickets):
            named += [(name or region, _place(loads[0])) for name, loads in source.loads.items()]
        elif source.layout is not GROWERS:
            named += [(row.values.get("region", region), row.place) for row in source.rows]
    first: dict[str, tuple[str, str]] = {}
    for name, place in named:
        if name:
            first.setdefault(folded(name), (name, place))
    if named and not first:
        return {UNNAMED_REGION: next(s.file for s in sources if _has_seasons(s))}
    return dict(first.values())


def _has_seasons(source: Table | Tickets) -> bool:
    return isinstance(source, Tickets) or source.layout is not GROWERS


def _place(load: Load) -> Place:
    return Place.of(load.account.place, load.row)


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
            report.note(table.place, "the sheet's name is its region.")
            for own in tables:
                for row in own.rows if (own.file, own.sheet) == (table.file, table.sheet) else ():
                    row.values["region"] = text_of(table.sheet)


def _find_region(table: Table, names: list[str], for_all: bool, report: Report) -> None:
    """For a table with no Region column, among several regions."""
    if name := _by_title(table, names, report):
        for row in table.rows:
            row.values["region"] = name
        return
    if _by_area(table, names):
        return
    can_share = table.layout is SEASONS and not any("tons" in row.values for row in table.rows)
    if can_share and for_all:
        report.note(table.file, f"it names no region, and is used for each: {some(names)}.")
        table.rows = [
            replace(row, values=row.values | {"region": name})
            for name in names
            for row in table.rows
        ]
    else:
        report.problems.append(_which_region(table.file, names, can_share))


def _which_region(file: str, names: list[str], can_share: bool = False) -> Question:
    doubt = f"{file}: which region is it for?"
    message = f"{doubt} Add a Region column, or --region NAME{', or --region all' * can_share}."
    choices = {name: name for name in names} | ({"Every region": ALL} if can_share else {})
    return Question.of(message, "region", doubt, choices)


def in_title(titles: Iterable[str | None], names: Iterable[str]) -> str | None:
    """The one region that the first such title names."""
    for title in titles:
        found = [name for name in names if f" {plain(name)} " in f" {plain(title or '')} "]
        longest = max(found, key=len, default=None)  # North Shore is not also Shore
        if longest and all(plain(name) in plain(longest) for name in found):
            return longest
    return None


def _by_title(source: Table | Tickets, names: list[str], report: Report) -> str | None:
    if name := in_title([source.sheet, Path(source.file).stem], names):
        report.note(source.file, f"it has no Region column, and by its name is {name}'s.")
    return name


def _by_area(table: Table, names: list[str]) -> bool:
    """The growers' County is their region if the regions are those counties."""
    known = set(map(folded, names))
    for title in table.extra_headers:
        if headers.is_area(title) and all(
            title in row.extras and folded(row.extras[title].value) in known for row in table.rows
        ):
            for row in table.rows:
                row.values["region"] = text_of(row.extras[title].value)
            return True
    return False


def _place_loads(
    tickets: Tickets,
    tables: list[Table],
    names: list[str],
    given: Mapping[str, str],
    report: Report,
) -> None:
    """By the file's name, or each in the region in which its grower is listed."""
    loads = tickets.loads[""]
    if name := _by_title(tickets, names, report):
        tickets.loads = {name: loads}
        return
    listed: dict[str, set[str]] = defaultdict(set)
    for row in (row for table in tables if table.layout is GROWERS for row in table.rows):
        listed[folded(row.values["grower"])].add(row.values["region"])
    growers = dict.fromkeys(load.grower for load in loads)
    homes = {g: min(own) for g in growers if len(own := listed[folded(g)]) == 1}
    # Where strangers brought most of it, the file may be another region's altogether.
    if len(set(homes.values())) < 2 and 2 * sum(x.grower in homes for x in loads) <= len(loads):
        report.problems.append(_which_region(tickets.file, names))
        return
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
    for load in loads:
        by_region[homes.get(load.grower, "")].append(load)
    tickets.loads = by_region
    report.note(tickets.file, "it has no Region column, so each load goes to its grower's region.")
