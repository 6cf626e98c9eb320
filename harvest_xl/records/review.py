"""Checks on the merged records, which no single cell can show. They change nothing."""

import difflib
import math
import re
from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from harvest_xl.model.domain import FEWEST_YEARS
from harvest_xl.records import limits
from harvest_xl.records.files.grid import folded
from harvest_xl.records.report import Report, Topic, some, year_spans
from harvest_xl.records.schema import (
    GUESSES,
    NEAR_FROST,
    REGIONS,
    WELL_AFTER_FROST,
    Records,
    Row,
    frost_date,
)
from harvest_xl.records.tables.table import Table
from harvest_xl.records.tickets.seasons import last_delivery

_USUAL_DAYS = range(-30, 121)  # from a start to its frost
_FOR_ONE_HARVEST = {
    "mean_tons": "It now stands for the {} crop: bring it up to date on Regions, or clear it.",
    "on_order": "If that will be ready for the {} harvest, move it to Current rate on Regions.",
}


def review(records: Records, files: str, report: Report, count_years: bool) -> None:
    """`count_years` is off when a table was refused, as its years would be missed wrongly."""
    limits.enforce(files, len(records.regions), limits.REGIONS, "regions")
    limits.enforce(files, len(records.seasons), limits.SEASONS, "seasons")
    limits.enforce(files, len(records.growers), limits.GROWERS, "growers")
    by_region = defaultdict(list)
    for row in records.seasons:
        by_region[row.values["region"]].append(row)
    for name, seasons in by_region.items():
        _deliveries_and_frost(name, seasons, report)
        _swapped_dates(name, seasons, report)
    first_rows: dict[str, Row] = {}
    _growers(records.growers, report)
    for row in records.growers:
        first = first_rows.setdefault(folded(row.values["grower"]), row)
        if first is not row:
            report.note(row.place, f"{row.values['grower']} is also at {first.place}. Both count.")
    if count_years:
        if not records.regions:
            report.problem(
                files, "no seasons. A table needs Year, Tons, and Start and Frost or Days."
            )
        for region in records.regions:
            _history(region, by_region[region.values["region"]], report)
    _look_alikes(records.regions, report)


def query_stale_figures(records: Records, plan: list[Table], report: Report) -> None:
    """What the planner typed for one harvest would pass silently to the next."""
    before = _last_harvests(row for table in plan for row in table.rows)
    typed = {
        row.values["region"]: row.values for t in plan if t.layout is REGIONS for row in t.rows
    }
    now = _last_harvests(records.seasons)
    for region in records.regions:
        name = region.values["region"]
        if name not in before or now[name] <= before[name]:
            continue
        for key, words in _FOR_ONE_HARVEST.items():
            if (value := region.values.get(key)) and value == typed.get(name, {}).get(key):
                text = (
                    f"{REGIONS[key].header} is still {value:,.10g}. {words.format(now[name] + 1)}"
                )
                report.note(name, text, Topic.DOUBT)


def _last_harvests(rows: Iterable[Row]) -> dict[str, int]:
    cropped = (row.values for row in rows if {"region", "year", "tons"} <= row.values.keys())
    return dict(sorted((values["region"], values["year"]) for values in cropped))


def _look_alikes(regions: list[Row], report: Report) -> None:
    earlier: dict[str, list[str]] = defaultdict(list)  # by their digits: Plant 1 is not Plant 2
    for region in regions:
        name = region.values["region"]
        others = earlier[re.sub(r"\D", "", name)]
        for other in difflib.get_close_matches(name, others, 1, 0.8):
            report.note(
                region.place, f"{name!r} and {other!r} count as two regions. Is one misspelt?"
            )
        others.append(name)


def _deliveries_and_frost(name: str, seasons: list[Row], report: Report) -> None:
    cut_short, outlasted = [], []
    for row in seasons:
        values, last = row.values, last_delivery(row)
        frost = frost_date(values)
        if not frost or not last:
            continue
        after = (last - frost).days
        all_after = "start" in values and frost <= values["start"]
        if after > (1 if all_after else WELL_AFTER_FROST):
            outlasted.append(f"{values['year']} ({after} days after {frost})")
        elif after >= -NEAR_FROST:
            cut_short.append(values["year"])
    if outlasted:
        report.note(
            name,
            f"deliveries went on well after the frost in {some(outlasted)}. The season counts "
            "only up to the frost, so the rate is too high if that frost did not end the harvest. "
            "If so, correct that year's Frost or Days on Seasons, or lower the frost's temperature "
            "on Settings and update with the weather again.",
            Topic.DOUBT,
        )
    if cut_short:
        report.note(
            name,
            f"deliveries ran up to the frost in {year_spans(cut_short)}. Tickets show what was "
            "delivered, not what was grown: if fruit was left, add it to that year's Tons, or "
            "the rate will be too low.",
            Topic.DOUBT,
        )


def _swapped_dates(name: str, seasons: list[Row], report: Report) -> None:
    """One date a year is too few to show a swap by their order, but a season's length may."""

    def either_way(day: date) -> set[date]:
        return {day, date(day.year, day.day, day.month)} if day.day <= 12 else {day}

    odd = []
    for values in (row.values for row in seasons if {"start", "frost"} <= row.values.keys()):
        start, frost = values["start"], values["frost"]
        lengths = ((b - a).days for a in either_way(start) for b in either_way(frost))
        if (frost - start).days not in _USUAL_DAYS and any(n in _USUAL_DAYS for n in lengths):
            odd.append(f"{start} to {frost}")
    if odd:
        report.note(
            name,
            f"a season runs from {some(odd, 3)}, so a day and a month may be swapped. Such dates "
            "count as they stand: check every Start and Frost on Seasons.",
            Topic.DOUBT,
        )


def _growers(growers: list[Row], report: Report) -> None:
    faulty = report.faulty_places()
    overruled = []
    for row in growers:
        values = row.values
        if {"acres", "yield"} <= values.keys():
            crop = values["acres"] * values["yield"]
            if not math.isclose(values.get("tons", crop), crop, rel_tol=0.01):
                overruled.append((row, crop))
        elif "tons" not in values and row.place not in faulty:
            report.problem(
                row.place, f"{values['grower']} needs Tons, or Acres and Yield.", kind="crop"
            )
    if len(overruled) > 3:
        names = some([row.values["grower"] for row, _ in overruled])
        report.note("Growers", f"Tons is used, as it is given, and not Acres x Yield, for {names}.")
    else:
        for row, crop in overruled:
            report.note(row.place, f"Acres x Yield is {crop:g}, but Tons is used, as it is given.")


def _needs_records(region: Row, series: str, recorded: int) -> bool:
    """Overrides replace the records. Guesses stand in only until there are enough of them."""
    guessed = recorded < FEWEST_YEARS and any(f"{g}_{series}" in region.values for g in GUESSES)
    return not guessed and not {f"mean_{series}", f"sd_{series}"} <= region.values.keys()


def _history(region: Row, seasons: list[Row], report: Report) -> None:
    """A crop counts whether or not its year has a season, and the other way round."""
    name, years = region.values["region"], {row.values["year"]: row.values for row in seasons}
    cropped = {year for year, values in years.items() if "tons" in values}
    timed = {year for year, own in years.items() if "days" in own or {"start", "frost"} <= {*own}}
    short = []
    for series, what, needs, recorded in (
        ("tons", "crops", "Tons", cropped),
        ("days", "seasons", "Start and Frost, or Days", timed),
    ):
        if _needs_records(region, series, len(recorded)):
            if lacking := years.keys() - recorded:
                report.note(name, f"{what} left out for lack of {needs}: {year_spans(lacking)}.")
            if len(recorded) < FEWEST_YEARS:
                short.append((len(recorded), what, needs))
    if short:
        count, what, needs = min(short)
        remedy = (
            f"Add years with {needs}. Or give a Low, Typical and High crop and season in a Regions "
            "table (or Mean tons, SD tons, Mean days and SD days)."
        )
        if years and not count:
            remedy = f"No year has {needs}. Add that column, or give yours that header."
        cause = f"{name} has too few {what} on record: {count}, and needs {FEWEST_YEARS}."
        report.problem(region.place, f"{cause} {remedy}")
