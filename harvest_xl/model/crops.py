"""The crop to plan for, from the crops on record."""

from typing import NamedTuple

import numpy as np

from harvest_xl.model import rules
from harvest_xl.model.arrays import Floats


class NextCrop(NamedTuple):
    """The crop of the year after the records. `growth` is a share a year, as 0.02 for 2%."""

    crop: float
    sd_crop: float
    growth: float


def trend(years: Floats, tons: Floats) -> float:
    """A fall tends to go on and a rise to ease off, so only part of a rise is kept."""
    if len(tons) < rules.ENOUGH_TO_TEST:
        return 0.0
    years, tons = years[-rules.TREND_CROPS :], tons[-rules.TREND_CROPS :]
    from_middle = years - years.mean()
    slope = (from_middle @ (tons / tons.mean() - 1)) / (from_middle @ from_middle)
    slope = float(np.clip(slope, -rules.STEEPEST_SLOPE, rules.STEEPEST_SLOPE))
    return slope if slope < 0 else slope * rules.RISE_KEPT


def variation(tons: Floats) -> float:
    """The crop's deviation over its mean, from its jumps, which a slow drift hardly inflates."""
    return float(np.sqrt(np.mean(_jumps(tons) ** 2) / 2))


def leap(tons: Floats) -> int | None:
    """The index of a recent crop that is so far from the one before that it sways the forecast.

    One freak year makes two large jumps, so the usual jump is judged without the largest two.
    """
    if len(tons) < rules.ENOUGH_TO_LEAP:
        return None
    jumps = _jumps(tons)
    usual = np.sqrt(np.mean(np.sort(jumps)[:-2] ** 2))
    recent = jumps[1 - rules.TREND_CROPS :]
    if recent.max() > max(rules.LEAST_LEAP, rules.USUAL_JUMPS * usual):
        return len(tons) - len(recent) + int(recent.argmax())
    return None


def _jumps(tons: Floats) -> Floats:
    """How far each crop is from the one before, as a share of their mean."""
    both = tons[1:] + tons[:-1]
    return np.divide(2 * abs(np.diff(tons)), both, out=np.zeros_like(both), where=both > 0)


def forecast(years: Floats, tons: Floats, growth: float | None = None) -> NextCrop:
    """From crops in order of year, the latest of which are not all 0."""
    recorded = trend(years, tons)
    recent = slice(-rules.RECENT_CROPS, None)
    level = tons[recent].mean() * (1 + recorded) ** (years[-1] - years[recent].mean())
    growth = recorded if growth is None else growth
    crop = float(level * (1 + growth))
    return NextCrop(crop, crop * variation(tons), growth)
