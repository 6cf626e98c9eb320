"""The plan as public functions: check the input, then apply the rules.

A history runs from the oldest year to the latest, with None or NaN for a year that has no figure.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from harvest_xl.model import crops, rules, shortfall
from harvest_xl.model.api import FloatOrArray
from harvest_xl.model.arrays import DomainError, Floats, checked, finite, quiet
from harvest_xl.model.crops import NextCrop
from harvest_xl.model.domain import FEWEST_YEARS, VARIATION
from harvest_xl.model.plan import Order, Plant

History = Sequence[float | None] | Floats


@quiet
def lost(
    rate: ArrayLike,
    crop: ArrayLike,
    sd_crop: ArrayLike,
    days: ArrayLike,
    sd_days: ArrayLike,
    rho: ArrayLike = 0.0,
) -> FloatOrArray:
    """The tons that a plant of this rate loses a year, on average. Arguments broadcast.

    It is Eq. 14 in tons, but no season is shorter than 0 days.

    >>> round(lost(1700, 55555, 3941, 32, 7.7))
    6051
    """
    rate, crop, sd_crop, days, sd_days, rho = checked(
        rate=rate, crop=crop, sd_crop=sd_crop, days=days, sd_days=sd_days, rho=rho
    )
    if (days == 0).any():
        raise DomainError("days must be above 0", days == 0)
    _refuse_wild("crop", sd_crop / crop)
    _refuse_wild("season", sd_days / days)
    share = shortfall.expected(rate * days / crop, sd_crop / crop, sd_days / days, rho).lost
    return finite(crop * share)


@quiet
def next_crop(tons: History, growth: float | None = None) -> NextCrop:
    """The crop of the year after these consecutive years. With no `growth`, it is their trend.

    >>> next_crop([900, 1100, 1000], 0.02).crop
    1020.0
    """
    crop = _history("tons", tons)
    return _next_crop(np.arange(float(len(crop))), crop, growth)


@quiet
def order(
    tons: History,
    days: History,
    crop_value: float,
    current_rate: float,
    step_rate: float,
    step_capital: float,
    interest: float = rules.INTEREST,
    life: float = rules.LIFE,
    growth: float | None = None,
    running_cost: float = 0,
    step_upkeep: float = 0,
    working_days: float = rules.WEEK,
    lead_time: float = rules.LEAD_TIME,
    longest_season: float | None = None,
    on_order: float = 0,
    rho: float = 0,
    years: History | None = None,
) -> Order:
    """How many steps to order now, as the planning workbook decides it.

    Crops and seasons each count whether or not their year has the other. With `years`, one for
    each of `tons`, the crops may be in any order.
    """
    figures = _numbers(
        current_rate=current_rate,
        step_rate=step_rate,
        step_capital=step_capital,
        step_upkeep=step_upkeep,
        on_order=on_order,
        working_days=working_days,
        rho=rho,
        interest=interest,
        life=life,
    )
    value, cost, lead = _numbers(
        crop_value=crop_value, running_cost=running_cost, lead_time=lead_time
    ).values()
    if cost >= value:
        raise DomainError(f"running_cost must be less than crop_value, {value:g}, not {cost:g}")
    crop = _history("tons", tons)
    numbered = np.arange(float(len(crop))) if years is None else _years(years, crop)
    plant = Plant(
        _next_crop(numbered, crop, growth),
        _seasons(days, longest_season),
        net_value=value - cost,
        lead_time=math.ceil(lead),
        **figures,
    )
    if not plant.as_recorded:
        _refuse_wild("season", plant.days.std(ddof=1) / plant.days.mean())
    last_year = numbered[~np.isnan(crop)].max()
    decision = plant.order(None if years is None else int(last_year) + 1)
    finite(np.array([decision.recovery, decision.npv]))
    return decision


def _next_crop(years: Floats, tons: Floats, growth: float | None) -> NextCrop:
    recorded = [index for index in np.argsort(years) if not np.isnan(tons[index])]
    if not tons[recorded][-rules.RECENT_CROPS :].any():
        raise DomainError("the latest of tons are all 0")
    growth = None if growth is None else _numbers(growth=growth)["growth"]
    crop = crops.forecast(years[recorded], tons[recorded], growth)
    finite(np.array(crop))
    _refuse_wild("crop", np.asarray(crop.sd_crop / crop.crop))
    return crop


def _seasons(days: History, longest: float | None) -> Floats:
    values = _history("days", days)
    values = values[~np.isnan(values)]
    if not values.any():
        raise DomainError("days are all 0")
    if longest is None:
        return values
    return np.minimum(values, _numbers(longest_season=longest)["longest_season"])


def _years(years: History, tons: Floats) -> Floats:
    numbered, cropped = _history("year", years), ~np.isnan(tons)
    if numbered.shape != cropped.shape or np.isnan(numbered[cropped]).any():
        raise DomainError("years must give a year for each of tons")
    if len(set(numbered[cropped])) < cropped.sum():
        raise DomainError("years has the same year twice")
    return numbered


def _history(name: str, values: History) -> Floats:
    """With NaN in the gaps."""
    cells = np.array(values, dtype=object)
    if cells.ndim != 1:
        raise DomainError(f"{name} must be a list with a figure for each year")
    is_known = np.array([cell is not None and cell == cell for cell in cells], dtype=bool)
    if is_known.sum() < FEWEST_YEARS:
        raise DomainError(f"{name} needs {FEWEST_YEARS} years or more, not {is_known.sum()}")
    history = np.full(cells.shape, np.nan)
    (history[is_known],) = checked(**{name: cells[is_known]})
    return history


def _numbers(**arguments: float) -> dict[str, float]:
    for name, value in arguments.items():
        if np.ndim(value):
            raise DomainError(f"{name} must be one number")
    return dict(zip(arguments, map(float, checked(**arguments)), strict=True))


def _refuse_wild(series: str, variation: Floats) -> None:
    if (wild := variation > VARIATION.high).any():
        raise DomainError(f"the {series}'s deviation must not exceed its mean", wild)
