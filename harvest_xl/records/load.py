"""The one way in for `build` and `handouts`: any mix of files to checked records."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from harvest_xl.records import conversion, overlaps
from harvest_xl.records.columns import Options, which_column
from harvest_xl.records.files import opening
from harvest_xl.records.files.grid import folded
from harvest_xl.records.merge import merge, replaced
from harvest_xl.records.regions import name_all
from harvest_xl.records.report import InputError, Report, Topic
from harvest_xl.records.returned import corrections, handout_files
from harvest_xl.records.review import query_stale_figures, review
from harvest_xl.records.schema import GROWERS, REGIONS, SETTINGS, Origin, Records, Row, Table
from harvest_xl.records.tables import own_workbook, shapes
from harvest_xl.records.tables.tickets import Tickets
from harvest_xl.records.tickets import Delivery
from harvest_xl.records.weather import filling, stations
from harvest_xl.records.weather.readings import Source
from harvest_xl.records.weather.threshold import Threshold

EXAMPLE = [
    Path(__file__).parent / "example" / f"{n}.csv" for n in ("seasons", "regions", "growers")
]
EXAMPLE_NOTE = (
    "Illustrative example: tonnages, start dates, costs and growers are made up. Frost dates are "
    "from NOAA records for Buffalo and Ann Arbor and Washington State University's for Prosser."
)
_EXAMPLE_SETTINGS = {"plan_note": EXAMPLE_NOTE, "interest": 0.06, "first_plan_year": 2027}


def load(
    paths: Sequence[Path],
    report: Report,
    options: Options | None = None,
    overrides: Mapping[str, float] | None = None,
) -> Records:
    """Read the files, or the example if there are none. `overrides` apply to every region.

    Raises an InputError that holds every problem found.
    """
    options = options or Options()
    found: list[Table | shapes.Waiting] = []
    origins: list[Origin] = []
    weather: list[Source] = []
    returns: list[handout_files.Returned] = []
    before_weather = 0  # how many of the tables
    settings: dict[str, Any] = {} if paths else dict(_EXAMPLE_SETTINGS)
    titles: list[Any] = []
    unused = shapes.unused_choices([], options)
    for path in dict.fromkeys(paths or EXAMPLE):
        report.stage(f"Reading {path.name}")
        try:
            if path.is_dir():
                returns += handout_files.in_folder(path, report)
                continue
            grids = []
            for file in opening.read(path, options.encoding, report):
                if file.is_plan:
                    own_tables, origin = own_workbook.read(file.name, file.data, options, report)
                    conversion.mark(own_tables, own_workbook.settings_of(origin))
                    found += own_tables
                    settings |= own_workbook.settings_of(origin)
                    origins.append(origin)
                elif handout_files.is_handout(file.grids):
                    returns += handout_files.read(file.name, file.grids, report)
                else:
                    own_workbook.refuse_if_planning(file.name, file.grids)
                    grids += file.grids
            sources, grids = stations.take_out(grids, options)
            if grids:
                titles += shapes.likely_headers(grids)
                unused &= shapes.unused_choices(grids, options)
                found += shapes.read(str(path), grids, options, report, needed=not sources)
            if sources:
                weather += sources
                before_weather = len(found)
        except InputError as error:
            report.problems += error.args
    for key in sorted(unused) if not report.problems else ():
        doubt = f"{', '.join(map(str, paths))}: no column is headed {options.columns[key]!r}."
        report.problems.append(which_column(doubt, key, titles))
    each, options = shapes.finish(found, options, report)
    tables = [table for own in each for table in own]
    conversion.convert(tables, settings, report)
    records = merge(tables, options.region, report, options.homes)
    if records.settings.get("all_listed") and not settings.get("all_listed"):
        settings |= records.settings
        report.note(
            "Harvesters",
            f"{SETTINGS['all_listed'].header} is set to Yes, as the tickets name the growers of "
            "the whole crop, so they share the whole rate. Choose No if others will deliver too.",
            Topic.CHANGE if origins else Topic.REMARK,
        )
    records.settings, records.origins = settings, origins
    if origins:
        query_stale_figures(records, [t for t in tables if t.file == origins[-1].file], report)
    overrides = dict(overrides or {})
    if "interest" in overrides:  # one for the whole plan, where the others are one a region
        old, settings["interest"] = settings.get("interest"), overrides.pop("interest")
        if origins and old not in (None, settings["interest"]):
            change = f"Interest was {100 * old:g}% and is now {100 * settings['interest']:g}%."
            report.note("--interest", change, Topic.CHANGE)
    for key, value in overrides.items():
        for region in records.regions:
            if (old := region.values.get(key, value)) != value:
                option = Row(f"--{key.replace('_', '-')}", region.values)
                replaced(report, option, REGIONS[key].header, old, value)
            region.values[key] = value
    if weather and not report.problems:
        later = [table for own in each[before_weather:] for table in own]
        filling.fill(records, weather, later, _with_threshold(options, records), report)
    elif options.start and not report.problems:
        report.note("--start", "not used, as no file holds weather.")
    if returns and not report.problems:
        corrections.apply(records, returns, tables, report)
    sound = not report.problems
    review(records, ", ".join(map(str, paths)), report, count_years=sound)
    if sound and report.problems:
        report.problems += shapes.missing_columns(tables, _lacking(records))
    report.raise_problems()
    return records


def deliveries(
    records: Records, paths: Sequence[Path], report: Report, options: Options
) -> list[Delivery]:
    """The files' loads, for a plan that is loaded. The harvest may be unfinished."""
    tickets: list[Tickets] = []
    for path in dict.fromkeys(paths):
        grids = [g for file in opening.read(path, options.encoding, report) for g in file.grids]
        found = shapes.read(str(path), grids, options, report, needed=False)
        tickets += (own := [table for table in found if isinstance(table, Tickets)])
        if not own and not report.problems:
            report.problem(str(path), "it holds no delivery tickets, which need Date and a weight.")
    report.raise_problems()
    tables: list[Table] = [
        Table(layout, "the plan", None, [Row(r.place, dict(r.values)) for r in rows], is_plan=True)
        for layout, rows in ((REGIONS, records.regions), (GROWERS, records.growers))
    ]
    tables += tickets
    conversion.convert(tables, dict(records.settings), report)
    name_all(tables, options.region, options.homes or {}, report)
    report.raise_problems()
    names = {folded(row.values["grower"]): row.values["grower"] for row in records.growers}
    sums: dict[tuple[str, Any, str], float] = {}
    for region, loads in overlaps.once(tickets, report).items():
        for own_load in loads:
            key = region, own_load.day, names.setdefault(folded(own_load.grower), own_load.grower)
            sums[key] = sums.get(key, 0) + own_load.tons
    return [Delivery(*key, tons) for key, tons in sorted(sums.items())]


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
