"""The ways in: any mix of files to checked records, to deliveries, or to accounts of them."""

import gc
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path

from harvest_xl.records import conversion, example, reading, regions, sources
from harvest_xl.records.files.grid import folded
from harvest_xl.records.files.opening import File, open_all
from harvest_xl.records.merge import merge, replaced, settle_lengths
from harvest_xl.records.options import Options
from harvest_xl.records.preview import Preview
from harvest_xl.records.reading import Contents
from harvest_xl.records.remembering import Memory
from harvest_xl.records.report import InputError, Report, Topic
from harvest_xl.records.returned import corrections
from harvest_xl.records.review import query_stale_figures, review
from harvest_xl.records.schema import GROWERS, REGIONS, SETTINGS, Records, Row
from harvest_xl.records.tables import own_workbook
from harvest_xl.records.tables.table import Table
from harvest_xl.records.tickets import Delivery, overlaps, seasons
from harvest_xl.records.trail import Trail
from harvest_xl.records.weather import filling
from harvest_xl.records.weather.readings import Source
from harvest_xl.records.weather.threshold import Threshold

EXAMPLE = example.FILES
EXAMPLE_NOTE = example.SETTINGS["plan_note"]


@contextmanager
def _no_collecting() -> Iterator[None]:
    """A long file is a great many small objects, and none is garbage until it has been read."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_no_collecting()
def load(
    paths: Sequence[Path],
    report: Report,
    options: Options | None = None,
    overrides: Mapping[str, float] | None = None,
) -> Records:
    """Read the files, or the example if there are none. `overrides` apply to every region.

    Raises an InputError that holds every problem found. `report.accounts` is filled either way.
    """
    options = options or Options()
    contents, memory, trail = _read(
        open_all(paths or EXAMPLE, options.encoding, report), options, report
    )
    contents.settings |= {} if paths else example.SETTINGS
    records = merged(contents, report)
    _override(records, overrides or {}, report)
    _add_weather(records, contents, report)
    if contents.returns and not report.problems:
        corrections.apply(records, contents.returns, contents.tables, report)
    is_whole = not report.problems
    settle_lengths(records, report)
    review(records, ", ".join(map(str, paths)), report, count_years=is_whole)
    if is_whole and report.problems:
        report.problems += reading.missing_columns(contents.tables, _lacking(records))
    report.raise_problems()
    records.trail = Trail(
        sources.renewed(trail.sources, contents, records, report),
        memory.renewed(contents.options, report),
    ).storable()
    return records


@_no_collecting()
def preview(
    files: Sequence[File], options: Options, report: Report, under_way: bool = False
) -> Preview:
    """How each table would be read, as far as it can be. What is refused is in its account.

    `files` are from `open_all`. Kept in a list, they can be inspected again with other answers.
    With `under_way`, the first is a plan, and the rest are read as `deliveries` reads them.
    """
    records, trail = Records([], [], [], {}, {}), Trail()
    with report.collecting():
        if under_way:
            contents, _, trail = _read(files[:1], Options(), report)
            records = replace(merged(contents, report), trail=trail)
            contents = _tickets(records, files[1:], options, report)
            options = contents.options
            _by_day(records, contents, report)
        else:
            contents, _, trail = _read(files, options, report)
            options, records = contents.options, merged(contents, report)
            filling.preview(contents.weather, _with_threshold(options, records), report)
    recalled = {place: own for place, own in (options.recalled or {}).items() if own != Options()}
    return Preview.of(report, sources.weight_units(records), recalled, trail.remembered)


def _read(
    opened: Iterable[File], options: Options, report: Report, plan: Records | None = None
) -> tuple[Contents, Memory, Trail]:
    """With the answers that `plan` remembers, or else the first plan among the files."""
    files = list(opened)
    plans = (part for file in files for part in file.parts if part.is_plan)
    trails = (own_workbook.trail_of(part.name, part.data, report) for part in plans)
    trail = plan.trail if plan else next(trails, Trail())
    memory = Memory(trail.remembered, options)
    files = list(map(memory.decoded, files))
    contents = reading.read(files, memory.recall(files), report)
    rows = plan.regions if plan else [r for t in contents.tables if t.is_plan for r in t.rows]
    names = {row.values["region"] for row in rows if "region" in row.values}
    contents.options = memory.for_weather(contents, len(names), report)
    memory.review(names, report)
    return contents, memory, trail


def deliveries(
    records: Records, paths: Sequence[Path], report: Report, options: Options
) -> list[Delivery]:
    """The files' loads, for a plan that is loaded. The harvest may be unfinished."""
    files = list(open_all(paths, options.encoding, report))
    return _by_day(records, _tickets(records, files, options, report), report)


def _tickets(records: Records, files: Sequence[File], options: Options, report: Report) -> Contents:
    for file in files:
        if file.path.is_dir() or any(part.is_plan for part in file.parts):
            report.problem(str(file.path), "it holds no delivery tickets.")
    report.raise_problems()
    return _read(files, replace(options, kind="tickets"), report, records)[0]


def _by_day(records: Records, contents: Contents, report: Report) -> list[Delivery]:
    tickets, options = contents.tickets, contents.options
    report.raise_problems()
    plan = [
        Table(layout, "the plan", None, [Row(row.place, dict(row.values)) for row in rows])
        for layout, rows in ((REGIONS, records.regions), (GROWERS, records.growers))
    ]
    conversion.convert(tickets, dict(records.settings), True, report)
    names = {folded(row.values["region"]) for row in records.regions}
    for name, place in regions.name_all([*plan, *tickets], options, report).items():
        if folded(name) not in names:
            report.problem(place, f"the plan has no region {name!r}.")
    report.raise_problems()
    spelling = {folded(row.values["grower"]): row.values["grower"] for row in records.growers}
    sums: dict[tuple[str, date, str], float] = defaultdict(float)
    for region, days in overlaps.once(tickets, report).items():
        named = seasons.namer(days, spelling)
        for day, loads in days.items():
            for own in loads:
                sums[region, day, named[own.grower, own.number]] += own.tons
    return [Delivery(*key, tons) for key, tons in sorted(sums.items())]


def merged(contents: Contents, report: Report) -> Records:
    """In the plan's units, by region, with the tickets added up."""
    settings, origins = contents.settings, contents.origins
    conversion.convert(contents.records, settings, bool(origins), report)
    names = regions.name_all(contents.records, contents.options, report)
    records = merge(_with_tickets(contents, report), names, report)
    if records.settings.get("all_listed") and not settings.get("all_listed"):
        settings |= records.settings
        report.note(
            "Harvesters",
            f"{SETTINGS['all_listed'].header} is set to Yes, as the tickets name the growers of "
            "the whole crop, so they share the whole rate. Choose No if others will deliver too.",
            Topic.CHANGE if origins else Topic.REMARK,
        )
    if origins:
        plan = [table for table in contents.tables if table.file == origins[-1].file]
        query_stale_figures(records, plan, report)
    return replace(records, settings=settings, origins=origins, accounts=report.accounts)


def _with_tickets(contents: Contents, report: Report) -> list[Table]:
    """The tables, with the tickets' seasons and crops in the place of the last ticket file."""
    tables, tickets = contents.tables, contents.tickets
    if not tickets:
        return tables
    at = max(n for n, own in enumerate(contents.records) if own is tickets[-1]) + 1 - len(tickets)
    # The one fixed Start of `frost` must not replace the real ones, whichever is named first.
    while at < len(tables) and _is_from_frost(tables[at]):
        at += 1
    return [*tables[:at], *seasons.add_up(tickets, tables, report), *tables[at:]]


def _is_from_frost(table: Table) -> bool:
    starts = {f"{row.values['start']:%m-%d}" for row in table.rows if "start" in row.values}
    keys = {key for row in table.rows for key in row.values}
    return len(starts) == 1 and "frost" in keys and "tons" not in keys


def _override(records: Records, overrides: Mapping[str, float], report: Report) -> None:
    for key, value in overrides.items():
        if key == "interest":  # one for the whole plan, where the others are one a region
            old, records.settings[key] = records.settings.get(key), value
            if records.origins and old is not None and old != value:
                change = f"Interest was {100 * old:g}% and is now {100 * value:g}%."
                report.note("--interest", change, Topic.CHANGE)
            continue
        for region in records.regions:
            if (old := region.values.get(key, value)) != value:
                option = Row(f"--{key.replace('_', '-')}", region.values)
                replaced(report, option, REGIONS[key].header, old, value)
            region.values[key] = value


def _add_weather(records: Records, contents: Contents, report: Report) -> None:
    if contents.weather and not report.problems:
        last = max(n for n, own in enumerate(contents.found) if isinstance(own, Source))
        file = contents.weather[-1].log.frame.grid.file
        later = [t for t in contents.found[last:] if isinstance(t, Table) and t.file != file]
        options = _with_threshold(contents.options, records)
        filling.fill(records, contents.weather, later, options, report)
    elif contents.options.start and not report.problems:
        report.note("--start", "not used, as no file holds weather.")


def _with_threshold(options: Options, records: Records) -> Options:
    """The plan remembers how cold a frost is, so that every year's weather is read alike."""
    if options.threshold:
        records.settings["frost_at"] = str(options.threshold)
    elif typed := records.settings.get("frost_at"):
        try:
            return replace(options, threshold=Threshold.parse(typed))
        except ValueError as error:
            raise InputError(f"{records.origins[-1].file}, sheet Settings: {error}.") from None
    return options


def _lacking(records: Records) -> list[str]:
    """The columns that no season has, and that are needed."""
    given = {key for row in records.seasons + records.regions for key in row.values}
    lacking = [] if given & {"tons", "mean_tons", "typical_tons"} else ["tons"]
    if not given & {"days", "mean_days", "typical_days"} and not {"start", "frost"} <= given:
        lacking += [key for key in ("start", "frost", "days") if key not in given]
    return lacking
