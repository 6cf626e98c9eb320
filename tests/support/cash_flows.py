"""The plan, worked out the slow way: by numerical integration, one step and one year at a time."""

import itertools
import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import integrate, optimize, stats


def _excess(mean, deviation):
    """E max(X, 0) and P(X > 0), for a normal X."""
    if deviation < 1e-9:
        return max(mean, 0), float(mean > 0)
    z = mean / deviation
    above = math.erfc(-z / math.sqrt(2)) / 2
    return mean * above + deviation * math.exp(-z * z / 2) / math.sqrt(2 * math.pi), above


@dataclass(frozen=True)
class Plant:
    tons: tuple
    days: tuple
    current: float | None = None
    step: float | None = None
    capital: float | None = None
    value: float = 250
    growth: float | None = None
    interest: float = 0.07
    running: float = 0
    upkeep: float = 0
    week: float = 7
    life: int = 10
    lead: int = 1
    rho: float = 0
    longest: float = 366
    skipped: int = 0  # years between the last record and the plan
    years: tuple = ()  # if they do not follow one another

    @property
    def _years(self):
        return np.array(self.years or range(len(self.tons)))

    @property
    @cache  # noqa: B019
    def trend(self):
        if len(self.tons) < 8:
            return 0
        slope = stats.linregress(self._years[-10:], self.tons[-10:]).slope / np.mean(
            self.tons[-10:]
        )
        return max(slope, -0.1) if slope < 0 else min(slope, 0.1) / 2

    @property
    def grows(self):
        return self.trend if self.growth is None else self.growth

    @property
    @cache  # noqa: B019
    def crop(self):
        """Its mean and deviation, in the year after the records."""
        lag = self._years[-1] - self._years[-5:].mean()
        mean = np.mean(self.tons[-5:]) * (1 + self.trend) ** lag * (1 + self.grows)
        jumps = [2 * (b - a) / (a + b) if a + b else 0 for a, b in itertools.pairwise(self.tons)]
        return mean, mean * math.sqrt(np.mean(np.square(jumps)) / 2)

    @property
    def net(self):
        return self.value - self.running

    @property
    def seasons(self):
        return np.minimum(self.days, self.longest)

    @property
    @cache  # noqa: B019
    def recorded(self):
        days = self.seasons
        uneven = len(days) >= 8 and np.ptp(days) > 0 and stats.shapiro(days).pvalue < 0.01
        return bool(uneven or days.max() > (4 if len(days) >= 8 else 2.5) * np.median(days))

    def scale(self, year):
        return (1 + self.grows) ** (self.skipped + min(year, 5) - 1)

    @cache  # noqa: B019
    def _expect(self, which, rate, scale):
        (mean, sd), days = np.multiply(self.crop, scale), self.seasons * self.week / 7
        season, spread = days.mean(), days.std(ddof=1)

        def given(z):
            short = mean + self.rho * sd * z - rate * max(season + spread * z, 0)
            return _excess(short, sd * math.sqrt(1 - self.rho**2))[which]

        if self.recorded:
            return np.mean([given((length - season) / spread) for length in days])
        kinks = (-season / spread, (mean / rate - season) / spread) if spread and rate else ()
        area = integrate.quad(
            lambda z: given(z) * math.exp(-z * z / 2),
            -9,
            9,
            points=[z for z in kinks if abs(z) < 9],
            epsabs=1e-11,
            epsrel=1e-11,
            limit=200,
        )
        return area[0] / math.sqrt(2 * math.pi)

    def lost(self, rate, year=1, extra=0):
        return self._expect(0, rate, self.scale(year) + extra / self.crop[0])

    def caught(self, rate, year=1, extra=0):
        return self._expect(1, rate, self.scale(year) + extra / self.crop[0])

    def recovery(self, rate, year=1):
        return 1 - self.lost(rate, year) / (self.crop[0] * self.scale(year))

    def size(self, capacity_cost):
        """The plant of least cost in the coming year, if all of its capacity is paid for."""
        a_day, top = (
            capacity_cost * self.seasons.mean() * self.week / 7,
            6 * self.crop[0] / self.seasons.mean(),
        )
        return optimize.minimize_scalar(
            lambda rate: self.net * self.lost(rate) + a_day * rate,
            bounds=(0, top),
            options={"xatol": 1e-6},
        ).x

    def rate(self, steps):
        return self.current + steps * self.step

    def flows(self, before, after, first, extra=0):
        """The crop saved in each year of the steps' life, less their upkeep."""
        years, rates = range(first, first + self.life), (self.rate(before), self.rate(after))
        lost = [[self.lost(rate, year, extra) for year in years] for rate in rates]
        return self.net * np.subtract(*lost) - (after - before) * self.upkeep

    def worth(self, flows, interest=None):
        interest = self.interest if interest is None else interest
        return sum(
            flow / (1 + interest) ** year for year, flow in enumerate(flows, max(self.lead, 1))
        )

    @property
    def charge(self):
        return self.capital / self.worth([1] * self.life)

    def in_service(self, extra=0):
        """The number of steps in each of the five years."""
        owned = np.zeros(5, int)
        for step in itertools.count(1):
            for year in range(self.lead + 1, 6):
                flows = self.flows(step - 1, step, year, extra)
                if flows[0] >= self.charge and self.worth(flows) > self.capital:
                    owned[year - 1 :] += 1
                    break
            else:
                break
        return owned.tolist()

    def order_now(self):
        """Steps, capital, crop saved in the first year, and present value."""
        steps = self.in_service()[self.lead]
        flows, capital = self.flows(0, steps, self.lead + 1), steps * self.capital
        return [steps, capital, flows[0], self.worth(flows) - capital]

    def risk(self, steps, first):
        upkeep = self.worth([steps * self.upkeep] * self.life)
        gain, cost = self.worth(self.flows(0, steps, first)) + upkeep, steps * self.capital + upkeep
        weather = (1 / self.caught(self.current, first) - 1) / self.life
        return stats.norm.cdf((cost / gain - 1) / math.sqrt(weather + 0.7**2))

    def returns(self, steps, first):
        """Payback in years, and the rate of return."""
        flows, capital = self.flows(0, steps, first), steps * self.capital
        payback = np.interp(capital, np.cumsum([0, *flows]), range(self.life + 1))
        payback += max(self.lead, 1) - 1
        return [payback, optimize.brentq(lambda r: self.worth(flows, r) - capital, 0, 300)]
