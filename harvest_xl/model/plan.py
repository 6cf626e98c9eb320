"""The plan's rules: which steps to order, what they bring, and the odds that they do not.

The workbook's formulas say the same, and the tests hold them to this. docs/model.md gives reasons.
"""

import bisect
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from harvest_xl.model import rules, seasons, shortfall
from harvest_xl.model.arrays import Floats
from harvest_xl.model.crops import NextCrop

_MOST_STEPS = 10**9


@dataclass(frozen=True)
class Order:
    """The decision for one plant. Its attributes are the keys of `plan` in the command's JSON."""

    year: int | None  # of the coming harvest, if the years are given
    crop: float
    sd_crop: float
    growth: float  # percent a year
    seasons: str  # "bell curve" or "recorded"
    rate: float  # the plant in the coming harvest
    recovery: float  # the percentage of that crop that it brings in
    order_steps: int
    capital: float
    crop_saved: float  # on average in the first year of service, after running cost and upkeep
    npv: float
    risk: float | None  # the chance in percent that it never earns its cost back; good to tenths


@dataclass(frozen=True)
class Plant:
    """One region's outlook and prices. Plan year 1 is the coming harvest."""

    crop: NextCrop
    days: Floats  # the recorded seasons, already capped at the longest
    net_value: float  # of a ton that is brought in: its value less its running cost
    current_rate: float
    step_rate: float
    step_capital: float
    step_upkeep: float = 0
    on_order: float = 0
    working_days: float = rules.WEEK
    rho: float = 0
    interest: float = rules.INTEREST
    life: float = rules.LIFE
    lead_time: int = rules.LEAD_TIME

    def order(self, year: int | None = None) -> Order:
        steps, first = self.steps(), self.lead_time + 1
        coming = self.rate(steps) if first == 1 else self.current_rate
        return Order(
            year=year,
            crop=self.crop.crop,
            sd_crop=self.crop.sd_crop,
            growth=100 * self.crop.growth,
            seasons="recorded" if self.as_recorded else "bell curve",
            rate=coming,
            recovery=100 * (1 - float(self.lost(coming)[0]) / self.crop.crop),
            order_steps=steps,
            capital=steps * self.step_capital,
            crop_saved=float(self.saved(0, steps)[first - 1]),
            npv=self.present_value(0, steps),
            risk=100 * self.risk(steps) if steps else None,
        )

    def steps(self) -> int:
        """How many to order now. Each saves less than the one before, so they can be bisected."""
        beyond = 1
        while self.pays(beyond) and beyond < _MOST_STEPS:
            beyond *= 2
        return bisect.bisect(range(1, beyond), False, key=lambda step: not self.pays(step))

    def pays(self, step: int) -> bool:
        """It must cover its charge in its first year, or it can wait; and over its whole life."""
        at_first = self.saved(step - 1, step)[self.lead_time]
        return bool(at_first >= self.charge and self.present_value(step - 1, step) > 0)

    def rate(self, steps: int) -> float:
        return self.current_rate + self.on_order + steps * self.step_rate

    def saved(self, before: int, after: int) -> Floats:
        """Money in each plan year, from having `after` steps in place of `before`."""
        tons = self.lost(self.rate(before)) - self.lost(self.rate(after))
        return self.net_value * tons - (after - before) * self.step_upkeep

    def present_value(self, before: int, after: int) -> float:
        return float(self.worth @ self.saved(before, after)) - (after - before) * self.step_capital

    @property
    def charge(self) -> float:
        """What a step must save each year to earn its capital back."""
        return self.step_capital / float(self.worth.sum())

    @cached_property
    def worth(self) -> Floats:
        """The worth today of 1 saved in each plan year. The last stands for all that follow.

        Capital is paid today, and the nth year of service brings its saving after
        n − 1 + max(lead time, 1) years.
        """
        served = np.clip(np.arange(rules.PLAN_YEARS + 1.0) - self.lead_time, 0, self.life)
        served[-1] = self.life
        if not self.interest:
            return np.diff(served)
        annuities = -np.expm1(-served * math.log1p(self.interest)) / self.interest
        wait = max(self.lead_time, 1) - 1
        worth: Floats = np.diff(annuities) / (1 + self.interest) ** wait
        return worth

    def risk(self, steps: int) -> float:
        """The chance that the order never earns its cost back."""
        upkeep = steps * self.step_upkeep * float(self.worth.sum())
        cost = steps * self.step_capital + upkeep
        gain = float(self.worth @ self.saved(0, steps)) + upkeep
        caught = float(self._shortfall(self.rate(0)).caught[self.lead_time])
        weather = (1 / caught - 1) / self.life
        return float(ndtr((cost / gain - 1) / math.sqrt(weather + rules.UNFORESEEN**2)))

    def lost(self, rate: float) -> Floats:
        """Tons in each plan year, on average."""
        return self.crops * self._shortfall(rate).lost

    @cached_property
    def crops(self) -> Floats:
        return self.crop.crop * (1 + self.crop.growth) ** np.arange(float(rules.PLAN_YEARS))

    @cached_property
    def as_recorded(self) -> bool:
        return seasons.is_uneven(self.days)

    def _shortfall(self, rate: float) -> shortfall.Shortfall:
        season = self.days.mean()
        r = rate * season * self.working_days / rules.WEEK / self.crops
        k_h = self.crop.sd_crop / self.crop.crop
        if self.as_recorded:
            return shortfall.over_seasons(r, k_h, self.days / season, self.rho)
        k_l = self.days.std(ddof=1) / season
        return shortfall.expected(r, np.asarray(k_h), k_l, np.asarray(self.rho))
