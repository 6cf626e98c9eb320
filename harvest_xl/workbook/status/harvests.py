"""Sets the tickets beside the plan: what is known of each region that is picking."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from statistics import median_low
from typing import Any

from harvest_xl.records.files.grid import folded
from harvest_xl.records.report import InputError, Report
from harvest_xl.records.schema import SETTINGS, Records, frost_date
from harvest_xl.records.tickets import Delivery, first_day
from harvest_xl.workbook.planning.build import build
from harvest_xl.workbook.planning.working.check import LOOK
from harvest_xl.workbook.status import frost
from harvest_xl.workbook.status.frost import Frost, Values

_YEAR = 365.25
_HALF_YEAR = 182  # days; a load that is older belongs to an earlier harvest
_QUIET_DAYS = 3  # with no load for so long, the latest tickets may be missing
_ODD_START = 45  # days from every recorded Start, at which the tickets' dates are queried
_STRAY_DAYS = 14  # after so long a pause, the latest load may have the wrong date


@dataclass
class Grower:
    name: str
    planned: float | None = None  # their crop on Growers
    delivered: float = 0
    harvesters: list[str] = field(default_factory=list)


@dataclass
class Harvest:
    region: str
    figures: Values  # its row of Regions
    year: int
    start: date
    on: date
    daily: Mapping[date, float]
    growers: list[Grower]
    frost: Frost
    doubts: list[str]  # to read before the answer
    crop: float | None = None  # the plan's
    net_value: float | None = None  # of a ton


def setting(records: Records, key: str) -> Any:
    value = records.settings.get(key)
    return SETTINGS[key].default if value in (None, "") else value


def under_way(
    records: Records, deliveries: Sequence[Delivery], on: date | None, files: str, report: Report
) -> list[Harvest]:
    """As things stood at the end of the day `on`, or of the latest ticket's."""
    if not deliveries:
        raise InputError(f"{files}: there are no loads in the tickets.")
    first, last = min(load.day for load in deliveries), max(load.day for load in deliveries)
    on = on or last
    loads = defaultdict(list)
    for load in deliveries:
        if 0 <= (on - load.day).days <= _HALF_YEAR:
            loads[load.region].append(load)
    if not loads:
        raise InputError(
            f"{files}: no load is of the six months up to {on}. They run from {first} to {last}."
        )
    if (on - first).days > _HALF_YEAR:
        report.note(files, f"loads from over six months before {on} are not counted.")
    regions = {row.values["region"]: row.values for row in records.regions}
    harvests = [_harvest(records, regions[r], loads[r], on) for r in regions if r in loads]
    report.stage("Working out the plan")
    _add_plan(records, harvests)
    return harvests


def _harvest(records: Records, figures: Values, loads: list[Delivery], on: date) -> Harvest:
    region = figures["region"]
    seasons = [row.values for row in records.seasons if row.values["region"] == region]
    daily: dict[date, float] = defaultdict(float)
    for load in loads:
        daily[load.day] += load.tons
    start = first_day(loads)
    year = _year(seasons, start)
    this_year = next((season for season in seasons if season["year"] == year), {})
    listed = [row.values for row in records.growers if row.values["region"] == region]
    growers = _growers(listed, loads)
    doubts = [*_of_years(seasons, year), *_of_start(seasons, start), *_of_days(sorted(daily), on)]
    if "tons" in this_year:  # an update has put deliveries in place of the growers' crops
        growers = [replace(grower, planned=None) for grower in growers]
        doubts.append(
            "The crops on Growers are left out too, as they may be deliveries. If an update added "
            "this harvest before it was over, go back to the plan's backup from before that."
        )
    if (came := frost_date(this_year)) and came <= on:
        ending = setting(records, "season_end")
        doubts.append(f"The plan records {ending} on {came}. The odds take it as still to come.")
    past = [season for season in seasons if season["year"] < year]
    fit = frost.fitted(past, figures, year, start, on)
    return Harvest(region, figures, year, start, on, daily, growers, fit, doubts)


def _year(seasons: Sequence[Values], start: date) -> int:
    """The harvest's year as Seasons counts them, which in the south need not be its start's."""
    years: list[int] = [
        season["year"] + round((start - day).days / _YEAR)
        for season in seasons
        if (day := season.get("start") or season.get("frost"))
    ]
    return median_low(years or [start.year])


def _growers(listed: Sequence[Values], loads: Sequence[Delivery]) -> list[Grower]:
    """Rows of one name are one grower, as their tickets cannot be told apart."""
    growers: dict[str, Grower] = {}
    for row in listed:
        grower = growers.setdefault(folded(row["grower"]), Grower(row["grower"]))
        crop = row["tons"] if "tons" in row else row["acres"] * row["yield"]
        grower.planned = (grower.planned or 0) + crop
        if (harvester := row.get("harvester")) and harvester not in grower.harvesters:
            grower.harvesters.append(harvester)
    for load in loads:
        if load.grower:
            growers.setdefault(folded(load.grower), Grower(load.grower)).delivered += load.tons
    return list(growers.values())


def _of_years(seasons: Sequence[Values], year: int) -> Iterator[str]:
    latest = max((season["year"] for season in seasons if "tons" in season), default=year - 1)
    if latest >= year:
        yield (
            f"These tickets are of {year}, and the plan already has the crop of {latest}. Are they "
            f"this year's? What follows uses only the plan's years before {year}."
        )
    elif latest < year - 1:
        yield (
            f"These tickets are of {year}, and the plan's latest crop is of {latest}. If their "
            "year is right, check the crop expected and the rate, which may be out of date."
        )


def _of_start(seasons: Sequence[Values], start: date) -> Iterator[str]:
    gaps = [(start - season["start"]).days % _YEAR for season in seasons if "start" in season]
    if gaps and all(_ODD_START < gap < _YEAR - _ODD_START for gap in gaps):
        yield f"These tickets begin on {start}, far from any Start in the plan. Check their dates."


def _of_days(days: Sequence[date], on: date) -> Iterator[str]:
    if (on - days[-1]).days >= _QUIET_DAYS:
        yield f"The latest load here is of {days[-1]}. If there are later tickets, add them."
    if len(days) > 1 and (pause := (days[-1] - days[-2]).days) >= _STRAY_DAYS:
        yield f"The loads of {days[-1]} come {pause} days after the rest. Is their date right?"


def _add_plan(records: Records, harvests: Sequence[Harvest]) -> None:
    """The crop and its value, from the plan as it stood before these harvests."""
    years = {harvest.region: harvest.year for harvest in harvests}
    earlier = [r for r in records.seasons if r.values["year"] < years.get(r.values["region"], 0)]
    plan = build(
        Records(
            seasons=earlier,
            regions=[row for row in records.regions if row.values["region"] in years],
            growers=[],
            extra_headers=records.extra_headers,
            settings=records.settings | {"first_plan_year": min(years.values())},
        )
    )
    for index, harvest in enumerate(harvests):
        if plan["next_ok"][index]:
            harvest.crop = plan["next_crop"][index]
            if plan["found_leap"][index] == LOOK:
                harvest.doubts.append(
                    f"The plan's crop is swayed by a jump in {plan['sure_leap_year'][index]:g}: "
                    "see its Checks. If that crop is off, type the one that you expect."
                )
            if plan["model_valued"][index]:
                harvest.net_value = plan["model_net_value"][index]
