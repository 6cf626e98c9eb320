"""The one way in for `build` and `handouts`: any mix of files to checked records."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from harvest_xl.records.columns import Options
from harvest_xl.records.files import opening
from harvest_xl.records.files.grid import Grid, text_of
from harvest_xl.records.merge import merge, replaced
from harvest_xl.records.report import InputError, Report
from harvest_xl.records.review import review
from harvest_xl.records.schema import REGIONS, Origin, Records, Row, Table
from harvest_xl.records.tables import headers, nass, own_workbook, rows
from harvest_xl.records.weather import filling, stations
from harvest_xl.records.weather.readings import Source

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
    found: list[Table] = []
    origins: list[Origin] = []
    weather: list[Source] = []
    before_weather = 0  # how many of the tables
    settings: dict[str, Any] = {} if paths else dict(_EXAMPLE_SETTINGS)
    for path in dict.fromkeys(paths or EXAMPLE):
        report.stage(f"Reading {path.name}")
        try:
            grids = []
            for file in opening.read(path, options.encoding, report):
                if own_workbook.is_planning(file.grids):
                    own_tables, own_settings = own_workbook.read(
                        file.name, file.data, file.grids, options, report
                    )
                    found += own_tables
                    settings |= own_settings
                    origins.append(Origin(file.name, file.data))
                else:
                    grids += file.grids
            sources, grids = stations.take_out(grids, options)
            if grids:
                found += _tables(str(path), grids, options, report, bool(sources))
            if sources:
                weather += sources
                before_weather = len(found)
        except InputError as error:
            report.problems += error.args
    records = merge(found, options.region, report)
    records.settings, records.origins = settings, origins
    for key, value in (overrides or {}).items():
        for region in records.regions:
            if (old := region.values.get(key, value)) != value:
                option = Row(f"--{key.replace('_', '-')}", region.values)
                replaced(report, option, REGIONS[key].header, old, value)
            region.values[key] = value
    if weather and not report.problems:
        filling.fill(records, weather, found[before_weather:], options, report)
    elif options.start and not report.problems:
        report.note("--start", "not used, as no file holds weather.")
    review(records, ", ".join(map(str, paths)), report, count_years=not report.problems)
    report.raise_problems()
    return records


def _tables(
    name: str, grids: list[Grid], options: Options, report: Report, has_weather: bool
) -> list[Table]:
    found, passed_over, known_problems = [], [], len(report.problems)
    for grid in grids:
        try:
            if grid.hidden:
                report.note(grid.place(), "not read, as it is hidden.")
            elif table := nass.read(grid, options, report):
                found.append(table)
            elif header := headers.find(grid):
                headers.check_unit_elsewhere(grid, header)
                found.append(table := rows.read(grid, header, options, report))
                if understood := headers.describe(grid, header):
                    report.note(grid.place(), f"read {', '.join(understood)}.")
                if own := [title for title in table.extra_headers if title != "Note"]:
                    report.note(grid.place(), f"columns kept but not used: {', '.join(own)}.")
            elif grid.rows:
                passed_over.append(grid)
        except InputError as error:
            report.problems += error.args
    if not found and not has_weather and len(report.problems) == known_problems:
        first = ", ".join(map(text_of, passed_over[0].rows[0][1]))[:80] if passed_over else ""
        raise InputError(
            f"{name}: no table found; it begins {first!r}. Seasons need a row a year under Year, "
            "Tons, and Start and Frost or Days; regions need Region; growers need Grower and Tons. "
            "Weather needs a date and a minimum temperature on each row."
        )
    for grid in passed_over:
        report.note(grid.place(), "not read, as it has no headers that are known.")
    return found
