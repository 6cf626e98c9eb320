"""What the calculated plan means for a region's growers.

Every figure is a ratio, or is for one ton of crop. A region's crop, plant or capital would let
one grower work out another's crop.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from statistics import NormalDist, fmean, median_low
from typing import Any

from harvest_xl.model.rules import WEEK
from harvest_xl.records.schema import Records
from harvest_xl.workbook.kit.package import Built

LOSS_BANDS = (0.1, 0.25, 0.5)  # shares of the crop, between which the chart counts years
_WORDS = (
    "currency",
    "weight_units",
    "area_unit",
    "area_units",
    "work_word",
    "season_end",
    "plan_note",
)

_Figure = Callable[[str], Any]  # the region's entry in one of the plan's columns


@dataclass(frozen=True)
class Pace:
    days: float  # working days
    caught: float  # the chance that the season ends first


@dataclass(frozen=True)
class Spread:
    """Enough to work out the risk at another rate, in the terms of `planning.working.losses`."""

    r: float
    k_h: float
    k_l: float
    rho: float
    scatter: float
    seasons: tuple[tuple[float, float], ...]  # each one's length and crop, unless a bell curve


@dataclass(frozen=True)
class Offer:
    """The order that is due now, or else the next step."""

    bigger: float  # as a share of the plant
    year: int | None  # its first harvest
    saved: float  # tons a year
    charge: float | None  # money a year
    due: bool
    later: bool  # not due, but in the plan
    close: bool
    warned: bool  # the board is told that the decision is rough, or to check something first
    risk: int | None  # in tenths: that the order due now never earns its cost back
    shrinking: bool
    after_order: bool  # it would come on top of capacity that is already ordered


@dataclass(frozen=True)
class Terms:
    year: int | None
    dates: tuple[date, date] | None  # the usual start, and the finish that follows from it
    pace: Pace
    lost: float  # in an average year
    beyond: tuple[float, ...]  # the chance of losing more than each of LOSS_BANDS
    spread: Spread
    owned: bool
    today: Pace | None  # with today's plant, if the rate needs a larger one
    used: float | None  # the share of the plant, if the rate leaves some idle
    offer: Offer | None
    crop_value: float | None  # less the running cost
    is_net: bool  # there is a running cost
    week: float  # working days
    endless: bool  # something other than frost ends the harvest, and the plan lacks its length
    reserved: bool
    rough: bool
    words: tuple[tuple[str, str], ...]  # the planner's own, by the setting's key


def of_region(records: Records, plan: Built, index: int) -> Terms:
    def figure(name: str) -> Any:
        return plan[name][index]

    year = int(figure("next_year")) if figure("next_year") else None
    crop, rate, plant = figure("share_crop"), figure("share_rate"), figure("next_ready")
    pace = Pace(figure("share_days"), figure("share_caught_adopted"))
    owned, spread = bool(figure("next_owned")), _spread(plan, index, figure)
    week = figure("model_week")
    too_small = owned and figure("share_unbuilt")
    idle = owned and rate < (1 - plan["material_shift"][0]) * plant
    return Terms(
        year=year,
        dates=_dates(records, figure("model_region_name"), year, pace.days * WEEK / week),
        pace=pace,
        lost=figure("share_lost_adopted") / crop,
        beyond=tuple(_beyond(share, spread, figure("share_s_adopted")) for share in LOSS_BANDS),
        spread=spread,
        owned=owned,
        today=Pace(crop / plant, figure("share_caught_plant")) if too_small else None,
        used=round(rate / plant, 2) if idle else None,
        # Without a plant, a step is added to the size to build. Another rate has no such step.
        offer=_offer(figure) if owned or math.isclose(rate, plant) else None,
        crop_value=figure("model_net_value") if figure("model_valued") else None,
        is_net=figure("model_net_value") < figure("model_crop_value"),
        week=week,
        endless=bool(figure("next_endless")),
        reserved=plan["reserve"][0] > 0,
        rough="rough" in figure("decision_sureness"),
        words=tuple((key, str(plan[key][0])) for key in _WORDS),
    )


def _spread(plan: Built, index: int, figure: _Figure) -> Spread:
    seasons: tuple[tuple[float, float], ...] = ()
    if figure("next_recorded"):
        table = plan.book.tables["past"]
        rows, scatter = (index * table.per_region, table.per_region), figure("next_scatter")
        years = (plan.read(table.area(key, *rows)) for key in ("capped", "span", "expected"))
        seasons = tuple(
            (span * scatter, crop * scatter)
            for days, span, crop in zip(*years, strict=True)
            if days != ""
        )
    shape = {key: figure(f"next_{key}") for key in ("k_h", "k_l", "rho", "scatter")}
    return Spread(r=figure("share_r_adopted"), seasons=seasons, **shape)


def _beyond(share: float, spread: Spread, s: float) -> float:
    """Eq. 22, with this share of the crop let go."""
    below = NormalDist().cdf
    if not spread.seasons:
        return below((1 - spread.r - share) / s)
    return fmean(
        below((crop - spread.r * length - share) / spread.scatter)
        for length, crop in spread.seasons
    )


def _offer(figure: _Figure) -> Offer:
    crop, due, charge = (
        figure("share_crop"),
        bool(figure("order_now")),
        figure("order_offer_charge"),
    )
    # Where the crop shrinks, Summary judges a step on its whole life, not on its first year.
    saved = figure("order_offer_saved" if due else "order_one_saves")
    return Offer(
        bigger=round(figure("order_offer_steps") * figure("next_step") / figure("next_plant"), 3),
        year=int(figure("order_offer_year")) if figure("next_year") else None,
        saved=saved / figure("model_net_value") / crop,
        charge=None if charge == "" else charge / crop,
        due=due,
        later=not due and figure("order_steps") > 0,
        close=bool(figure("order_close")),
        warned=any(map(figure, ("decision_sureness", "decision_doubts", "found_failed"))),
        risk=int(10 * figure("order_risk") + 0.5) if due else None,
        shrinking=bool(figure("next_shrinks")),
        after_order=figure("next_on_order") > 0,
    )


def _dates(
    records: Records, region: str, year: int | None, days: float
) -> tuple[date, date] | None:
    """A start may lie in the year before its harvest's, as it does in the south."""
    starts = [
        (start.year - row.values["year"], start.month, start.day)
        for row in records.seasons
        if row.values["region"] == region and (start := row.values.get("start"))
    ]
    if not starts or days > 365:
        return None
    shift, month, day = median_low(starts)
    first = date((year or 2001) + shift, month, 1) + timedelta(
        day - 1
    )  # there may be no 29 February
    return first, first + timedelta(max(math.ceil(round(days, 1)) - 1, 0))
