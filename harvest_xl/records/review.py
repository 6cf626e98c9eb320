"""Checks on the merged records, which no single cell can show."""

import difflib
import math
import re
from collections import defaultdict

from harvest_xl.model.domain import FEWEST_YEARS, LONGEST_SEASON
from harvest_xl.records import limits
from harvest_xl.records.files.grid import folded
from harvest_xl.records.merge import label
from harvest_xl.records.report import Report, year_spans
from harvest_xl.records.schema import EARLIEST_FROST, GUESSES, Records, Row


def review(records: Records, files: str, report: Report, count_years: bool) -> None:
    """`count_years` is off when a table was refused, as its years would be missed wrongly."""
    limits.enforce(files, len(records.regions), limits.REGIONS, "regions")
    limits.enforce(files, len(records.seasons), limits.SEASONS, "seasons")
    limits.enforce(files, len(records.growers), limits.GROWERS, "growers")
    by_region = defaultdict(list)
    for row in records.seasons:
        _season(row, report)
        _drop_dates_before_excel(row)
        by_region[row.values["region"]].append(row)
    first_rows: dict[str, Row] = {}
    for row in records.growers:
        _grower(row, report)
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


def _season(row: Row, report: Report) -> None:
    if not {"start", "frost"} <= row.values.keys():
        return
    days = (row.values["frost"] - row.values["start"]).days
    if not -EARLIEST_FROST <= days <= LONGEST_SEASON:
        side = "after" if days > 0 else "before"
        report.problem(row.place, f"Frost is {abs(days)} days {side} Start. Check their years.")
    # The dates stand alone in the workbook, so that correcting one corrects the season.
    elif (stated := row.values.pop("days", None)) == days + 1 and days >= 0:
        report.note(row.place, "Days counts both ends; the dates are used.")
    elif stated not in (None, days, max(days, 0)):
        report.problem(
            row.place, f"Days is {stated:g}, but Frost is {days} days after Start. Clear one."
        )
    elif days <= 0:
        report.note(row.place, f"frost came by the start in {label(row)}, which counts as 0 days.")


def _drop_dates_before_excel(row: Row) -> None:
    """Excel has no dates before 1900 and miscounts that year, so such a season keeps its days."""
    values = row.values
    if any(values[key].year <= 1900 for key in ("start", "frost") if key in values):
        start, frost = values.pop("start", None), values.pop("frost", None)
        if start and frost:
            values["days"] = max((frost - start).days, 0)


def _grower(row: Row, report: Report) -> None:
    values = row.values
    if {"acres", "yield"} <= values.keys():
        crop = values["acres"] * values["yield"]
        if not math.isclose(values.get("tons", crop), crop, rel_tol=0.01):
            report.note(row.place, f"Acres x Yield is {crop:g}, but Tons is used, as it is given.")
    elif "tons" not in values and not any(p.startswith(f"{row.place}:") for p in report.problems):
        report.problem(row.place, f"{values['grower']} needs Tons, or Acres and Yield.")


def _needs_records(region: Row, series: str, recorded: int) -> bool:
    """Overrides replace the records. Guesses stand in only until there are enough of them."""
    guessed = recorded < FEWEST_YEARS and any(f"{g}_{series}" in region.values for g in GUESSES)
    return not guessed and not {f"mean_{series}", f"sd_{series}"} <= region.values.keys()


def _history(region: Row, seasons: list[Row], report: Report) -> None:
    name = region.values["region"]
    no_tons = {r.values["year"] for r in seasons if "tons" not in r.values}
    no_days = {
        r.values["year"]
        for r in seasons
        if "days" not in r.values and not {"start", "frost"} <= r.values.keys()
    }
    needs_tons = _needs_records(region, "tons", len(seasons) - len(no_tons))
    needs_days = _needs_records(region, "days", len(seasons) - len(no_days))
    no_tons, no_days = no_tons if needs_tons else set(), no_days if needs_days else set()
    remedy = (
        "Add years, or give a Low, Typical and High crop and season in a Regions table (or Mean "
        "tons, SD tons, Mean days and SD days)."
    )
    for years, missing in ((no_tons, "Tons"), (no_days, "Start and Frost, or Days")):
        if years:
            report.note(name, f"left out for lack of {missing}: {year_spans(years)}.")
            if len(years) == len(seasons):
                remedy = f"No year has {missing}. Add that column, or give yours that header."
    usable = len(seasons) - len(no_tons | no_days)
    if (needs_tons or needs_days) and usable < FEWEST_YEARS:
        report.problem(
            region.place,
            f"{name} has too few complete years: {usable}, and needs at least {FEWEST_YEARS}. "
            f"{remedy}",
        )
